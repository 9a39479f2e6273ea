//go:build tools

package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/increments"
	"microloop/internal/spf"
)

// printSequenceLengths counts the metrics that the link's head really set, less the final one.
func printSequenceLengths(w io.Writer, networks []network) {
	header(w, "Network", "0", "≤ 1", "≤ 2", "≤ 5", "≤ 10", "Longest", "Trials that looped")
	for _, n := range networks {
		cells := []string{n.Name}
		for _, most := range []int{0, 1, 2, 5, 10} {
			short := n.trials.where(func(t *trial) bool { return t.MetricSteps-1 <= most })
			cells = append(cells, fmt.Sprintf("%.2f", 100*float64(len(short))/float64(len(n.trials))))
		}
		longest := slices.Max(n.trials.values(func(t *trial) float64 { return float64(t.MetricSteps - 1) }))
		loops := len(n.trials.where(looped))
		cells = append(cells, fmt.Sprint(longest), fmt.Sprint(loops))
		row(w, cells...)
	}
}

// printComputingTimes times the computation as it prints, since results hold no such times.
func printComputingTimes(w io.Writer, networks []network) {
	header(w, "Network", "Link: median / 80% / worst", "Router: median / 80% / worst")
	for _, n := range networks {
		state := scenario.Intact(n.Topology)
		var links, routers []float64
		for r := range spf.ByRouter(n.Routers) {
			arcs := state.Graph().Out(r)
			routers = append(routers, timeSequences(state, arcs...))
			for _, arc := range arcs {
				links = append(links, timeSequences(state, arc))
			}
		}
		spread := func(times []float64) string {
			return fmt.Sprintf("%.3f / %.3f / %.3f", percentile(times, 50), percentile(times, 80), slices.Max(times))
		}
		row(w, n.Name, spread(links), spread(routers))
	}
}

// timeSequences returns the best of three times in milliseconds, each from a graph that has no
// distances computed yet.
func timeSequences(state scenario.State, arcs ...spf.Arc) float64 {
	best := math.Inf(1)
	for range 3 {
		graph := state.Graph()
		start := time.Now()
		for _, arc := range arcs {
			increments.Sequence(graph, []spf.Arc{arc}, spf.Drained)
		}
		best = min(best, 1000*time.Since(start).Seconds())
	}
	return best
}
