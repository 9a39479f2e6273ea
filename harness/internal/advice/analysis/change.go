package analysis

import (
	"microloop/internal/cycles"
	"microloop/internal/spf"
)

// The two views of a change.
const (
	before = iota
	after
)

// hop is a router and one of its next hops.
type hop struct{ from, to spf.Router }

// change is the move from old routes to new ones, toward one destination at a time.
type change struct {
	views [2]view
	// withdrawn are arcs that the new view lacks, but that still carry packets.
	withdrawn []spf.ArcID
	// floor is an old cost below which no router is on a loop.
	floor spf.Cost
	// turning holds at least the routers whose new next hop is on a cycle.
	turning []spf.Router
	// loops are the new next hops that lie on a cycle, those of one router side by side.
	loops []hop
	// union has the components of old and new next hops together, and altered a mechanism's.
	union, altered cycles.Finder[spf.Router]
	locks          []lock
	walk           lisfWalk
	path           []spf.Arc
}

func newChange(old, current *spf.Graph) *change {
	n := old.Routers()
	c := &change{locks: make([]lock, n), walk: lisfWalk{cameFrom: make([]stop, 2*n)}}
	for i, g := range []*spf.Graph{old, current} {
		v := &c.views[i]
		v.Graph = g
		v.Passes = v.passes
		v.routes = make([]route, n)
	}
	return c
}

// bothHops appends the old and the new next hops of a router that may be on a loop.
func (c *change) bothHops(into []spf.Router, r spf.Router) []spf.Router {
	if c.views[before].Cost(r) < c.floor {
		return into
	}
	into = append(into, c.views[before].hops(r)...)
	return append(into, c.views[after].hops(r)...)
}

// findLoops takes a function that appends the old and new next hops of a router.
func (c *change) findLoops(union func([]spf.Router, spf.Router) []spf.Router) {
	c.union.Reset(union)
	c.loops = c.loops[:0]
	for _, r := range c.turning {
		for _, next := range c.views[after].hops(r) {
			if !c.views[before].forwards(r, next) && c.union.Together(r, next) {
				c.loops = append(c.loops, hop{r, next})
			}
		}
	}
}
