// Package increments finds the shortest sequence of metrics that takes a link from one value to
// another with no transient loop. Sections and algorithms are those of Clad, Mérindol, Pansiot,
// Francois and Bonaventure, "Graceful convergence in link-state IP networks".
package increments

import (
	"cmp"
	"slices"

	"microloop/internal/spf"
)

// Sequence returns the metrics to give one interface, in order, to move it from its metric to target.
// Each step is safe for every destination, and no shorter sequence is. The last metric is target; there
// is none if the interface has it already. Its arcs, of which a LAN has several, share their head and metric.
func Sequence(g *spf.Graph, arcs []spf.Arc, target uint32) []uint32 {
	first := arcs[0]
	if target == first.Metric {
		return nil
	}
	// Section II: a decrease is an increase played backward.
	low := min(first.Metric, target)
	high := max(first.Metric, target)
	if known, _ := g.Arc(first.From, first.ID); known.Metric != low {
		g = g.WithMetrics(arcs, low)
	}
	arcs = slices.Clone(arcs)
	for i := range arcs {
		arcs[i].Metric = low
	}
	var hazards []Hazard
	tree := NewTree(g)
	for dest := range g.AllDests() {
		carries := func(a spf.Arc) bool { return g.Crosses(a.From, dest, a) }
		if slices.ContainsFunc(arcs, carries) {
			tree.Root(dest, g.To(dest))
			hazards = append(hazards, tree.Raise(arcs, high)...)
		}
	}
	metrics := Intermediate(hazards)
	if target == low {
		slices.Reverse(metrics)
	}
	return append(metrics, target)
}

// Hazard is a loop that can form when one step goes from Low or less to High or more. Any metric
// strictly between the two, the paper's metric interval, avoids it.
type Hazard struct {
	Low, High uint32
}

// Intermediate returns the fewest metrics, ascending, that avoid all hazards of one arc. It is
// Algorithm 4, the greedy sequential walk over the merged sequence of every Low+1. It sorts hazards.
func Intermediate(hazards []Hazard) []uint32 {
	slices.SortFunc(hazards, func(a, b Hazard) int { return cmp.Compare(a.Low, b.Low) })
	var metrics []uint32
	var unsafeFrom uint32
	for _, h := range hazards {
		if next := h.Low + 1; next < unsafeFrom {
			metrics[len(metrics)-1] = next
			unsafeFrom = min(unsafeFrom, h.High)
		} else {
			metrics = append(metrics, next)
			unsafeFrom = h.High
		}
	}
	return metrics
}
