package spf

import (
	"iter"
	"slices"
	"sync/atomic"
)

// Origin is a router that delivers a destination's packets, with the cost that it adds to a path.
// It delivers all that reaches it, even if its cheapest path would lead on to another origin.
type Origin struct {
	Router Router
	Cost   Cost
}

// Sharing gives a new graph its shared destinations: those beside the routers' own, each with its origins.
// They are numbered on from the routers. It returns the graph.
func (g *Graph) Sharing(shared [][]Origin) *Graph {
	g.shared = shared
	g.toShared = make([]atomic.Pointer[[]Cost], len(shared))
	return g
}

// Shared returns the origins of each shared destination. The caller must not change them.
func (g *Graph) Shared() [][]Origin { return g.shared }

// Ignoring returns a graph in which some shared destinations have no origin. The rest keep their numbers.
func (g *Graph) Ignoring(dests ...Dest) *Graph {
	if len(dests) == 0 {
		return g
	}
	shared := slices.Clone(g.shared)
	for _, dest := range dests {
		shared[int(dest)-g.Routers()] = nil
	}
	return g.Replacing(nil, g.overloaded).Sharing(shared)
}

// Dests returns the number of destinations.
func (g *Graph) Dests() int { return g.Routers() + len(g.shared) }

// AllDests yields the destinations in order.
func (g *Graph) AllDests() iter.Seq[Dest] { return Below(Dest(g.Dests())) }

// IsShared reports whether a destination is no router's own.
func (g *Graph) IsShared(dest Dest) bool { return int(dest) >= g.Routers() }

// Origins returns those of a destination. The caller must not change them.
func (g *Graph) Origins(dest Dest) []Origin {
	if g.IsShared(dest) {
		return g.shared[int(dest)-g.Routers()]
	}
	return []Origin{{Router: dest.Owner()}}
}

// Originates reports whether a router delivers a destination's packets itself.
func (g *Graph) Originates(r Router, dest Dest) bool {
	if !g.IsShared(dest) {
		return r == dest.Owner()
	}
	return slices.ContainsFunc(g.Origins(dest), func(o Origin) bool { return o.Router == r })
}

// Accepts reports whether a router may be sent packets for a destination.
func (g *Graph) Accepts(r Router, dest Dest) bool { return !g.overloaded[r] || g.Originates(r, dest) }

// Cost returns To(dest)[source], but needs only the costs from the source, as a router does.
func (g *Graph) Cost(source Router, dest Dest) Cost { return g.costBy(g.From(source), source, dest) }

func (g *Graph) costBy(costs []Cost, source Router, dest Dest) Cost {
	if !g.IsShared(dest) {
		return costs[dest]
	}
	least := Unreachable
	for _, origin := range g.Origins(dest) {
		if origin.Router == source && g.overloaded[source] {
			return origin.Cost
		}
		least = min(least, costs[origin.Router]+origin.Cost)
	}
	return least
}

// Nearest yields the origins that the shortest paths from a router end at.
func (g *Graph) Nearest(source Router, dest Dest) iter.Seq[Router] {
	return g.NearestBy(g.From(source), source, dest)
}

// NearestBy is Nearest for a caller that has the costs from the source.
func (g *Graph) NearestBy(costs []Cost, source Router, dest Dest) iter.Seq[Router] {
	return func(yield func(Router) bool) {
		least := g.costBy(costs, source, dest)
		for _, origin := range g.Origins(dest) {
			isNearest := least != Unreachable && costs[origin.Router]+origin.Cost == least
			if isNearest && !yield(origin.Router) {
				return
			}
		}
	}
}

// Resharing returns the graph with other origins for some of its shared destinations. The distances
// that it knows to the rest are kept.
func (g *Graph) Resharing(shared [][]Origin) *Graph {
	if slices.EqualFunc(shared, g.shared, slices.Equal) {
		return g
	}
	next := g.Replacing(nil, g.overloaded).Sharing(shared)
	for r := range g.to {
		next.to[r].Store(g.to[r].Load())
		next.from[r].Store(g.from[r].Load())
	}
	for i, origins := range shared {
		if slices.Equal(origins, g.shared[i]) {
			next.toShared[i].Store(g.toShared[i].Load())
		}
	}
	return next
}
