package speaker

import (
	"cmp"
	"maps"

	"microloop/internal/mix"
	"microloop/internal/spf"
)

// Views lets simulated routers whose databases agree share one graph, and with it the shortest
// paths computed on it. It is not safe for concurrent use.
type Views struct {
	current, previous map[uint64]*spf.Graph
	// Starts, unless nil, is shared with the views of other goroutines.
	Starts *Starts
	// start is that of the last trial.
	start *start
}

// age forgets the views that nobody has asked for since the last call.
func (v *Views) age() {
	v.previous = v.current
	v.current = map[uint64]*spf.Graph{}
}

// SharedViews bounds the memory of a trial in which the routers' databases differ in many ways.
const SharedViews = 256

func (t *topology) graph() *spf.Graph {
	if t.view == nil {
		t.view = t.shared()
		t.built = t.view
		t.stale = nil
	}
	return t.view
}

// key is equal where the views are. The digest says nothing of the routers that have no LSP, not even how
// many there are.
func (t *topology) key() uint64 {
	return mix.In(t.digest, uint64(t.sharedDests)<<32|uint64(t.routers()))
}

func (t *topology) shared() *spf.Graph {
	if t.views == nil {
		return t.build()
	}
	key := t.key()
	view := cmp.Or(t.views.current[key], t.views.previous[key])
	if view == nil {
		view = t.build()
	}
	if len(t.views.current) < SharedViews {
		t.views.current[key] = view
	}
	return view
}

// build makes only what differs from the last view, since a large one is megabytes in every router.
func (t *topology) build() (view *spf.Graph) {
	overloaded := make([]bool, t.routers())
	for router := range spf.ByRouter(overloaded) {
		overloaded[router] = t.overloaded(router)
	}
	risks := map[spf.ArcID][]uint32{}
	if t.built == nil {
		arcs := make([]spf.Arc, 0, 4*t.routers())
		for router := range spf.ByRouter(overloaded) {
			arcs = t.appendArcs(arcs, router, risks)
		}
		view = spf.New(arcs, overloaded)
	} else {
		maps.Copy(risks, t.built.Risks)
		out := map[spf.Router][]spf.Arc{}
		for _, router := range t.stale {
			for _, a := range t.built.Out(router) {
				delete(risks, a.ID)
			}
			out[router] = t.appendArcs(nil, router, risks)
		}
		view = t.built.Replacing(out, overloaded)
	}
	view.Risks = risks
	return view.Sharing(t.origins())
}

// origins returns those of each shared destination.
func (t *topology) origins() [][]spf.Origin {
	if t.sharedDests == 0 {
		return nil
	}
	origins := make([][]spf.Origin, t.sharedDests)
	for router := range spf.Below(spf.Router(t.routers())) {
		for _, shared := range sharedOf(t.advertOf(router)) {
			n := int(shared.Dest) - t.routers()
			origins[n] = append(origins[n], spf.Origin{Router: router, Cost: spf.Cost(shared.Cost)})
		}
	}
	return origins
}

func (t *topology) appendArcs(arcs []spf.Arc, router spf.Router, risks map[spf.ArcID][]uint32) []spf.Arc {
	a := t.advertOf(router)
	if a == nil {
		return arcs
	}
	for i := range a.links {
		if l := &a.links[i]; t.twoWay(l) {
			arcs = append(arcs, l.Arc)
			if len(l.risks()) > 0 {
				risks[l.ID] = l.risks()
			}
		}
	}
	return arcs
}
