package setup

import (
	"slices"

	"microloop/internal/spf"
)

// Parts says which pairs the links join. Drained links, and routers that are taken down, join nothing.
type Parts struct {
	graph *spf.Graph
	// of has, for each router, the lowest one that it reaches without any that is overloaded.
	of []spf.Router
	// anyOverloaded says that joining is not transitive.
	anyOverloaded bool
}

// partsOf takes a graph without what is drained or taken down.
func partsOf(g *spf.Graph) Parts {
	p := Parts{graph: g, of: slices.Repeat([]spf.Router{spf.NoRouter}, g.Routers())}
	for r := range g.AllRouters() {
		if p.of[r] == spf.NoRouter {
			p.spread(r)
		}
		p.anyOverloaded = p.anyOverloaded || g.Overloaded(r) && len(g.Out(r)) > 0
	}
	return p
}

func (p Parts) spread(first spf.Router) {
	p.of[first] = first
	if p.graph.Overloaded(first) {
		return
	}
	for members := []spf.Router{first}; len(members) > 0; members = members[1:] {
		for _, a := range p.graph.Out(members[0]) {
			if p.of[a.To] == spf.NoRouter && !p.graph.Overloaded(a.To) {
				p.of[a.To] = first
				members = append(members, a.To)
			}
		}
	}
}

// Join reports whether a router is connected to a destination that it does not deliver itself.
func (p Parts) Join(router spf.Router, dest spf.Dest) bool {
	if dest == spf.NoDest || p.graph.Originates(router, dest) {
		return false
	}
	if !p.graph.IsShared(dest) {
		return p.joinRouters(router, dest.Owner())
	}
	isJoined := func(o spf.Origin) bool { return p.joinRouters(router, o.Router) }
	return slices.ContainsFunc(p.graph.Origins(dest), isJoined)
}

func (p Parts) joinRouters(a, b spf.Router) bool {
	switch {
	case p.of[a] == p.of[b]:
		return true
	case p.graph.Overloaded(a):
		leadsOn := func(arc spf.Arc) bool {
			return arc.To == b || !p.graph.Overloaded(arc.To) && p.joinRouters(arc.To, b)
		}
		return slices.ContainsFunc(p.graph.Out(a), leadsOn)
	case p.graph.Overloaded(b):
		return slices.ContainsFunc(p.graph.Out(b), func(arc spf.Arc) bool { return p.of[arc.To] == p.of[a] })
	}
	return false
}

// Lost counts the ordered pairs that are connected here and not in other parts.
func (p Parts) Lost(other Parts) (pairs int) {
	isLost := func(r spf.Router, dest spf.Dest) bool { return p.Join(r, dest) && !other.Join(r, dest) }
	if p.anyOverloaded || other.anyOverloaded {
		return p.count(0, isLost)
	}
	// Each router is paired with those before it, in both directions.
	type place struct{ here, there spf.Router }
	joinedHere := map[spf.Router]int{}
	joinedInBoth := map[place]int{}
	for r, part := range p.of {
		both := place{here: part, there: other.of[r]}
		pairs += 2 * (joinedHere[part] - joinedInBoth[both])
		joinedHere[part]++
		joinedInBoth[both]++
	}
	return pairs + p.count(p.firstShared(), isLost)
}

// Interrupts reports whether some pair is apart here that is connected both before and after.
func (p Parts) Interrupts(before, after Parts) bool {
	isInterrupted := func(r spf.Router, dest spf.Dest) bool {
		return before.Join(r, dest) && after.Join(r, dest) && !p.Join(r, dest)
	}
	if p.anyOverloaded || before.anyOverloaded || after.anyOverloaded {
		return p.count(0, isInterrupted) > 0
	}
	type ends struct{ before, after spf.Router }
	partBetween := map[ends]spf.Router{}
	for r, part := range p.of {
		own := ends{before.of[r], after.of[r]}
		if known, seen := partBetween[own]; seen && known != part {
			return true
		}
		partBetween[own] = part
	}
	return p.count(p.firstShared(), isInterrupted) > 0
}

func (p Parts) firstShared() spf.Dest { return spf.Dest(p.graph.Routers()) }

// count tries the pairs one by one, from some destination on.
func (p Parts) count(first spf.Dest, test func(spf.Router, spf.Dest) bool) (pairs int) {
	for dest := first; int(dest) < p.graph.Dests(); dest++ {
		for r := range p.graph.AllRouters() {
			if test(r, dest) {
				pairs++
			}
		}
	}
	return pairs
}
