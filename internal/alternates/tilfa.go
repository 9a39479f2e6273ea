package alternates

import (
	"slices"

	"microloop/internal/segments"
	"microloop/internal/spf"
)

// TILFA returns the shortest list along a path that the router will use after the worst failure that
// leaves one. The list has at most so many segments, and ends each at a router that can.
func (l *Link) TILFA(dest spf.Dest, most int, ends func(router spf.Router) bool) (segments.Way, bool) {
	for _, f := range l.failures {
		way, found := l.after(f, dest, ends)
		if found && way.List.Depth() <= most {
			return way, true
		}
	}
	return segments.Way{}, false
}

// Around returns TI-LFA's repair for the failure of the link alone, at any depth.
func (l *Link) Around(dest spf.Dest) (segments.Way, bool) {
	if l.view.IsShared(dest) {
		// An origin is loop-free even where its cost depends on the link, so the short cut below would err.
		return l.after(l.alone(), dest, nil)
	}
	// No path can be cheaper than the cheapest neighbour's, so if that is loop-free it is the new one.
	var cheapest *neighbour
	for i := range l.others {
		n := &l.others[i]
		if cheapest == nil || l.costThrough(n, dest) < l.costThrough(cheapest, dest) {
			cheapest = n
		}
	}
	if cheapest != nil && l.loopFree(cheapest, dest).Holds() {
		return segments.Way{Arc: cheapest.Arc}, true
	}
	return l.after(l.alone(), dest, nil)
}

// after returns the shortest list along a path that the router will use after one failure.
func (l *Link) after(f *failure, dest spf.Dest, ends func(router spf.Router) bool) (segments.Way, bool) {
	if !l.worthSeeking(f, dest) {
		return segments.Way{}, false
	}
	if f.steering == nil {
		f.steering = segments.Steer(l.viewAfter(f), l.arc.From, f.obstacles)
	}
	l.room = f.steering.Ways(l.room[:0], dest, ends)
	if len(l.room) == 0 {
		return segments.Way{}, false
	}
	byDepth := func(a, b segments.Way) int { return a.List.Depth() - b.List.Depth() }
	return slices.MinFunc(l.room, byDepth), true
}

// viewAfter returns the network that a failure leaves.
func (l *Link) viewAfter(f *failure) *spf.Graph {
	gone := f.arcs
	if f.router {
		gone = slices.Concat(gone, l.view.In(l.arc.To))
	}
	left := l.view.Without(gone)
	if change, worse := left.Since(l.view); worse {
		// This leaves the router's costs in the new view, and is quicker than a whole Dijkstra.
		change.Moved(l.arc.From, false)
	}
	return left
}
