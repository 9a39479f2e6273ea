package compare

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"microloop/internal/suggest"
)

// Choose leaves only some modes in the comparison, in their order, and renames some. No modes means all.
// It returns the comparison.
func (s *Comparison) Choose(modes []string, names map[string]string) *Comparison {
	for _, run := range s.Runs {
		run.Names = names
	}
	if len(modes) == 0 {
		return s
	}
	rank := func(series *Series) int { return slices.Index(modes, series.Mode) }
	s.Trials = Filter(s.Trials, func(t *Trial) bool { return rank(t.Series) >= 0 })
	for _, g := range s.Groups {
		g.Series = Filter(g.Series, func(series *Series) bool { return rank(series) >= 0 })
		slices.SortStableFunc(g.Series, func(a, b *Series) int { return rank(a) - rank(b) })
	}
	s.Groups = Filter(s.Groups, func(g *Group) bool { return len(g.Series) > 0 })
	return s
}

// Modes lists those of all trials, in order of first appearance.
func (s *Comparison) Modes() (modes []string) {
	for _, g := range s.Groups {
		for _, series := range g.Series {
			modes = append(modes, series.Mode)
		}
	}
	return Distinct(modes)
}

// CheckChoice refuses modes that no trial has, and names that would not tell two apart.
func (s *Comparison) CheckChoice(modes []string, names map[string]string) error {
	known := s.Modes()
	for _, mode := range slices.Concat(modes, slices.Sorted(maps.Keys(names))) {
		if !slices.Contains(known, mode) {
			return fmt.Errorf("the results have no mode %q, only %s%s",
				mode, strings.Join(known, ", "), suggest.Hint(mode, known))
		}
	}
	if len(modes) == 0 {
		modes = known
	}
	named := map[string]string{}
	for _, mode := range modes {
		name := cmp.Or(names[mode], mode)
		switch other, isTaken := named[name]; {
		case other == mode:
			return fmt.Errorf("the mode %q is chosen twice", mode)
		case isTaken:
			return fmt.Errorf("%s and %s would both be called %q", other, mode, name)
		}
		named[name] = mode
	}
	return nil
}
