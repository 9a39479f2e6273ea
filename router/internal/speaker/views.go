package speaker

import "microloop/internal/spf"

// Views lets simulated routers whose databases agree share one graph, and with it the shortest
// paths computed on it. It is not safe for concurrent use.
type Views struct {
	current, previous map[uint64]*spf.Graph
}

// age forgets the views that nobody has asked for since the last call.
func (v *Views) age() { v.previous, v.current = v.current, map[uint64]*spf.Graph{} }

// sharedViews bounds the memory of a trial in which the routers' databases differ in many ways.
const sharedViews = 256

func (t *topology) graph() *spf.Graph {
	if t.view != nil {
		return t.view
	}
	if t.views == nil {
		t.view = t.build()
		return t.view
	}
	if t.view = t.views.current[t.digest]; t.view != nil {
		return t.view
	}
	if t.view = t.views.previous[t.digest]; t.view == nil {
		t.view = t.build()
	}
	if len(t.views.current) < sharedViews {
		t.views.current[t.digest] = t.view
	}
	return t.view
}

func (t *topology) build() *spf.Graph {
	overloaded, links := make([]bool, len(t.adverts)), 0
	for _, a := range t.adverts {
		if a != nil {
			links += len(a.links)
		}
	}
	arcs := make([]spf.Arc, 0, links)
	for router, a := range t.adverts {
		if a == nil {
			continue
		}
		overloaded[router] = a.overloaded
		for i := range a.links {
			if t.twoWay(&a.links[i]) {
				arcs = append(arcs, a.links[i].Arc)
			}
		}
	}
	return spf.New(arcs, overloaded)
}
