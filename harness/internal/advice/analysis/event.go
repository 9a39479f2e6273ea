package analysis

import (
	"context"
	"slices"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
)

// Loop is a new next hop that can close a cycle.
type Loop struct {
	Destination spf.Dest
	// Routers is a shortest such cycle, from the router with the new next hop onward.
	Routers []spf.Router
	// Region is every router that a packet can reach from the cycle and come back from, ascending.
	Region []spf.Router
}

// Loops returns the loops that can form while routers move, in any order, from the routes of one
// graph to those of another. No packet crosses an arc that the second graph lacks.
func Loops(ctx context.Context, old, current *spf.Graph) ([]Loop, error) {
	return newChange(old, current).allLoops(ctx)
}

// LoopsOf returns those of an event that finds the network converged, toward all but some shared destinations.
func LoopsOf(ctx context.Context, s scenario.State, e event.Event, leftOut []spf.Dest) ([]Loop, error) {
	old := s.ProtocolsGraph().Ignoring(leftOut...)
	c := newChange(old, s.After(e).ProtocolsGraph().Ignoring(leftOut...))
	if e.Kind == event.LinkOneWay {
		for _, failed := range e.Arcs {
			if !slices.Contains(e.Arcs, failed.Reverse()) {
				c.withdrawn = append(c.withdrawn, failed.Reverse())
			}
		}
	}
	return c.allLoops(ctx)
}

func (c *change) allLoops(ctx context.Context) ([]Loop, error) {
	old := c.views[before].Graph
	routers := slices.Collect(old.AllRouters())
	c.turning = routers
	var loops []Loop
	for dest := range old.AllDests() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for i := range c.views {
			costs := c.views[i].Graph.Toward(dest)
			c.views[i].reset(dest, func(r spf.Router) spf.Cost { return costs[r] })
		}
		c.findLoops(c.liveHops)
		regions := map[uint64][]spf.Router{}
		for _, h := range c.loops {
			id := c.union.Of(h.from)
			if regions[id] == nil {
				outside := func(r spf.Router) bool { return c.union.Of(r) != id }
				regions[id] = slices.DeleteFunc(slices.Clone(routers), outside)
			}
			loops = append(loops, Loop{Destination: dest, Routers: c.shortestCycle(h), Region: regions[id]})
		}
	}
	return loops, nil
}

// liveHops appends a router's new next hops, and those of the old whose link still carries packets.
func (c *change) liveHops(into []spf.Router, r spf.Router) []spf.Router {
	old := &c.views[before]
	current := &c.views[after]
	for a := range old.NextHops(r) {
		if _, alive := current.Graph.Arc(r, a.ID); alive || slices.Contains(c.withdrawn, a.ID) {
			into = append(into, a.To)
		}
	}
	return append(into, current.hops(r)...)
}

func (c *change) shortestCycle(h hop) []spf.Router {
	cameFrom := map[spf.Router]spf.Router{h.to: h.from}
	for queue := []spf.Router{h.to}; len(queue) > 0; queue = queue[1:] {
		for _, next := range c.liveHops(nil, queue[0]) {
			if _, seen := cameFrom[next]; !seen && c.union.Together(next, h.from) {
				cameFrom[next] = queue[0]
				queue = append(queue, next)
			}
		}
	}
	var cycle []spf.Router
	for r := cameFrom[h.from]; r != h.from; r = cameFrom[r] {
		cycle = append(cycle, r)
	}
	cycle = append(cycle, h.from)
	slices.Reverse(cycle)
	return cycle
}
