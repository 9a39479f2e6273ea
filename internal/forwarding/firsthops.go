package forwarding

import (
	"slices"

	"microloop/internal/spf"
)

// FirstHops returns, for every destination, the ports through which a router's shortest paths leave.
func FirstHops(view *spf.Graph, router spf.Router, portOf func(spf.ArcID) int) []Ports {
	hops := make([]Ports, view.Dests())
	resolve := resolver(view, router, hops, portOf)
	for dest := range spf.ByDest(hops) {
		resolve(dest)
	}
	return hops
}

// FirstHopsTo returns a function that finds the first hops only for the destinations that it is asked about.
func FirstHopsTo(view *spf.Graph, router spf.Router, portOf func(spf.ArcID) int) func(spf.Dest) Ports {
	return resolver(view, router, make([]Ports, view.Dests()), portOf)
}

// FirstHopsAfter returns what FirstHops would, from the first hops in an earlier view. It may share those.
func FirstHopsAfter(change spf.Worsening, old []Ports, router spf.Router, portOf func(spf.ArcID) int) []Ports {
	moved, _ := change.Moved(router, false)
	if moved == nil {
		return old
	}
	hops := slices.Clone(old)
	for _, r := range moved {
		hops[r.Dest()] = ""
	}
	clear(hops[change.New.Routers():])
	resolve := resolver(change.New, router, hops, portOf)
	for _, r := range moved {
		resolve(r.Dest())
	}
	for shared := change.New.Routers(); shared < len(hops); shared++ {
		resolve(spf.Dest(shared))
	}
	return hops
}

// resolver returns a function that fills in the hops of a destination, and of those on the way.
func resolver(view *spf.Graph, router spf.Router, hops []Ports, portOf func(spf.ArcID) int) func(spf.Dest) Ports {
	costs := view.From(router)
	var resolve func(dest spf.Dest) Ports
	resolve = func(dest spf.Dest) Ports {
		if hops[dest] != "" || view.Originates(router, dest) {
			return hops[dest]
		}
		if view.IsShared(dest) {
			for origin := range view.Nearest(router, dest) {
				hops[dest] = hops[dest].Union(resolve(origin.Dest()))
			}
			return hops[dest]
		}
		for _, a := range view.In(dest.Owner()) {
			if costs[a.From]+spf.Cost(a.Metric) != costs[dest] {
				continue
			}
			switch {
			case a.From == router:
				hops[dest] = hops[dest].With(portOf(a.ID))
			case !view.Overloaded(a.From):
				hops[dest] = hops[dest].Union(resolve(a.From.Dest()))
			}
		}
		return hops[dest]
	}
	return resolve
}
