package forwarding

import (
	"slices"
	"sync"

	"microloop/internal/spf"
)

// FirstHops returns, for every destination, the ports through which a router's shortest paths leave.
func FirstHops(view *spf.Graph, router spf.Router, portOf func(spf.ArcID) int) []Ports {
	r := resolver{view: view, router: router, portOf: portOf, costs: view.From(router)}
	return r.all()
}

// FirstHopsTo returns a function that finds the first hops only for the destinations that it is asked about.
func FirstHopsTo(view *spf.Graph, router spf.Router, portOf func(spf.ArcID) int) func(spf.Dest) Ports {
	r := resolver{view: view, router: router, portOf: portOf, costs: view.From(router)}
	r.hops = make([]Ports, view.Dests())
	return r.resolve
}

// Reference is a router's first hops in one view. Those in a similar view cost only what differs.
// It never changes, so simulated routers can share it from trial to trial.
type Reference struct {
	View   *spf.Graph
	router spf.Router
	fib    FIB
}

// NewReference works them out.
func NewReference(view *spf.Graph, router spf.Router, portOf func(spf.ArcID) int) *Reference {
	return &Reference{View: view, router: router, fib: FIBOf(FirstHops(view, router, portOf))}
}

// FIB returns one with those first hops.
func (ref *Reference) FIB() FIB { return ref.fib.Clone() }

// Hops returns those toward a destination.
func (ref *Reference) Hops(dest spf.Dest) Ports { return ref.fib.packed.nextHops.At(int(dest)) }

// Departure is a destination with other first hops than in a reference.
type Departure struct {
	Dest spf.Dest
	Hops Ports
}

// room is the memory for one call of Departures.
type room struct {
	search spf.Room
	hops   []Ports
	dests  []spf.Dest
}

var rooms = sync.Pool{New: func() any { return new(room) }}

// Departures returns those of another view, in order.
func (ref *Reference) Departures(view *spf.Graph, portOf func(spf.ArcID) int) (departures []Departure) {
	r := resolver{view: view, router: ref.router, portOf: portOf}
	add := func(dest spf.Dest, hops Ports) {
		if hops != ref.Hops(dest) {
			departures = append(departures, Departure{dest, hops})
		}
	}
	change, worse := view.DepartureFrom(ref.View)
	if !worse {
		r.costs = view.Dijkstra(ref.router, false)
		for dest, hops := range spf.ByDest(r.all()) {
			add(dest, hops)
		}
		return departures
	}
	room := rooms.Get().(*room)
	defer rooms.Put(room)
	moved, costs := change.MovedIn(&room.search, ref.router.Dest(), false)
	if moved == nil {
		return nil
	}
	room.prepare(view, moved)
	r.costs = costs
	r.hops = room.hops
	r.known = func(dest spf.Dest) (Ports, bool) {
		_, isDoubtful := slices.BinarySearch(room.dests, dest)
		return ref.Hops(dest), !isDoubtful
	}
	for _, dest := range room.dests {
		add(dest, r.resolve(dest))
	}
	for _, dest := range room.dests {
		room.hops[dest] = ""
	}
	return departures
}

// prepare lists in order the destinations whose hops may change with some routers' costs.
func (r *room) prepare(view *spf.Graph, moved []spf.Router) {
	if len(r.hops) < view.Dests() {
		r.hops = make([]Ports, view.Dests())
	}
	r.dests = r.dests[:0]
	for _, router := range moved {
		r.dests = append(r.dests, router.Dest())
	}
	slices.Sort(r.dests)
	for shared := view.Routers(); shared < view.Dests(); shared++ {
		r.dests = append(r.dests, spf.Dest(shared))
	}
}

// resolver fills in the hops of a destination, and of those on the way.
type resolver struct {
	view   *spf.Graph
	router spf.Router
	portOf func(spf.ArcID) int
	// costs are those from the router.
	costs []spf.Cost
	hops  []Ports
	// known, unless nil, has the hops that need no search.
	known func(spf.Dest) (Ports, bool)
}

func (r *resolver) all() []Ports {
	r.hops = make([]Ports, r.view.Dests())
	for dest := range spf.ByDest(r.hops) {
		r.resolve(dest)
	}
	return r.hops
}

func (r *resolver) resolve(dest spf.Dest) Ports {
	if r.hops[dest] != "" || r.view.Originates(r.router, dest) {
		return r.hops[dest]
	}
	if r.known != nil {
		if hops, isKnown := r.known(dest); isKnown {
			return hops
		}
	}
	if r.view.IsShared(dest) {
		r.hops[dest] = r.towardShared(dest)
	} else {
		r.hops[dest] = r.towardRouter(dest.Owner())
	}
	return r.hops[dest]
}

func (r *resolver) towardShared(dest spf.Dest) (hops Ports) {
	for origin := range r.view.NearestBy(r.costs, r.router, dest) {
		hops = hops.Union(r.resolve(origin.Dest()))
	}
	return hops
}

func (r *resolver) towardRouter(end spf.Router) (hops Ports) {
	for _, a := range r.view.In(end) {
		switch {
		case r.costs[a.From]+spf.Cost(a.Metric) != r.costs[end]:
		case a.From == r.router:
			hops = hops.With(r.portOf(a.ID))
		case !r.view.Overloaded(a.From):
			hops = hops.Union(r.resolve(a.From.Dest()))
		}
	}
	return hops
}
