package tables

import (
	"slices"
	"strconv"

	"microloop/reports/internal/compare"
)

// Attempts sets the trials that were run again beside their first attempts, for each kind of event.
func Attempts(s *compare.Comparison) (list []Table) {
	for _, g := range s.Groups {
		for _, part := range g.ByKind() {
			list = append(list, attempts(part)...)
		}
	}
	return fitAll(list, screenWidth)
}

func attempts(g *compare.Group) []Table {
	type row struct {
		series      *compare.Series
		first, kept []*compare.Trial
	}
	var rows []row
	for _, s := range g.Series {
		if first, kept := s.Retried(); len(kept) > 0 {
			rows = append(rows, row{s, first, kept})
		}
	}
	if len(rows) == 0 {
		return nil
	}
	fields := []field[row]{
		words("Mode", func(r row) string { return r.series.Label() }),
		number("Trials", "retried", func(r row) string { return strconv.Itoa(len(r.kept)) }),
	}
	for _, m := range compare.Filter(slices.Concat(times, []compare.Measure{compare.Worst.Outage}), g.Has) {
		fields = append(fields,
			number(m.Heading(), "first", func(r row) string { return cell(m, r.first, compare.Sample.Mean) }),
			number(m.Heading(), "kept", func(r row) string { return cell(m, r.kept, compare.Sample.Mean) }))
	}
	const note = "Means of the first attempts, which ran late, and of those that were kept. " +
		"attempts.csv has every attempt."
	return []Table{build("Trials that were run again on "+title(g), withOverloadNote(g, note), rows, fields)}
}
