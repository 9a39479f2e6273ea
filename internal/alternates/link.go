// Package alternates finds what a router can do for a destination while one of its links is dead:
// loop-free alternates (RFC 5286, RFC 8518), remote ones (RFC 7490) and TI-LFA (RFC 9855).
package alternates

import (
	"slices"

	"microloop/internal/segments"
	"microloop/internal/spf"
)

// Link is one of a router's links, with what has been worked out for its failure.
type Link struct {
	view *spf.Graph
	arc  spf.Arc
	// members has an arc of each router on the link's LAN, with its metric there. It is nil without a LAN.
	members []spf.Arc
	// failures are those that a router cannot tell from the link's own, the worst first.
	failures []*failure
	// others are the router's links that may carry repairs.
	others []neighbour
	// remote is complete once sought is set, and empty before.
	remote []remote
	sought bool
	// room is memory for ways, which means nothing between calls.
	room []segments.Way
}

// neighbour is one of the router's arcs, with the costs from its far end.
type neighbour struct {
	spf.Arc
	costs []spf.Cost
}

// costFrom returns that from a neighbour to a destination.
func (l *Link) costFrom(n *neighbour, dest spf.Dest) spf.Cost {
	if l.view.IsShared(dest) {
		return l.view.Cost(n.To, dest)
	}
	return n.costs[dest.Owner()]
}

// costThrough returns that of the shortest path that begins with the arc to a neighbour.
func (l *Link) costThrough(n *neighbour, dest spf.Dest) spf.Cost {
	return spf.Cost(n.Metric) + l.costFrom(n, dest)
}

// failure is a link's, perhaps with the router beyond it or the links that share a risk with it.
type failure struct {
	arcs []spf.Arc
	// router says that the router beyond the link fails too.
	router bool
	// obstacles are the arcs, and that router if it fails.
	obstacles segments.Obstacles
	// steering is nil until a list is needed.
	steering *segments.Steering
}

// New prepares for the failure of one of a view's arcs.
func New(view *spf.Graph, arc spf.Arc) *Link {
	if sent := view.OnLAN(arc); sent != nil {
		return NewOnLAN(view, arc, sent)
	}
	own := []spf.Arc{arc}
	if back, present := view.Arc(arc.To, arc.ID.Reverse()); present {
		own = append(own, back)
	}
	return prepare(view, arc, own)
}

// NewOnLAN prepares for the failure of the interface that an arc leaves, which takes all of the router's
// arcs to and from a LAN. Sent are those that leave it. A loop-free alternate must avoid the whole LAN.
func NewOnLAN(view *spf.Graph, arc spf.Arc, sent []spf.Arc) *Link {
	var received []spf.Arc
	for _, a := range sent {
		if back, present := view.Arc(a.To, a.ID.Reverse()); present {
			received = append(received, back)
		}
	}
	l := prepare(view, arc, slices.Concat(sent, received))
	l.members = append([]spf.Arc{arc}, received...)
	return l
}

// prepare takes the arcs that fail whenever the link does.
func prepare(view *spf.Graph, arc spf.Arc, own []spf.Arc) *Link {
	l := &Link{view: view, arc: arc, others: make([]neighbour, 0, len(view.Out(arc.From)))}
	for _, a := range view.Out(arc.From) {
		if !slices.Contains(own, a) && mayCarryRepairs(view, a) {
			l.others = append(l.others, neighbour{Arc: a, costs: view.From(a.To)})
		}
	}
	if groups := view.Risks[arc.ID]; groups != nil {
		safe := func(a spf.Arc) bool { return !view.AtRisk(a, groups) }
		l.addFailures(slices.DeleteFunc(view.Arcs(), safe))
	}
	l.addFailures(own)
	return l
}

// mayCarryRepairs rules out a link to an overloaded router, and one that is drained in either direction.
func mayCarryRepairs(view *spf.Graph, a spf.Arc) bool {
	if view.Overloaded(a.To) || a.Metric >= spf.Drained {
		return false
	}
	drainedBack := func(back spf.Arc) bool { return back.ID == a.ID.Reverse() && back.Metric == spf.Drained }
	return !slices.ContainsFunc(view.In(a.From), drainedBack)
}

// addFailures adds the failure of some arcs with the router beyond the link, and then without it.
func (l *Link) addFailures(arcs []spf.Arc) {
	var obstacles segments.Obstacles
	for _, a := range arcs {
		obstacles = append(obstacles, segments.Arc(l.view, a))
	}
	withRouter := append(slices.Clip(obstacles), segments.Router(l.view, l.arc.To))
	l.failures = append(l.failures,
		&failure{arcs: arcs, router: true, obstacles: withRouter},
		&failure{arcs: arcs, obstacles: obstacles})
}

// alone returns the failure of nothing but the link.
func (l *Link) alone() *failure { return l.failures[len(l.failures)-1] }

// kills reports whether a failure takes a router with it.
func (l *Link) kills(f *failure, r spf.Router) bool { return f.router && r == l.arc.To }

// spares reports whether a failure leaves the router one of its other links.
func (l *Link) spares(f *failure, a spf.Arc) bool {
	return !slices.Contains(f.arcs, a) && !l.kills(f, a.To)
}

// worthSeeking rules out a destination that the router delivers itself, and one that goes with the failure.
func (l *Link) worthSeeking(f *failure, dest spf.Dest) bool {
	goes := f.router && dest == l.arc.To.Dest()
	return !goes && !l.view.Originates(l.arc.From, dest)
}

// Holds reports whether a repair for a destination avoids some of a view's arcs.
func Holds(view *spf.Graph, way segments.Way, dest spf.Dest, failed []spf.Arc) bool {
	dead := func(id spf.ArcID) bool {
		return slices.ContainsFunc(failed, func(a spf.Arc) bool { return a.ID == id })
	}
	at := way.Arc.To
	meetsFailure := func(end spf.Dest) bool {
		crossed := func(a spf.Arc) bool { return view.Crosses(at, end, a) }
		return !view.Originates(at, end) && slices.ContainsFunc(failed, crossed)
	}
	for i := range way.List.Depth() {
		segment := way.List.At(i)
		if id, isLink := segment.Arc(); isLink {
			a, present := view.Arc(at, id)
			if !present || dead(id) {
				return false
			}
			at = a.To
			continue
		}
		if meetsFailure(segment.Router().Dest()) {
			return false
		}
		at = segment.Router()
	}
	return !dead(way.Arc.ID) && !meetsFailure(dest)
}
