// Package spf computes shortest paths with ECMP, parallel links and overloaded routers.
package spf

import (
	"cmp"
	"iter"
	"slices"
	"sync/atomic"
)

// Drained is the metric of a link under maintenance. It still forwards, but only as a last resort.
const Drained uint32 = 1<<24 - 2

// Arc is one direction of a link.
type Arc struct {
	From, To Router
	// ID tells apart the arcs that leave one router.
	ID     ArcID
	Metric uint32
}

// otherEnd returns the end of the arc that is not the given one. It does so without a branch, for speed.
func (a Arc) otherEnd(end Router) Router { return a.From + a.To - end }

// Graph is an immutable network. It remembers the distances it has computed, and is safe for
// concurrent use.
type Graph struct {
	// Risks has the shared-risk groups of the arcs that are in any, by ID. Whoever builds the graph may set it.
	Risks map[ArcID][]uint32

	out, in    [][]Arc
	overloaded []bool
	// from and to have the costs from and to each router, once they are known.
	from, to []atomic.Pointer[[]Cost]

	shared   [][]Origin
	toShared []atomic.Pointer[[]Cost]

	// departure has the last answer of DepartureFrom.
	departure *atomic.Pointer[departure]
}

// New builds a graph of as many routers as overloaded has entries. An overloaded router sends and
// receives, but carries no transit traffic.
func New(arcs []Arc, overloaded []bool) *Graph {
	n := len(overloaded)
	return &Graph{
		out:        group(arcs, n, func(a Arc) Router { return a.From }),
		in:         group(arcs, n, func(a Arc) Router { return a.To }),
		overloaded: slices.Clone(overloaded),
		from:       make([]atomic.Pointer[[]Cost], n),
		to:         make([]atomic.Pointer[[]Cost], n),
		departure:  new(atomic.Pointer[departure]),
	}
}

// group returns the arcs by one of their ends. The groups share one allocation.
func group(arcs []Arc, n int, key func(Arc) Router) [][]Arc {
	counts := make([]int, n)
	for _, a := range arcs {
		counts[key(a)]++
	}
	groups := make([][]Arc, n)
	room := make([]Arc, len(arcs))
	for r, count := range counts {
		groups[r] = room[:0:count]
		room = room[count:]
	}
	for _, a := range arcs {
		groups[key(a)] = append(groups[key(a)], a)
	}
	return groups
}

// Routers returns the number of routers.
func (g *Graph) Routers() int { return len(g.out) }

// AllRouters yields the routers in order.
func (g *Graph) AllRouters() iter.Seq[Router] { return Below(Router(g.Routers())) }

// Out returns the arcs that leave r. The caller must not change them.
func (g *Graph) Out(r Router) []Arc { return g.out[r] }

// In returns the arcs that reach r. The caller must not change them.
func (g *Graph) In(r Router) []Arc { return g.in[r] }

// Overloaded reports whether r refuses transit traffic.
func (g *Graph) Overloaded(r Router) bool { return g.overloaded[r] }

// Arcs returns a copy of all arcs.
func (g *Graph) Arcs() []Arc { return slices.Concat(g.out...) }

// Arc finds the arc with the given ID among those that leave from.
func (g *Graph) Arc(from Router, id ArcID) (Arc, bool) {
	for _, a := range g.out[from] {
		if a.ID == id {
			return a, true
		}
	}
	return Arc{}, false
}

// Replacing returns a graph in which some routers have other arcs. It shares all else with this one,
// but for the distances, and equals the graph that New would build from the arcs in order of their heads.
func (g *Graph) Replacing(out map[Router][]Arc, overloaded []bool) *Graph {
	n := len(overloaded)
	next := &Graph{
		out:        slices.Clone(g.out),
		in:         slices.Clone(g.in),
		overloaded: overloaded,
		from:       make([]atomic.Pointer[[]Cost], n),
		to:         make([]atomic.Pointer[[]Cost], n),
		departure:  new(atomic.Pointer[departure]),
	}
	for r, arcs := range out {
		next.out[r] = arcs
		if slices.Equal(arcs, g.out[r]) {
			continue
		}
		for _, a := range slices.Concat(g.out[r], arcs) {
			in := slices.DeleteFunc(slices.Clone(next.in[a.To]), func(b Arc) bool { return b.From == r })
			for _, b := range arcs {
				if b.To == a.To {
					in = append(in, b)
				}
			}
			slices.SortStableFunc(in, func(x, y Arc) int { return cmp.Compare(x.From, y.From) })
			next.in[a.To] = in
		}
	}
	return next.Sharing(g.shared)
}

// Without returns a graph that lacks some arcs.
func (g *Graph) Without(arcs []Arc) *Graph {
	next := g.Replacing(nil, g.overloaded)
	for _, gone := range arcs {
		next.out[gone.From] = withoutArc(next.out[gone.From], gone)
		next.in[gone.To] = withoutArc(next.in[gone.To], gone)
	}
	return next
}

// withoutArc leaves the list as it is, since graphs share their lists.
func withoutArc(list []Arc, gone Arc) []Arc {
	if i := slices.Index(list, gone); i >= 0 {
		return slices.Concat(list[:i], list[i+1:])
	}
	return list
}

// Overloading returns a graph in which one more router is overloaded.
func (g *Graph) Overloading(r Router) *Graph {
	overloaded := slices.Clone(g.overloaded)
	overloaded[r] = true
	return g.Replacing(nil, overloaded)
}

// AtRisk reports whether an arc is in any of some shared-risk groups.
func (g *Graph) AtRisk(a Arc, groups []uint32) bool {
	if groups == nil {
		return false
	}
	return slices.ContainsFunc(g.Risks[a.ID], func(group uint32) bool { return slices.Contains(groups, group) })
}

// FirstLANGroup is where the shared-risk groups begin that stand for LANs, as a pseudonode would.
const FirstLANGroup = 1 << 30

// OnLAN returns the arcs that leave the same interface as one, or nil if Risks has that one on no LAN.
func (g *Graph) OnLAN(arc Arc) []Arc {
	groups := g.Risks[arc.ID]
	lan := slices.IndexFunc(groups, func(group uint32) bool { return group >= FirstLANGroup })
	if lan < 0 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(g.out[arc.From]), func(a Arc) bool { return !g.AtRisk(a, groups[lan:lan+1]) })
}

// WithMetric returns a graph in which one arc has another metric.
func (g *Graph) WithMetric(arc Arc, metric uint32) *Graph { return g.WithMetrics([]Arc{arc}, metric) }

// WithMetrics does the same for several arcs.
func (g *Graph) WithMetrics(changed []Arc, metric uint32) *Graph {
	arcs := g.Arcs()
	for i, a := range arcs {
		if slices.ContainsFunc(changed, func(c Arc) bool { return c.From == a.From && c.ID == a.ID }) {
			arcs[i].Metric = metric
		}
	}
	return New(arcs, g.overloaded).Sharing(g.shared)
}
