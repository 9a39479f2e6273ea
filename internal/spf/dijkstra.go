package spf

import (
	"math"
	"sync/atomic"
)

// Cost is the sum of the metrics along a path.
type Cost = int64

// Unreachable is the cost where there is no path. A few of them can be added without overflow.
const Unreachable Cost = math.MaxInt64 / 8

// From returns the cost from source to every router. The caller must not change it.
func (g *Graph) From(source Router) []Cost { return g.remember(source.Dest(), false) }

// To returns the cost from every router to dest. The caller must not change it.
// An overloaded origin has its own cost, since its neighbours can have no other through it.
func (g *Graph) To(dest Dest) []Cost { return g.remember(dest, true) }

// ToRouter returns the cost from every router to one. The caller must not change it.
func (g *Graph) ToRouter(r Router) []Cost { return g.To(r.Dest()) }

func (g *Graph) remember(root Dest, reverse bool) []Cost {
	slot := g.slot(root, reverse)
	if known := slot.Load(); known != nil {
		return *known
	}
	if d := g.departure.Load(); d != nil && d.worse && d.Old.slot(root, reverse).Load() != nil {
		_, costs := d.moved(root, reverse)
		return costs
	}
	costs := g.search(root, reverse)
	slot.Store(&costs)
	return costs
}

func (g *Graph) slot(root Dest, reverse bool) *atomic.Pointer[[]Cost] {
	switch {
	case !reverse:
		return &g.from[root]
	case g.IsShared(root):
		return &g.toShared[int(root)-g.Routers()]
	}
	return &g.to[root]
}

// Dijkstra computes afresh the costs from root, or toward it if reverse is set.
func (g *Graph) Dijkstra(root Router, reverse bool) []Cost { return g.search(root.Dest(), reverse) }

// Toward computes afresh what To returns, and does not keep it.
func (g *Graph) Toward(dest Dest) []Cost { return g.search(dest, true) }

func (g *Graph) search(root Dest, reverse bool) []Cost {
	costs := make([]Cost, g.Routers())
	for r := range costs {
		costs[r] = Unreachable
	}
	queue := make(Queue, 0, len(costs))
	for _, origin := range g.Origins(root) {
		costs[origin.Router] = origin.Cost
		queue.Push(origin.Router, origin.Cost)
	}
	arcs := g.out
	if reverse {
		arcs = g.in
	}
	g.settle(queue, costs, root, arcs)
	return costs
}

// settle lowers the costs along the arcs from the routers in the queue, until none can be lowered.
func (g *Graph) settle(queue Queue, costs []Cost, root Dest, arcs [][]Arc) {
	for len(queue) > 0 {
		r, cost := queue.Pop()
		outdated := cost > costs[r]
		if outdated || !g.Accepts(r, root) {
			continue
		}
		for _, a := range arcs[r] {
			next := a.otherEnd(r)
			through := cost + Cost(a.Metric)
			if through < costs[next] && !g.hasFixedCost(next, root) {
				costs[next] = through
				queue.Push(next, through)
			}
		}
	}
}

func (g *Graph) hasFixedCost(r Router, dest Dest) bool {
	return g.overloaded[r] && g.Originates(r, dest)
}
