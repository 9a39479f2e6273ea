package page

import (
	"encoding/base64"
	"html/template"

	"microloop/reports/internal/compare"
	"microloop/reports/internal/figures"
	"microloop/reports/internal/tables"
)

// result is what the page opens with, for one kind of event in one group.
type result struct {
	Subject   string
	Sentences []string
	// Picture is empty where the modes cannot be compared.
	Picture template.URL
	Caption string
}

func resultsOf(s *compare.Comparison, drawn map[string][]byte) (results []result) {
	for _, part := range s.Parts() {
		r := result{
			Subject:   compare.Printable(part.Label() + ": " + part.Subject()),
			Sentences: tables.Findings(part.Group),
			Caption:   string(drawn[part.Prefix+figures.Harm+".txt"]),
		}
		if picture := drawn[part.Prefix+figures.Harm+".svg"]; picture != nil {
			r.Picture = template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(picture))
		}
		results = append(results, r)
	}
	return results
}
