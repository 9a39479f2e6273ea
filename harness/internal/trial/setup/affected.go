package setup

import (
	"slices"

	"microloop/internal/spf"
)

func (s *Setup) findAffected() {
	s.Affected = make([][]spf.Router, s.Wiring.Dests())
	for dest := range s.Wiring.AllDests() {
		s.Affected[dest] = s.Passing(dest, Changing(dest, s.Tables...))
	}
}

// Passing returns the counted sources whose first paths to dest meet one of some routers that counts.
func (s *Setup) Passing(dest spf.Dest, routers []spf.Router) []spf.Router {
	isUncounted := func(r spf.Router) bool { return !s.Counted(r, dest) }
	passed := slices.DeleteFunc(routers, isUncounted)
	if len(passed) == 0 {
		return nil
	}
	return slices.DeleteFunc(s.Start().Upstream(dest, passed), isUncounted)
}
