package increments_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"microloop/internal/increments"
	"microloop/internal/spf"
)

// safe is the definition: for no destination do the next hops of two graphs form a cycle.
func safe(before, after *spf.Graph) bool {
	for dest := range before.AllDests() {
		if loopsToward(dest, before, after) {
			return false
		}
	}
	return true
}

func loopsToward(dest spf.Dest, before, after *spf.Graph) bool {
	entered := make([]bool, before.Routers())
	left := make([]bool, before.Routers())
	var loops func(r spf.Router) bool
	loops = func(r spf.Router) bool {
		if entered[r] {
			return !left[r]
		}
		entered[r] = true
		for _, hop := range slices.Concat(before.NextHops(r, dest), after.NextHops(r, dest)) {
			if loops(hop.To) {
				return true
			}
		}
		left[r] = true
		return false
	}
	for r := range before.AllRouters() {
		if loops(r) {
			return true
		}
	}
	return false
}

// linkArcs returns both directions of link k, which joins the routers a and b.
func linkArcs(k, a, b int, there, back uint32) []spf.Arc {
	ids := spf.ArcsOf(k)
	return []spf.Arc{
		{From: spf.Router(a), To: spf.Router(b), ID: ids[0], Metric: there},
		{From: spf.Router(b), To: spf.Router(a), ID: ids[1], Metric: back},
	}
}

// fewestSteps searches breadth first through all the metrics given, from the first to the last.
func fewestSteps(g *spf.Graph, arcs []spf.Arc, metrics []uint32) int {
	graphs := make([]*spf.Graph, len(metrics))
	steps := map[int]int{0: 0}
	for i, m := range metrics {
		graphs[i] = g.WithMetrics(arcs, m)
	}
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for next := range metrics {
			if _, seen := steps[next]; !seen && safe(graphs[queue[0]], graphs[next]) {
				steps[next] = steps[queue[0]] + 1
				queue = append(queue, next)
			}
		}
	}
	return steps[len(metrics)-1]
}

// drawGraph gives a ring with chords and perhaps a LAN: asymmetric, with parallel and drained arcs, overloaded
// routers and shared destinations. It also gives the arcs of each interface.
func drawGraph(t *rapid.T) (g *spf.Graph, interfaces [][]spf.Arc) {
	n := rapid.IntRange(3, 9).Draw(t, "routers")
	metric := rapid.SampledFrom([]uint32{1, 1, 2, 2, 3, 3, 4, 5, 1, 2, 3, 4, 5, spf.Drained})
	var arcs []spf.Arc
	for k := range n + rapid.IntRange(0, 4).Draw(t, "chords") {
		a := k % n
		b := (k + 1) % n
		if k >= n {
			b = (a + rapid.IntRange(1, n-1).Draw(t, "span")) % n
		}
		arcs = append(arcs, linkArcs(k, a, b, metric.Draw(t, "metric"), metric.Draw(t, "back"))...)
	}
	interfaces = slices.Collect(slices.Chunk(slices.Clone(arcs), 1))
	members := rapid.SliceOfNDistinct(rapid.IntRange(0, n-1), 0, min(n, 4), rapid.ID).Draw(t, "members")
	metrics := rapid.SliceOfN(metric, len(members), len(members)).Draw(t, "members' metrics")
	onLAN := make([][]spf.Arc, len(members))
	for i := range members {
		for j := range i {
			link := linkArcs(len(arcs)/2, members[i], members[j], metrics[i], metrics[j])
			arcs = append(arcs, link...)
			onLAN[i] = append(onLAN[i], link[0])
			onLAN[j] = append(onLAN[j], link[1])
		}
	}
	if len(members) > 1 {
		interfaces = slices.Concat(onLAN, onLAN, interfaces)
	}
	overloaded := make([]bool, n)
	if r := rapid.IntRange(-2*n, n-1).Draw(t, "overloaded"); r >= 0 && rapid.Bool().Draw(t, "set") {
		overloaded[r] = true
	}
	return withSharedDests(spf.New(arcs, overloaded), rapid.Uint64().Draw(t, "destinations")), interfaces
}

func TestSequenceIsSafeAndNoShorterOneExists(t *testing.T) {
	const longestPath = 62
	rapid.Check(t, func(t *rapid.T) {
		g, interfaces := drawGraph(t)
		arcs := slices.Clone(rapid.SampledFrom(interfaces).Draw(t, "interface"))
		target := rapid.SampledFrom([]uint32{spf.Drained, spf.Drained, 30, 12, 7, 1}).Draw(t, "target")
		if rapid.Bool().Draw(t, "backward") {
			g = g.WithMetrics(arcs, target)
			start := target
			target = arcs[0].Metric
			for i := range arcs {
				arcs[i].Metric = start
			}
		}
		arc := arcs[0]
		sequence := increments.Sequence(g, arcs, target)
		at := arc.Metric
		for _, m := range sequence {
			if !safe(g.WithMetrics(arcs, at), g.WithMetrics(arcs, m)) {
				t.Fatalf("%v: the step from %d to %d can loop", sequence, at, m)
			}
			at = m
		}
		if at != target || target == arc.Metric && sequence != nil {
			t.Fatalf("%v does not lead from %d to %d", sequence, arc.Metric, target)
		}
		if len(sequence) < 2 {
			return
		}
		// Paths tie only where the metric is within a path's length of 0 or of a drained arc's.
		metrics := []uint32{arc.Metric}
		for m := range uint32(longestPath) {
			metrics = append(metrics, m+1, spf.Drained-m)
		}
		if fewest := fewestSteps(g, arcs, append(metrics, target)); fewest != len(sequence) {
			t.Fatalf("%v has %d steps, but %d are enough", sequence, len(sequence), fewest)
		}
	})
}
