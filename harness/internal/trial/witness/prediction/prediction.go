// Package prediction is the first witness of a trial: the loops that its right routes allow.
package prediction

import (
	"slices"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/cycles"
	"microloop/internal/spf"
)

// Prediction knows the cycles in the union of the right routes of all of a trial's stages.
type Prediction struct {
	wiring *lab.Wiring
	tables []*setup.Table
	finder cycles.Finder[spf.Router]
	// cycles has the answers of cycleOf so far.
	cycles map[spf.Dest]map[spf.Router]int
}

// New returns the prediction from the right routes before, between and after a trial's events.
func New(wiring *lab.Wiring, tables []*setup.Table) *Prediction {
	return &Prediction{wiring: wiring, tables: tables, cycles: map[spf.Dest]map[spf.Router]int{}}
}

// Predicts reports whether some routers lie on one cycle toward a destination.
func (p *Prediction) Predicts(dest spf.Dest, routers []spf.Router) bool {
	cycleOf := p.cycleOf(dest)
	first := cycleOf[routers[0]]
	elsewhere := func(r spf.Router) bool { return cycleOf[r] != first }
	return first != 0 && !slices.ContainsFunc(routers, elsewhere)
}

// AtRisk counts the routers that lie on a cycle toward a destination.
func (p *Prediction) AtRisk(dest spf.Dest) int { return len(p.cycleOf(dest)) }

// cycleOf numbers, from 1, the cycle that each router lies on. It leaves out a router on none.
func (p *Prediction) cycleOf(dest spf.Dest) map[spf.Router]int {
	if cycleOf, known := p.cycles[dest]; known {
		return cycleOf
	}
	cycleOf := map[spf.Router]int{}
	p.finder.Reset(func(into []spf.Router, r spf.Router) []spf.Router {
		return p.appendNextHops(into, r, dest)
	})
	p.finder.Found = func(members []spf.Router) {
		if len(members) == 1 {
			return
		}
		for _, r := range members {
			cycleOf[r] = int(members[0]) + 1
		}
	}
	// No one table has a cycle, so each cycle passes a router whose next hops differ.
	for _, r := range setup.Changing(dest, p.tables...) {
		p.finder.Of(r)
	}
	p.cycles[dest] = cycleOf
	return cycleOf
}

func (p *Prediction) appendNextHops(into []spf.Router, r spf.Router, dest spf.Dest) []spf.Router {
	for i := range p.tables {
		for port := range p.tables[i].NextHops(dest, r).All() {
			into = append(into, p.wiring.Far(p.wiring.Arcs[r][port]))
		}
	}
	return into
}
