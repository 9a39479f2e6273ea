package analysis_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"microloop/harness/internal/advice/advicetest"
	"microloop/harness/internal/advice/analysis"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/increments"
	"microloop/internal/segments"
	"microloop/internal/spf"
	"microloop/internal/testenv"
	"microloop/topologies"
)

// shutdown applies the definitions to one link and destination by brute force, from whole tables
// of distances and by trying every simple cycle.
type shutdown struct {
	old, next *spf.Graph
	head      spf.Router
	dest      spf.Dest
}

func (s shutdown) hops(g *spf.Graph, r spf.Router) (hops []spf.Router) {
	for _, a := range g.NextHops(r, s.dest) {
		hops = append(hops, a.To)
	}
	return hops
}

// passes reports whether some of one router's packets reach another.
func (s shutdown) passes(g *spf.Graph, from, through spf.Router) bool {
	leadsThere := func(next spf.Router) bool { return next == through || s.passes(g, next, through) }
	return slices.ContainsFunc(s.hops(g, from), leadsThere)
}

// hop is a router and one of its next hops.
type hop [2]spf.Router

// passRule reports whether router i passes a packet from j on to k. A nil rule passes all.
type passRule func(j, i, k spf.Router) bool

func (passes passRule) allRound(cycle []spf.Router) bool {
	n := len(cycle)
	for i, r := range cycle {
		if passes != nil && !passes(cycle[(i+n-1)%n], r, cycle[(i+1)%n]) {
			return false
		}
	}
	return true
}

// looping returns the hops, other than old ones, that lie on a simple cycle in which each router
// may pass a packet from the one before it to the one after.
func (s shutdown) looping(hops func(r spf.Router) []spf.Router, passes passRule) map[hop]bool {
	found := map[hop]bool{}
	var extend func(path []spf.Router)
	extend = func(path []spf.Router) {
		for _, next := range hops(path[len(path)-1]) {
			if !slices.Contains(path, next) {
				extend(append(path, next))
			} else if next == path[0] && !slices.Contains(s.hops(s.old, next), path[1]) && passes.allRound(path) {
				found[hop{path[0], path[1]}] = true
			}
		}
	}
	for r := range s.old.AllRouters() {
		extend([]spf.Router{r})
	}
	return found
}

func (s shutdown) both(r spf.Router) []spf.Router {
	return append(s.hops(s.old, r), s.hops(s.next, r)...)
}

func (s shutdown) localDelay(r spf.Router) []spf.Router {
	if r == s.head {
		return s.hops(s.old, r)
	}
	return s.both(r)
}

// plsn returns a router's next hops at the start, and after each of the three moments.
func (s shutdown) plsn(r spf.Router) [4][]spf.Router {
	old := s.hops(s.old, r)
	final := s.hops(s.next, r)
	newCost := s.next.To(s.dest)
	unsafe := func(n spf.Router) bool {
		mayFail := s.old.Overloaded(n) || s.passes(s.old, n, r) || newCost[n] >= newCost[r]
		return mayFail && !s.old.Originates(n, s.dest)
	}
	interim := slices.DeleteFunc(slices.Clone(final), unsafe)
	least := spf.Unreachable
	if len(interim) == 0 && final != nil {
		for _, a := range s.next.Out(r) {
			cost := spf.Cost(a.Metric) + newCost[a.To]
			if !unsafe(a.To) && a.Metric != spf.Drained && cost < least {
				interim = []spf.Router{a.To}
				least = cost
			}
		}
	}
	if len(interim) == 0 {
		return [4][]spf.Router{old, old, final, final}
	}
	return [4][]spf.Router{old, interim, interim, final}
}

func (s shutdown) lisf(rule string) passRule {
	return func(j, i, k spf.Router) bool {
		return slices.ContainsFunc([]*spf.Graph{s.old, s.next}, func(g *spf.Graph) bool {
			cost := g.To(s.dest)
			hops := s.hops(g, i)
			discards := map[string]bool{
				"lisf-pipo": slices.Contains(hops, j),
				"lisf-cycl": s.passes(g, i, j),
				"lisf-nofp": slices.ContainsFunc(hops, func(k spf.Router) bool { return cost[k] >= cost[j] }),
				"lisf-unin": !slices.Contains(s.hops(g, j), i),
			}
			return slices.Contains(hops, k) && !discards[rule]
		})
	}
}

func (s shutdown) left(mechanism string) int {
	switch mechanism {
	case "sr":
		return 0 // Its lists are short enough; TestSRLeavesTheLoopsWhoseListsAreTooLong has the rest.
	case "local-delay":
		return len(s.looping(s.localDelay, nil))
	case "plsn":
		all := map[hop]bool{}
		for moment := range 3 {
			during := func(r spf.Router) []spf.Router {
				stages := s.plsn(r)
				return slices.Concat(stages[moment], stages[moment+1])
			}
			maps.Copy(all, s.looping(during, nil))
		}
		return len(all)
	}
	return len(s.looping(s.both, s.lisf(mechanism)))
}

// drainOf returns the network without the subnet of an arc's link, and the arcs of the interface that it leaves.
func drainOf(top *topologies.Topology, arc spf.Arc) (g *spf.Graph, arcs []spf.Arc) {
	g = scenario.Intact(top).Graph()
	for _, id := range scenario.Names(top).Interface(arc.ID) {
		a, _ := g.Arc(arc.From, id)
		arcs = append(arcs, a)
	}
	if subnet := slices.Index(scenario.DestNames(top), top.Links[arc.ID.Link()].Subnet); subnet >= 0 {
		g = g.Ignoring(spf.Dest(subnet))
	}
	return g, arcs
}

func byDefinition(g *spf.Graph, arcs []spf.Arc) analysis.Link {
	want := analysis.Link{Arc: arcs[0]}
	for _, arc := range arcs {
		if g.Leads(arc, arc.To.Dest()) {
			want.HeadRank = max(want.HeadRank, g.Depth(arc.From, arc.To))
		}
	}
	sequence := increments.Sequence(g, arcs, spf.Drained)
	want.Intermediate = sequence[:len(sequence)-1]
	s := shutdown{old: g, next: g.WithMetrics(arcs, spf.Drained), head: arcs[0].From}
	for s.dest = range g.AllDests() {
		if !slices.ContainsFunc(arcs, func(a spf.Arc) bool { return g.IsShortest(a, s.dest) }) {
			continue
		}
		want.AffectedDestinations++
		if loops := len(s.looping(s.both, nil)); loops > 0 {
			want.LoopDestinations++
			if g.IsShared(s.dest) {
				want.LoopShared = append(want.LoopShared, s.dest)
			}
			want.PossibleLoops += loops
			for m, name := range analysis.Mechanisms {
				want.Left[m] += s.left(name)
			}
		}
	}
	return want
}

func TestLinksAgreeWithTheDefinitions(t *testing.T) {
	networks := 80
	if testenv.Long() {
		networks = 1500
	}
	var left [len(analysis.Mechanisms)]int
	for seed := range networks {
		const generator = "random:routers=12,links=%d,metrics=1..%d,asymmetric=%v,seed=%d"
		name := fmt.Sprintf(generator, 14+seed%11, 3+seed%7*3, seed%4 > 0, seed)
		top := load(t, name)
		top.Links = append(top.Links, top.Links[seed%12]) // a parallel link
		top.Links[len(top.Links)-1].Metric += uint32(seed % 2)
		if seed%5 >= 3 {
			advicetest.Enrich(top, seed, 3+seed%7*3)
		}
		for _, got := range analyse(t, top) {
			g, arcs := drainOf(top, got.Arc)
			for m := range left {
				left[m] += got.Left[m]
			}
			if (got.Segments > 0) != (got.PossibleLoops > 0) || got.Segments > 3 {
				t.Fatalf("%s: %+v", name, got)
			}
			got.Segments = 0
			if want := byDefinition(g, arcs); fmt.Sprint(got) != fmt.Sprint(want) {
				t.Fatalf("%s:\n got %+v\nwant %+v", name, got, want)
			}
			loops, err := analysis.Loops(t.Context(), g, g.WithMetrics(arcs, spf.Drained))
			if err != nil || len(loops) != got.PossibleLoops {
				t.Fatalf("%s: %+v has %d loops as an event (%v)", name, got, len(loops), err)
			}
		}
	}
	for m, mode := range analysis.Mechanisms[:4] {
		if left[m] == 0 {
			t.Errorf("the networks do not put %s to the test", mode)
		}
	}
}

// Without ECMP there is one new path, so the lists are those that the routers make.
func TestSRLeavesTheLoopsWhoseListsAreTooLong(t *testing.T) {
	left := make([]int, 4)
	networks := 12
	if testenv.Long() {
		networks = 40
	}
	for seed := range networks {
		top := load(t, fmt.Sprintf("random:routers=12,links=16,metrics=1..100000,asymmetric=true,seed=%d", seed))
		g := scenario.Intact(top).Graph()
		for most := range left {
			links, err := analysis.Links(t.Context(), top, most, nil)
			if err != nil {
				t.Fatal(err)
			}
			for _, got := range links {
				s := shutdown{old: g, next: g.WithMetric(got.Arc, spf.Drained)}
				want := 0
				longest := 0
				depth := func(r spf.Router) int {
					steering := segments.Steer(s.next, r, segments.Between(g, s.next))
					return steering.Ways(nil, s.dest, nil)[0].List.Depth()
				}
				for s.dest = range g.AllDests() {
					for loop := range s.looping(s.both, nil) {
						longest = max(longest, depth(loop[0]))
					}
					want += len(s.looping(func(r spf.Router) []spf.Router {
						if !g.Originates(r, s.dest) && depth(r) > most {
							return s.both(r)
						}
						return s.hops(g, r)
					}, nil))
				}
				left[most] += want
				if got.Left[slices.Index(analysis.Mechanisms[:], "sr")] != want || got.Segments != longest {
					t.Fatalf("seed %d, at most %d segments: %+v, want %d left and %d segments",
						seed, most, got, want, longest)
				}
			}
		}
	}
	if left[0] <= left[1] || left[1] == 0 || left[3] != 0 {
		t.Errorf("loops left by the limit: %v", left)
	}
}
