package setup

import (
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/internal/spf"
)

// mark notes a router in the search at hand, and reports whether it is new.
func (t *Table) mark(r spf.Router) bool {
	isNew := t.known.Get(r) == 0
	t.known.Set(r, 1)
	return isNew
}

// Outward returns some routers and all on their paths to dest, each after its next hops.
func (t *Table) Outward(dest spf.Dest, sources []spf.Router) (order []spf.Router) {
	t.known.Clear()
	var visit func(r spf.Router)
	visit = func(r spf.Router) {
		if !t.mark(r) {
			return
		}
		for port := range t.NextHops(dest, r).All() {
			visit(t.wiring.Far(t.wiring.Arcs[r][port]))
		}
		order = append(order, r)
	}
	for _, r := range sources {
		visit(r)
	}
	return order
}

// Upstream returns, in order, some routers and all whose paths to dest pass one of them.
func (t *Table) Upstream(dest spf.Dest, routers []spf.Router) []spf.Router {
	t.known.Clear()
	w := t.wiring
	all := make([]spf.Router, 0, 4*len(routers))
	for _, r := range routers {
		if t.mark(r) {
			all = append(all, r)
		}
	}
	for i := 0; i < len(all); i++ {
		for _, arc := range w.Arcs[all[i]] {
			neighbour := w.Far(arc)
			portBack := w.Ports[arc.Reverse()]
			if t.NextHops(dest, neighbour).Has(portBack) && t.mark(neighbour) {
				all = append(all, neighbour)
			}
		}
	}
	slices.Sort(all)
	return all
}

// Slowest returns the greatest delay of a pair's equal-cost paths.
func (t *Table) Slowest(pair lab.Pair) time.Duration {
	t.known.Clear()
	delayOf := func(arc spf.ArcID) int64 { return int64(t.wiring.Delays[arc.Link()]) }
	return time.Duration(t.longest(pair.Source, pair.Dest, delayOf))
}

// longest returns the greatest sum of weights over a source's paths. It notes each result, plus 1, for the next call.
func (t *Table) longest(source spf.Router, dest spf.Dest, weight func(arc spf.ArcID) int64) int64 {
	if known := t.known.Get(source); known != 0 {
		return known - 1
	}
	var longest int64
	for port := range t.NextHops(dest, source).All() {
		arc := t.wiring.Arcs[source][port]
		longest = max(longest, weight(arc)+t.longest(t.wiring.Far(arc), dest, weight))
	}
	t.known.Set(source, longest+1)
	return longest
}

// mostHops returns those of the longest path from any of some sources.
func (t *Table) mostHops(dest spf.Dest, sources []spf.Router) (hops int) {
	t.known.Clear()
	for _, source := range sources {
		hops = max(hops, int(t.longest(source, dest, func(spf.ArcID) int64 { return 1 })))
	}
	return hops
}

// longestPath returns the most hops on any path.
func (t *Table) longestPath() (hops int) {
	all := slices.Collect(t.wiring.AllRouters())
	for dest := range t.wiring.AllDests() {
		hops = max(hops, t.mostHops(dest, all))
	}
	return hops
}

// longestNewPath does the same for the paths that the intact network lacks.
func (t *Table) longestNewPath() (hops int) {
	var routers []spf.Router
	for dest, departures := range spf.ByDest(t.departures) {
		routers = routers[:0]
		for _, d := range departures {
			routers = append(routers, d.router)
		}
		hops = max(hops, t.mostHops(dest, t.Upstream(dest, routers)))
	}
	return hops
}

// Paths returns how many equal-cost paths a pair has, or most if it has more.
func (t *Table) Paths(pair lab.Pair, most int) int {
	paths := map[spf.Router]int{}
	for _, r := range t.Outward(pair.Dest, []spf.Router{pair.Source}) {
		for port := range t.NextHops(pair.Dest, r).All() {
			paths[r] += paths[t.wiring.Far(t.wiring.Arcs[r][port])]
		}
		paths[r] = min(most, max(1, paths[r]))
	}
	return paths[pair.Source]
}

// branches reports whether a source has several paths to dest.
func (t *Table) branches(source spf.Router, dest spf.Dest) bool {
	nextHops := t.NextHops(dest, source)
	if nextHops.Count() > 1 {
		return true
	}
	for port := range nextHops.All() {
		if t.branches(t.wiring.Far(t.wiring.Arcs[source][port]), dest) {
			return true
		}
	}
	return false
}
