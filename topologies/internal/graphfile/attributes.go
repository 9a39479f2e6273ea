package graphfile

import (
	"slices"
	"strconv"
	"strings"

	"microloop/topologies/internal/draft"
)

// usage is what the edges have under one key.
type usage struct {
	key  string
	line int
	// numbers counts the values that are numbers, and words the others.
	numbers, words int
}

const mostKeys = 1000

func (g *graph) usages() (all []*usage, err error) {
	byKey := map[string]*usage{}
	for _, r := range g.edges {
		for _, a := range r.attributes {
			if draft.IsBlank(a.text) {
				continue
			}
			u := byKey[a.key]
			if u == nil {
				if len(all) == mostKeys {
					return nil, g.Errorf(r.line, "the edges have more different attributes than the limit of %d",
						mostKeys)
				}
				u = &usage{key: a.key, line: r.line}
				byKey[a.key] = u
				all = append(all, u)
			}
			if draft.IsNumber(a.text) {
				u.numbers++
			} else {
				u.words++
			}
		}
	}
	return all, nil
}

// columns settles what each attribute of the edges means, and names those that look like metrics in vain.
func (g *graph) columns() (map[string]draft.Column, error) {
	usages, err := g.usages()
	if err != nil || usages == nil {
		g.inference = g.Infer(nil)
		return nil, err
	}
	columns := make([]draft.Column, len(usages))
	likeMetric := make([]bool, len(usages))
	for i, u := range usages {
		columns[i], likeMetric[i] = g.column(u, usages)
	}
	if err := g.ChooseColumns(usages[0].line, columns); err != nil {
		return nil, err
	}
	g.inference = g.Infer(columns)
	byKey := map[string]draft.Column{}
	lacksMetrics := g.Options.Metrics == "" && !slices.ContainsFunc(columns, draft.Column.IsMetric)
	var ignored []string
	for i, u := range usages {
		byKey[u.key] = columns[i]
		isWorthNaming := likeMetric[i] || lacksMetrics && g.couldBeMetric(u)
		if columns[i].Role == "" && isWorthNaming {
			ignored = append(ignored, strconv.Quote(u.key))
		}
	}
	if ignored != nil {
		g.Noticef("ignored attributes of the edges: %s (--metric-column reads one as the metric)",
			strings.Join(ignored, ", "))
	}
	return byKey, nil
}

// column says what one of all attributes means, and whether it looks like a metric, even if it is none.
func (g *graph) column(u *usage, all []*usage) (c draft.Column, likeMetric bool) {
	c = draft.ParseHeading(u.key)
	group, inner, _ := strings.Cut(u.key, ".")
	if slices.Contains(dataGroups, group) && draft.UsualRole(inner) == draft.RoleMetric {
		c.Certainty = draft.Inferred
	}
	if strings.EqualFold(u.key, "label") && u.numbers > 0 {
		switch {
		case u.words == 0 && g.drawn && slices.ContainsFunc(all, isSureMetric):
			c.Role = draft.RoleMetric
			c.Certainty = draft.Inferred
		case u.words == 0 && !slices.ContainsFunc(all, isNumericValue):
			c.Role = draft.RoleMetric
			c.Certainty = draft.Bare
		}
		return c, true
	}
	if c.IsMetric() && c.Certainty != draft.Usual && u.numbers == 0 {
		c.Role = ""
		return c, true
	}
	return c, c.IsMetric() || c.Role == "" && draft.IsMisspelt(u.key)
}

func isSureMetric(u *usage) bool {
	c := draft.ParseHeading(u.key)
	return c.Role == draft.RoleMetric && c.Certainty <= draft.Inferred
}

func isNumericValue(u *usage) bool { return strings.EqualFold(u.key, "value") && u.words == 0 }

// couldBeMetric reports whether a user who finds no metrics read may have meant an attribute as them.
func (g *graph) couldBeMetric(u *usage) bool {
	if slices.Contains([]string{"id", "key", "source", "target"}, strings.ToLower(u.key)) {
		return false
	}
	return u.words == 0 || g.drawn && u.key == "label"
}

// readAttributes takes each role from the first attribute of an edge that has it. Metrics must agree.
func (g *graph) readAttributes(e *draft.Edge, r record, columns map[string]draft.Column) error {
	taken := make([]draft.Role, 0, 16)
	for _, a := range r.attributes {
		c := columns[a.key]
		if c.Role == "" || draft.IsBlank(a.text) || slices.Contains(taken, c.Role) {
			continue
		}
		if !c.IsMetric() && c.Role != draft.RoleSense {
			taken = append(taken, c.Role)
		}
		if err := g.inference.SetValue(e, c, a.text); err != nil {
			return g.Errorf(r.line, "%w", err)
		}
	}
	return nil
}
