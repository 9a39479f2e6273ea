package analysis_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"microloop/harness/internal/advice/advicetest"
	"microloop/harness/internal/advice/analysis"
	"microloop/internal/segments"
	"microloop/internal/spf"
	"microloop/topologies"
)

// steeredByRouters returns the longest list that routers push on a loop's hop when an interface is drained, and
// how many loops remain if they can push only one segment.
func steeredByRouters(g *spf.Graph, arcs []spf.Arc) (longest, left int) {
	s := shutdown{old: g, next: g.WithMetrics(arcs, spf.Drained)}
	obstacles := segments.Between(g, s.next)
	for s.dest = range g.AllDests() {
		loops := s.looping(s.both, nil)
		plain := map[spf.Router][]spf.Router{}
		for loop := range loops {
			for _, way := range segments.Steer(s.next, loop[0], obstacles).Ways(nil, s.dest, nil) {
				if way.Arc.To != loop[1] {
					continue
				}
				longest = max(longest, way.List.Depth())
				if way.List.Depth() > 1 {
					plain[loop[0]] = append(plain[loop[0]], loop[1])
				}
			}
		}
		used := func(r spf.Router) []spf.Router { return slices.Concat(s.hops(g, r), plain[r]) }
		left += len(s.looping(used, nil))
	}
	return longest, left
}

func requireDepthsOfRouters(t *testing.T, top *topologies.Topology) {
	t.Helper()
	links, err := analysis.Links(t.Context(), top, 1, nil)
	if err != nil {
		t.Fatal(err)
	}
	sr := slices.Index(analysis.Mechanisms[:], "sr")
	for _, got := range links {
		if got.PossibleLoops == 0 {
			continue
		}
		longest, left := steeredByRouters(drainOf(top, got.Arc))
		if got.Segments != longest || got.Left[sr] != left {
			t.Fatalf("%s: %+v, want %d segments and %d left", top.Name, got, longest, left)
		}
	}
}

func TestAmongEqualPathsSRHasTheDepthsOfTheRoutersInAnyOrderOfLinks(t *testing.T) {
	for seed := range uint64(60) {
		top := load(t, fmt.Sprintf("random:routers=12,links=17,metrics=1..4,asymmetric=%v,seed=%d", seed%2 == 0, seed))
		if seed%5 >= 3 {
			advicetest.Enrich(top, int(seed), 4)
		}
		requireDepthsOfRouters(t, top)
		swap := func(i, j int) { top.Links[i], top.Links[j] = top.Links[j], top.Links[i] }
		rand.New(rand.NewPCG(seed, 0)).Shuffle(len(top.Links), swap)
		requireDepthsOfRouters(t, top)
	}
}
