package setup

import (
	"slices"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/forwarding"
	"microloop/internal/spf"
)

// Table is the right routes of a converged network.
type Table struct {
	// NextHops is indexed by destination, then router.
	NextHops [][]forwarding.Ports
	// Digests sums up the routes of each router.
	Digests []uint64
	// Differs marks the destinations whose routes may not be those of the intact network.
	Differs []bool
	graph   *spf.Graph
}

// Graph returns the network whose routes these are.
func (t Table) Graph() *spf.Graph { return t.graph }

func newTable(w *lab.Wiring, g *spf.Graph) Table {
	t := Table{
		NextHops: make([][]forwarding.Ports, w.Dests()),
		Digests:  make([]uint64, w.Routers()),
		Differs:  make([]bool, w.Dests()),
		graph:    g,
	}
	for dest := range w.AllDests() {
		t.NextHops[dest] = make([]forwarding.Ports, w.Routers())
		for r := range w.AllRouters() {
			t.fill(w, r, dest)
		}
	}
	return t
}

// fill works out one route, and puts it in the router's digest in place of the old one.
func (t Table) fill(w *lab.Wiring, r spf.Router, dest spf.Dest) {
	var nextHops forwarding.Ports
	for _, a := range t.graph.Out(r) {
		if t.graph.Leads(a, dest) {
			nextHops = nextHops.With(w.Ports[a.ID])
		}
	}
	t.Digests[r] ^= forwarding.RouteTo(dest, t.NextHops[dest][r]).Digest()
	t.Digests[r] ^= forwarding.RouteTo(dest, nextHops).Digest()
	t.NextHops[dest][r] = nextHops
}

// changed returns the table of another state. Where that is only worse, it shares what stays.
func (t Table) changed(w *lab.Wiring, state scenario.State) Table {
	change, worse := state.Graph().Since(t.graph)
	if !worse {
		changed := newTable(w, change.New)
		changed.Differs = slices.Repeat([]bool{true}, w.Dests())
		return changed
	}
	changed := Table{
		NextHops: slices.Clone(t.NextHops),
		Digests:  slices.Clone(t.Digests),
		Differs:  make([]bool, w.Dests()),
		graph:    change.New,
	}
	for dest := range w.AllDests() {
		moved, _ := change.MovedToward(dest)
		if moved == nil {
			continue
		}
		changed.Differs[dest] = true
		changed.NextHops[dest] = slices.Clone(t.NextHops[dest])
		for _, r := range moved {
			changed.fill(w, r, dest)
		}
	}
	return changed
}

// Outward returns some routers and all on their paths to dest, each after its next hops.
func (t Table) Outward(w *lab.Wiring, dest spf.Dest, sources []spf.Router) (order []spf.Router) {
	seen := make([]bool, w.Routers())
	var visit func(r spf.Router)
	visit = func(r spf.Router) {
		if seen[r] {
			return
		}
		seen[r] = true
		for port := range t.NextHops[dest][r].All() {
			visit(w.Far(w.Arcs[r][port]))
		}
		order = append(order, r)
	}
	for _, r := range sources {
		visit(r)
	}
	return order
}

// Longest returns the greatest sum of weights over a source's equal-cost paths to dest. Calls for one dest
// share known, which has an entry for each router: 0 at first, and then its result plus 1.
func (t Table) Longest(
	w *lab.Wiring, source spf.Router, dest spf.Dest, weight func(arc spf.ArcID) int64, known []int64,
) int64 {
	if known[source] == 0 {
		known[source] = 1
		for port := range t.NextHops[dest][source].All() {
			arc := w.Arcs[source][port]
			sum := weight(arc) + t.Longest(w, w.Far(arc), dest, weight, known)
			known[source] = max(known[source], sum+1)
		}
	}
	return known[source] - 1
}

// longestPath returns the most hops on any path.
func (t Table) longestPath(w *lab.Wiring) int {
	return t.longestPathAmong(w, slices.Repeat([]bool{true}, w.Dests()))
}

// longestPathAmong does the same toward the destinations that are marked.
func (t Table) longestPathAmong(w *lab.Wiring, marked []bool) int {
	oneHop := func(spf.ArcID) int64 { return 1 }
	var hops int64
	for dest := range w.AllDests() {
		if !marked[dest] {
			continue
		}
		known := make([]int64, w.Routers())
		for source := range w.AllRouters() {
			hops = max(hops, t.Longest(w, source, dest, oneHop, known))
		}
	}
	return int(hops)
}

// Upstream returns, in order, some routers and all whose paths to dest pass one of them.
func (t Table) Upstream(w *lab.Wiring, dest spf.Dest, routers []spf.Router) []spf.Router {
	marked := make([]bool, w.Routers())
	all := make([]spf.Router, 0, 4*len(routers))
	mark := func(r spf.Router) {
		if !marked[r] {
			marked[r] = true
			all = append(all, r)
		}
	}
	for _, r := range routers {
		mark(r)
	}
	for i := 0; i < len(all); i++ {
		for _, arc := range w.Arcs[all[i]] {
			neighbour := w.Far(arc)
			portBack := w.Ports[arc.Reverse()]
			if t.NextHops[dest][neighbour].Has(portBack) {
				mark(neighbour)
			}
		}
	}
	slices.Sort(all)
	return all
}

// Paths returns how many equal-cost paths a pair has, or most if it has more.
func (t Table) Paths(w *lab.Wiring, pair lab.Pair, most int) int {
	paths := make([]int, w.Routers())
	for _, r := range t.Outward(w, pair.Dest, []spf.Router{pair.Source}) {
		for port := range t.NextHops[pair.Dest][r].All() {
			paths[r] += paths[w.Far(w.Arcs[r][port])]
		}
		paths[r] = min(most, max(1, paths[r]))
	}
	return paths[pair.Source]
}

// branches reports whether a source has several paths to dest.
func (t Table) branches(w *lab.Wiring, source spf.Router, dest spf.Dest) bool {
	nextHops := t.NextHops[dest][source]
	if nextHops.Count() > 1 {
		return true
	}
	for port := range nextHops.All() {
		if t.branches(w, w.Far(w.Arcs[source][port]), dest) {
			return true
		}
	}
	return false
}
