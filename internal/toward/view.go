// Package toward is the shortest paths to one destination, as a router and the analysis both see them.
package toward

import (
	"iter"
	"slices"

	"microloop/internal/spf"
)

// View leaves the source of its distances open: a router has those from itself and its neighbours,
// and the analysis those to the destination.
type View struct {
	Graph *spf.Graph
	Dest  spf.Dest
	// Drained are the arcs of one interface, which count as spf.Drained. That spares building a graph for each.
	Drained []spf.Arc
	// Cost returns that from a router to the destination.
	Cost func(router spf.Router) spf.Cost
	// Passes reports whether some of one router's packets reach another. None goes beyond an origin.
	Passes func(from, through spf.Router) bool
}

// Local returns a view that runs Dijkstra only from the routers that it is asked about. Graph and
// Dest may change between questions.
func Local() *View {
	v := &View{}
	v.Cost = func(r spf.Router) spf.Cost { return v.Graph.Cost(r, v.Dest) }
	v.Passes = func(from, through spf.Router) bool {
		isShortest := v.Graph.From(from)[through]+v.Cost(through) <= v.Cost(from)
		if !isShortest || !v.Accepts(through) {
			return false
		}
		return !v.Graph.IsShared(v.Dest) || v.arrives(from, through)
	}
	return v
}

// arrives reports whether some shortest path between two routers meets no origin before its end.
func (v *View) arrives(from, to spf.Router) bool {
	costs := v.Graph.From(from)
	behind := []spf.Router{to}
	for i := 0; i < len(behind); i++ {
		for _, a := range v.Graph.In(behind[i]) {
			if costs[a.From]+spf.Cost(a.Metric) != costs[a.To] || v.Delivers(a.From) {
				continue
			}
			if a.From == from {
				return true
			}
			if v.Accepts(a.From) && !slices.Contains(behind, a.From) {
				behind = append(behind, a.From)
			}
		}
	}
	return false
}

// Metric returns an arc's metric in this view.
func (v *View) Metric(a spf.Arc) uint32 {
	if v.Drained != nil && a.From == v.Drained[0].From && slices.Contains(v.Drained, a) {
		return spf.Drained
	}
	return a.Metric
}

// Accepts reports whether a router takes its neighbours' packets for the destination.
func (v *View) Accepts(r spf.Router) bool { return v.Graph.Accepts(r, v.Dest) }

// Delivers reports whether a router is one of the destination's origins.
func (v *View) Delivers(r spf.Router) bool { return v.Graph.Originates(r, v.Dest) }

// NextHops yields the arcs on which a router forwards. It asks for the cost of every neighbour.
func (v *View) NextHops(r spf.Router) iter.Seq[spf.Arc] {
	return func(yield func(spf.Arc) bool) {
		if v.Delivers(r) {
			return
		}
		own := v.Cost(r)
		for _, a := range v.Graph.Out(r) {
			leads := own == spf.Cost(v.Metric(a))+v.Cost(a.To) && v.Accepts(a.To)
			if leads && !yield(a) {
				return
			}
		}
	}
}

// Forwards reports whether one router has another for a next hop. It asks for the costs of no others.
func (v *View) Forwards(from, to spf.Router) bool {
	for _, a := range v.Graph.Out(from) {
		if a.To == to && v.Cost(from) == spf.Cost(v.Metric(a))+v.Cost(to) {
			return v.Accepts(to) && !v.Delivers(from)
		}
	}
	return false
}
