package spf

import "slices"

// Worsening is the change from one graph to another in which arcs have only gone or become dearer.
// Most shortest paths then stay as they were.
type Worsening struct {
	Old, New *Graph
	// arcs are as Old has them.
	arcs []Arc
	// overloaded are the routers that have become so.
	overloaded []Router
}

// Since returns how a graph has worsened from another, and false if anything else has changed.
func (g *Graph) Since(old *Graph) (Worsening, bool) {
	w, worse := g.compare(old)
	return w, worse && w.overloaded == nil
}

// compare also takes a router's overload for a worsening.
func (g *Graph) compare(old *Graph) (Worsening, bool) {
	w := Worsening{Old: old, New: g}
	if old.Routers() != g.Routers() || !slices.EqualFunc(old.shared, g.shared, slices.Equal) {
		return w, false
	}
	for r, arcs := range ByRouter(old.out) {
		if old.overloaded[r] && !g.overloaded[r] {
			return w, false
		}
		if g.overloaded[r] && !old.overloaded[r] {
			w.overloaded = append(w.overloaded, r)
		}
		if sameArcs(arcs, g.out[r]) {
			continue
		}
		kept := 0
		for _, a := range arcs {
			now, present := g.Arc(r, a.ID)
			if present && now.To == a.To && now.Metric >= a.Metric {
				kept++
			}
			if now != a {
				w.arcs = append(w.arcs, a)
			}
		}
		if kept < len(g.out[r]) {
			return w, false
		}
	}
	return w, true
}

type departure struct {
	Worsening
	worse bool
}

// DepartureFrom is Since for a graph that many ask about, in which routers may also have become overloaded.
// It remembers the answer, and keeps the old graph alive to derive its own distances from those that it knows.
func (g *Graph) DepartureFrom(old *Graph) (Worsening, bool) {
	if known := g.departure.Load(); known != nil && known.Old == old {
		return known.Worsening, known.worse
	}
	if g == old {
		return Worsening{Old: old, New: g}, true
	}
	w, worse := g.compare(old)
	// Two equal graphs must not derive their distances from each other.
	if w.arcs != nil || w.overloaded != nil || !worse {
		g.departure.Store(&departure{w, worse})
	}
	return w, worse
}

// sameArcs is quick where two graphs share the list, as they mostly do.
func sameArcs(a, b []Arc) bool {
	if len(a) != len(b) {
		return false
	}
	return len(a) == 0 || &a[0] == &b[0] || slices.Equal(a, b)
}

// Moved returns the routers that had a changed arc on a shortest path from root, or toward it if
// reverse is set, with the new costs of all. The caller must not change those.
func (w Worsening) Moved(root Router, reverse bool) (moved []Router, costs []Cost) {
	return w.moved(root.Dest(), reverse)
}

// MovedToward is Moved for the paths toward any destination.
func (w Worsening) MovedToward(dest Dest) (moved []Router, costs []Cost) { return w.moved(dest, true) }

func (w Worsening) moved(root Dest, reverse bool) (moved []Router, costs []Cost) {
	moved, costs = w.MovedIn(new(Room), root, reverse)
	w.New.slot(root, reverse).Store(&costs)
	return moved, costs
}

// Room is memory for one search after another.
type Room struct {
	moved []Router
	costs []Cost
	queue Queue
}

// MovedIn is Moved for a caller that asks about many roots. Nothing is kept, and the results last until
// the room is used again.
func (w Worsening) MovedIn(room *Room, root Dest, reverse bool) (moved []Router, costs []Cost) {
	moved, costs = w.findMoved(room, root, reverse)
	if len(moved) == 0 {
		return nil, costs
	}
	outward, inward := w.New.out, w.New.in
	if reverse {
		outward, inward = inward, outward
	}
	for _, origin := range w.New.Origins(root) {
		if costs[origin.Router] == Unreachable {
			costs[origin.Router] = origin.Cost
		}
	}
	// The search starts again at each moved router, from the best of its neighbours.
	queue := room.queue[:0]
	for _, r := range moved {
		for _, a := range inward[r] {
			if near := a.otherEnd(r); w.New.Accepts(near, root) && !w.New.hasFixedCost(r, root) {
				costs[r] = min(costs[r], costs[near]+Cost(a.Metric))
			}
		}
		if costs[r] != Unreachable {
			queue.Push(r, costs[r])
		}
	}
	w.New.settle(queue, costs, root, outward)
	room.queue = queue
	return moved, costs
}

// findMoved returns the routers beyond a changed arc, and the old costs with those routers unreachable.
// The costs are a copy only if some router has moved.
func (w Worsening) findMoved(room *Room, root Dest, reverse bool) (moved []Router, costs []Cost) {
	before := w.Old.remember(root, reverse)
	outward := w.Old.out
	if reverse {
		outward = w.Old.in
	}
	costs = before
	moved = room.moved[:0]
	move := func(r Router) {
		if costs[r] == Unreachable {
			return
		}
		if len(moved) == 0 {
			room.costs = append(room.costs[:0], before...)
			costs = room.costs
		}
		moved = append(moved, r)
		costs[r] = Unreachable
	}
	follow := func(a Arc, near Router) {
		far := a.otherEnd(near)
		wasShortest := before[near]+Cost(a.Metric) == before[far]
		if wasShortest && w.Old.Accepts(near, root) && !w.Old.hasFixedCost(far, root) {
			move(far)
		}
	}
	for _, r := range w.overloaded {
		if w.New.Originates(r, root) {
			// It may have had its cost from a cheaper origin.
			if w.New.IsShared(root) {
				move(r)
			}
			continue
		}
		for _, a := range outward[r] {
			follow(a, r)
		}
	}
	for _, a := range w.arcs {
		if reverse {
			follow(a, a.To)
		} else {
			follow(a, a.From)
		}
	}
	for i := 0; i < len(moved); i++ {
		for _, a := range outward[moved[i]] {
			follow(a, moved[i])
		}
	}
	room.moved = moved
	return moved, costs
}
