package analysis

import "slices"

// lisfRule reports whether router i, by its own view, discards a packet from neighbour j.
type lisfRule func(v *view, j, i int) bool

// lisfRules are PIPO, CYCL, NOFP and UNIN, of the LISF paper's section 3.2.
var lisfRules = [...]lisfRule{
	func(v *view, j, i int) bool { return v.forwards(i, j) },
	func(v *view, j, i int) bool { return v.passes(i, j) },
	func(v *view, j, i int) bool {
		return slices.ContainsFunc(v.hops(i), func(k int) bool { return v.cost(k) >= v.cost(j) })
	},
	func(v *view, j, i int) bool { return !v.forwards(j, i) },
}

// stop is a router that has accepted a packet by one of its views.
type stop struct {
	router, view int
}

// lisfWalk is the room for a breadth-first search over stops.
type lisfWalk struct {
	stops []stop
	// cameFrom indexes stops.
	cameFrom []int
}

// survives reports whether some mix of old and new routers lets a packet circle over a new next hop
// with no router discarding it.
func (c *change) survives(loop hop, discards lisfRule) bool {
	return c.survivesWith(loop, discards, []stop{{loop.from, after}})
}

// survivesWith holds some routers to one view. A walk that needs another router to be both old and
// new cannot last, so it then tries that router each way.
func (c *change) survivesWith(loop hop, discards lisfRule, held []stop) bool {
	last := c.circle(loop, discards, held)
	if last < 0 {
		return false
	}
	var passed []stop
	for i := last; i > 0; i = c.walk.cameFrom[i] {
		s := c.walk.stops[i]
		if other := (stop{s.router, 1 - s.view}); slices.Contains(passed, other) {
			return c.survivesWith(loop, discards, append(held, s)) || c.survivesWith(loop, discards, append(held, other))
		}
		passed = append(passed, s)
	}
	return true
}

// circle returns the last stop of a walk that leaves over the hop and is accepted back, or -1.
func (c *change) circle(loop hop, discards lisfRule, held []stop) int {
	w := &c.walk
	w.stops, w.cameFrom = append(w.stops[:0], held[0]), append(w.cameFrom[:0], -1)
	for i := 0; i < len(w.stops); i++ {
		at := w.stops[i]
		for _, next := range c.views[at.view].hops(at.router) {
			if i == 0 && next != loop.to || !c.union.together(next, loop.from) {
				continue
			}
			for view := range c.views {
				s := stop{next, view}
				if slices.Contains(held, stop{next, 1 - view}) || discards(&c.views[view], at.router, next) {
					continue
				}
				if next == loop.from {
					return i
				}
				if !slices.Contains(w.stops, s) {
					w.stops, w.cameFrom = append(w.stops, s), append(w.cameFrom, i)
				}
			}
		}
	}
	return -1
}
