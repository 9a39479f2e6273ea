package plan

import (
	"slices"

	"microloop/internal/cycles"
	"microloop/internal/spf"
)

// looping applies the definition, with none of the code that chose the step. It returns the
// destinations for which the next hops of two graphs together form a cycle.
func (p *planner) looping(old, next *spf.Graph) (dests []spf.Dest) {
	everyone := slices.Collect(old.AllRouters())
	change, overloaded, isWorsening := worsening(old, next)
	if overloaded != nil {
		// The distances below are then left in another graph, so let the next one derive its own.
		next.DepartureFrom(old)
	}
	finder := newCycleFinder(old.Routers())
	for dest := range old.AllDests() {
		if p.err == nil {
			p.err = p.ctx.Err()
		}
		if p.err != nil {
			return nil
		}
		var loops bool
		if isWorsening && !slices.ContainsFunc(overloaded, func(r spf.Router) bool { return old.Originates(r, dest) }) {
			// This also leaves the distances in the graph, at far less than the cost of a search.
			moved, _ := change.MovedToward(dest)
			loops = finder.hasCycle(dest, moved, change.Old, change.New)
		} else {
			loops = finder.hasCycle(dest, everyone, old, next)
		}
		if loops {
			dests = append(dests, dest)
		}
	}
	return dests
}

// worsening describes a step, forward or backward, as one in which no path gets shorter. It says
// nothing of the destinations that the routers which it overloads deliver.
func worsening(old, next *spf.Graph) (change spf.Worsening, overloaded []spf.Router, ok bool) {
	for r := range old.AllRouters() {
		if old.Overloaded(r) == next.Overloaded(r) {
			continue
		}
		if old.Overloaded(r) {
			old = next
		}
		// Such a step does nothing else, and for the rest is the same as losing the links into the router.
		change, ok = old.Without(old.In(r)).Since(old)
		return change, []spf.Router{r}, ok
	}
	change, ok = next.Since(old)
	if !ok {
		change, ok = old.Since(next)
	}
	return change, nil, ok
}

type cycleFinder struct {
	cycles.Finder[spf.Router]
	suspect []bool
}

func newCycleFinder(routers int) *cycleFinder { return &cycleFinder{suspect: make([]bool, routers)} }

// hasCycle looks for one among some routers. Those whose paths do not change are on none.
func (f *cycleFinder) hasCycle(dest spf.Dest, suspects []spf.Router, graphs ...*spf.Graph) bool {
	if len(suspects) < 2 {
		return false
	}
	clear(f.suspect)
	for _, r := range suspects {
		f.suspect[r] = true
	}
	found := false
	f.Found = func(members []spf.Router) { found = found || len(members) > 1 }
	f.Reset(func(into []spf.Router, r spf.Router) []spf.Router {
		for _, g := range graphs {
			for _, a := range g.Out(r) {
				if f.suspect[a.To] && g.Leads(a, dest) {
					into = append(into, a.To)
				}
			}
		}
		return into
	})
	for _, r := range suspects {
		f.Of(r)
	}
	return found
}
