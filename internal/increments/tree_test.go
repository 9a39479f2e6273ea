package increments_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"microloop/internal/increments"
	"microloop/internal/spf"
)

// awkwardNetwork has ties and parallel links and, for some seeds, an overloaded router and a missing link.
func awkwardNetwork(seed uint64) *spf.Graph {
	g := ringWithChords(seed, 6+int(seed%5), int(seed%6), []int{2, 4, 9}[seed%3])
	if seed%4 == 1 {
		g = g.Overloading(2)
	}
	if seed%7 == 3 {
		g = g.Without(slices.DeleteFunc(g.Arcs(), func(a spf.Arc) bool { return a.ID.Link() != 4 }))
	}
	return g
}

// withSharedDests adds destinations of two or three origins, some so dear that their own paths lead on.
func withSharedDests(g *spf.Graph, seed uint64) *spf.Graph {
	random := rand.New(rand.NewPCG(seed, 1))
	shared := make([][]spf.Origin, 6)
	for i := range shared {
		for _, r := range random.Perm(g.Routers())[:2+i%2] {
			shared[i] = append(shared[i], spf.Origin{Router: spf.Router(r), Cost: random.Int64N(int64(1 + 4*i))})
		}
	}
	return g.Sharing(shared)
}

// One tree serves all arcs and destinations in turn, so that what one leaves behind would show in the next.
func TestATreeAgreesWithFreshSearches(t *testing.T) {
	for seed := range uint64(60) {
		g := withSharedDests(awkwardNetwork(seed), seed)
		tree := increments.NewTree(g)
		for dest := range g.AllDests() {
			tree.Root(dest, g.To(dest))
			for _, arc := range g.Arcs() {
				if tree.Leads(arc) != g.IsShortest(arc, dest) {
					t.Fatalf("seed %d: the tree is wrong on whether %+v leads to %d", seed, arc, dest)
				}
				if !tree.Leads(arc) {
					continue
				}
				if !g.IsShared(dest) && tree.Depth(arc.From) != g.Depth(arc.From, dest.Owner()) {
					t.Fatalf("seed %d: the depth of %d toward %d is wrong", seed, arc.From, dest)
				}
				checkRaise(t, g, tree, arc, dest, arc.Metric+1+uint32(seed%16))
			}
		}
	}
}

// checkRaise requires that a step loops exactly if it spans a hazard, and that no hazard is redundant.
func checkRaise(t *testing.T, g *spf.Graph, tree *increments.Tree, arc spf.Arc, dest spf.Dest, target uint32) {
	hazards := tree.Raise([]spf.Arc{arc}, target)
	final := g.WithMetric(arc, target)
	if loops := loopsToward(dest, g, final); loops != (hazards != nil) {
		t.Fatalf("raising %+v to %d has the hazards %v toward %d", arc, target, hazards, dest)
	}
	if hazards == nil {
		return
	}
	var graphs []*spf.Graph
	for metric := arc.Metric; metric <= target; metric++ {
		graphs = append(graphs, g.WithMetric(arc, metric))
	}
	loops := func(low, high uint32) bool {
		return loopsToward(dest, graphs[low-arc.Metric], graphs[high-arc.Metric])
	}
	for low := arc.Metric; low < target; low++ {
		for high := low + 1; high <= target; high++ {
			spanned := func(h increments.Hazard) bool { return low <= h.Low && h.High <= high }
			if loops(low, high) != slices.ContainsFunc(hazards, spanned) {
				t.Fatalf("%+v toward %d: %v misjudge the step from %d to %d", arc, dest, hazards, low, high)
			}
		}
	}
	for _, h := range hazards {
		if loops(h.Low+1, h.High) || loops(h.Low, h.High-1) {
			t.Fatalf("%+v toward %d: one of %v holds another", arc, dest, hazards)
		}
	}
	turning := tree.Turning(nil)
	for r := range g.AllRouters() {
		if want := final.To(dest)[r]; tree.Cost(r) != want {
			t.Fatalf("%+v at %d: the cost of %d toward %d is %d, not %d", arc, target, r, dest, tree.Cost(r), want)
		}
		count := len(slices.DeleteFunc(slices.Clone(turning), func(other spf.Router) bool { return other != r }))
		if count > 1 || (count == 1) != turnsBack(g, final, arc.From, r, dest) {
			t.Fatalf("%+v at %d, toward %d: the turning routers %v are wrong on %d", arc, target, dest, turning, r)
		}
	}
}

// turnsBack reports whether a router gains a next hop that was farther from the destination than the head.
func turnsBack(old, final *spf.Graph, head, r spf.Router, dest spf.Dest) bool {
	costs := old.To(dest)
	return slices.ContainsFunc(final.NextHops(r, dest), func(a spf.Arc) bool {
		isNew := !slices.ContainsFunc(old.NextHops(r, dest), func(b spf.Arc) bool { return sameID(a, b) })
		return isNew && costs[a.To] > costs[head]
	})
}

func TestIntermediateMetricsLieStrictlyWithinEveryHazard(t *testing.T) {
	for _, c := range []struct {
		hazards []increments.Hazard
		want    []uint32
	}{
		{[]increments.Hazard{{Low: 3, High: 9}, {Low: 1, High: 5}}, []uint32{4}},
		{[]increments.Hazard{{Low: 1, High: 4}, {Low: 3, High: 9}}, []uint32{2, 4}},
		{[]increments.Hazard{{Low: 1, High: 20}, {Low: 2, High: 5}, {Low: 6, High: 9}}, []uint32{3, 7}},
	} {
		if got := increments.Intermediate(c.hazards); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v, want %v", c.hazards, got, c.want)
		}
	}
}
