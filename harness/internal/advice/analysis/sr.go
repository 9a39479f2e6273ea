package analysis

import (
	"slices"

	"microloop/internal/segments"
	"microloop/internal/spf"
)

// leftBySR gives each loop's new next hop its list. It returns the longest, and how many loops remain
// if the hops whose lists have more than so many segments are used plainly.
func (c *change) leftBySR(obstacles segments.Obstacles, most int) (left, longest int) {
	var plain []hop
	for _, loop := range c.loops {
		depth := c.fewestSegments(obstacles, loop)
		longest = max(longest, depth)
		if depth > most {
			plain = append(plain, loop)
		}
	}
	c.altered.Reset(func(into []spf.Router, r spf.Router) []spf.Router {
		for _, h := range plain {
			if h.from == r {
				into = append(into, h.to)
			}
		}
		return append(into, c.views[before].hops(r)...)
	})
	for _, loop := range plain {
		if c.altered.Together(loop.from, loop.to) {
			left++
		}
	}
	return left, longest
}

// fewestSegments returns the depth of the shortest list along any of the new paths that begin with a hop.
func (c *change) fewestSegments(obstacles segments.Obstacles, h hop) int {
	path := c.newPath(h)
	current := &c.views[after]
	list := obstacles.List(path, current.Dest, current.Cost(path[len(path)-1].To))
	if !segments.Improvable(list) || !slices.ContainsFunc(path[1:], c.hasEqual) {
		return list.Depth()
	}
	paths := segments.Paths{Start: h.to, Dest: current.Dest, Onward: c.newArcs, Remaining: current.Cost}
	if shorter, found := obstacles.Fewest(paths, list.Depth()-1, nil); found {
		return shorter.Depth()
	}
	return list.Depth()
}

// hasEqual reports whether the head of an arc has more than one new next hop.
func (c *change) hasEqual(a spf.Arc) bool { return len(c.views[after].hops(a.From)) > 1 }

// newArcs returns the arcs on which a router forwards after the change.
func (c *change) newArcs(r spf.Router) []spf.Arc { return slices.Collect(c.views[after].NextHops(r)) }

// newPath returns the first of the new paths that begin with a hop. Its arcs have only their ends and metrics.
func (c *change) newPath(h hop) []spf.Arc {
	current := &c.views[after]
	c.path = c.path[:0]
	for {
		metric := current.Cost(h.from) - current.Cost(h.to)
		c.path = append(c.path, spf.Arc{From: h.from, To: h.to, Metric: uint32(metric)})
		if current.Delivers(h.to) {
			return c.path
		}
		h = hop{from: h.to, to: current.hops(h.to)[0]}
	}
}
