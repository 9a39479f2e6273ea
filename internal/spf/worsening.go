package spf

import "slices"

// Worsening is the change from one graph to another in which arcs have only gone or become dearer.
// Most shortest paths then stay as they were.
type Worsening struct {
	Old, New *Graph
	// arcs are as Old has them.
	arcs []Arc
}

// Since returns how a graph has worsened from another, and false if anything else has changed.
func (g *Graph) Since(old *Graph) (Worsening, bool) {
	w := Worsening{Old: old, New: g}
	if !slices.Equal(old.overloaded, g.overloaded) || !slices.EqualFunc(old.shared, g.shared, slices.Equal) {
		return w, false
	}
	for r, arcs := range ByRouter(old.out) {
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
	moved, costs = w.findMoved(root, reverse)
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
	var queue Queue
	for _, r := range moved {
		for _, a := range inward[r] {
			if near := a.otherEnd(r); w.New.Accepts(near, root) {
				costs[r] = min(costs[r], costs[near]+Cost(a.Metric))
			}
		}
		if costs[r] != Unreachable {
			queue.Push(r, costs[r])
		}
	}
	w.New.settle(queue, costs, root, outward)
	w.New.slot(root, reverse).Store(&costs)
	return moved, costs
}

// findMoved returns the routers beyond a changed arc, and the old costs with those routers unreachable.
// The costs are a copy only if some router has moved.
func (w Worsening) findMoved(root Dest, reverse bool) (moved []Router, costs []Cost) {
	before := w.Old.remember(root, reverse)
	outward := w.Old.out
	if reverse {
		outward = w.Old.in
	}
	costs = before
	follow := func(a Arc, near Router) {
		far := a.otherEnd(near)
		wasShortest := before[near]+Cost(a.Metric) == before[far]
		if !wasShortest || costs[far] == Unreachable || !w.Old.Accepts(near, root) || w.Old.hasFixedCost(far, root) {
			return
		}
		if moved == nil {
			costs = slices.Clone(before)
		}
		moved = append(moved, far)
		costs[far] = Unreachable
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
	return moved, costs
}
