package setup

import (
	"cmp"
	"slices"

	"microloop/harness/internal/lab"
	"microloop/internal/forwarding"
	"microloop/internal/scratch"
	"microloop/internal/spf"
)

// Table is the right routes of a converged network. It holds only what differs from the intact one.
// It is not safe for concurrent use.
type Table struct {
	// Digests sums up the routes of each router.
	Digests []uint64
	wiring  *lab.Wiring
	graph   *spf.Graph
	// intact and departures are indexed by destination. Both are in the order of the routers.
	intact     []forwarding.PortsList
	departures [][]departure
	// known is room for the searches along paths.
	known *scratch.Table[spf.Router, int64]
}

// departure is a router with other next hops than in the intact network.
type departure struct {
	router   spf.Router
	nextHops forwarding.Ports
}

// Graph returns the network whose routes these are.
func (t *Table) Graph() *spf.Graph { return t.graph }

// NextHops returns those of a router toward a destination.
func (t *Table) NextHops(dest spf.Dest, r spf.Router) forwarding.Ports {
	byRouter := func(d departure, r spf.Router) int { return cmp.Compare(d.router, r) }
	if departures := t.departures[dest]; len(departures) > 0 {
		if i, departs := slices.BinarySearchFunc(departures, r, byRouter); departs {
			return departures[i].nextHops
		}
	}
	return t.intact[dest].At(int(r))
}

// Changing returns, in order, the routers whose next hops toward a destination are not the same in all of some tables.
func Changing(dest spf.Dest, tables ...*Table) (routers []spf.Router) {
	for _, t := range tables {
		for _, d := range t.departures[dest] {
			differs := func(other *Table) bool { return other != t && other.NextHops(dest, d.router) != d.nextHops }
			if slices.ContainsFunc(tables, differs) {
				routers = append(routers, d.router)
			}
		}
	}
	slices.Sort(routers)
	return slices.Compact(routers)
}

func intactTable(w *lab.Wiring, g *spf.Graph) *Table {
	t := &Table{
		Digests:    make([]uint64, w.Routers()),
		wiring:     w,
		graph:      g,
		intact:     make([]forwarding.PortsList, w.Dests()),
		departures: make([][]departure, w.Dests()),
		known:      scratch.New[spf.Router, int64](w.Routers()),
	}
	nextHops := make([]forwarding.Ports, w.Routers())
	for dest := range w.AllDests() {
		costs := g.To(dest)
		for r := range w.AllRouters() {
			nextHops[r] = t.shortest(costs, dest, r)
			t.Digests[r] ^= forwarding.RouteTo(dest, nextHops[r]).Digest()
		}
		t.intact[dest] = forwarding.ListOf(nextHops)
	}
	return t
}

// shortest works out one route from the costs toward its destination.
func (t *Table) shortest(costs []spf.Cost, dest spf.Dest, r spf.Router) (nextHops forwarding.Ports) {
	for _, a := range t.graph.Out(r) {
		if t.graph.LeadsBy(costs, a, dest) {
			nextHops = nextHops.With(t.wiring.Ports[a.ID])
		}
	}
	return nextHops
}

// changed returns the table of another network than the intact one, which it only reads.
func (t *Table) changed(g *spf.Graph) *Table {
	changed := &Table{
		Digests:    slices.Clone(t.Digests),
		wiring:     t.wiring,
		graph:      g,
		intact:     t.intact,
		departures: make([][]departure, len(t.intact)),
		known:      scratch.New[spf.Router, int64](t.wiring.Routers()),
	}
	change, worse := g.DepartureFrom(t.graph)
	all := slices.Collect(t.wiring.AllRouters())
	var room spf.Room
	for dest := range t.wiring.AllDests() {
		if worse {
			moved, costs := change.MovedIn(&room, dest, true)
			changed.refill(dest, costs, moved)
		} else {
			changed.refill(dest, g.Toward(dest), all)
		}
	}
	return changed
}

// refill works out some routers' routes toward a destination, and puts those that depart in their digests.
func (t *Table) refill(dest spf.Dest, costs []spf.Cost, routers []spf.Router) {
	for _, r := range routers {
		old := t.intact[dest].At(int(r))
		if nextHops := t.shortest(costs, dest, r); nextHops != old {
			t.Digests[r] ^= forwarding.RouteTo(dest, old).Digest() ^ forwarding.RouteTo(dest, nextHops).Digest()
			t.departures[dest] = append(t.departures[dest], departure{r, nextHops})
		}
	}
	slices.SortFunc(t.departures[dest], func(a, b departure) int { return cmp.Compare(a.router, b.router) })
}
