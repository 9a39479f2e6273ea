package plan

import (
	"slices"
	"testing"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/internal/testenv"
	"microloop/internal/timing"
	"microloop/topologies"
)

// busiestArc returns the one that is on the shortest paths of the most pairs of routers.
func busiestArc(g *spf.Graph) spf.Arc {
	arcs := g.Arcs()
	pairs := make([]int, len(arcs))
	for i, a := range arcs {
		sources, dests := 0, 0
		for r := range g.AllRouters() {
			if g.Uses(r, a) {
				sources++
			}
			if g.Leads(a, r.Dest()) {
				dests++
			}
		}
		pairs[i] = sources * dests
	}
	return arcs[slices.Index(pairs, slices.Max(pairs))]
}

// BenchmarkRealNetwork reads a database of 591 routers, and plans for its busiest link and its largest router.
func BenchmarkRealNetwork(b *testing.B) {
	path := testenv.Shared(b, "data", "databases", "bird", "ospf-state.txt")
	load := func(b *testing.B) *topologies.Topology {
		top, err := topologies.Load(path, topologies.Options{})
		if err != nil {
			b.Fatal(err)
		}
		return top
	}
	top := load(b)
	g := scenario.Intact(top).Graph()
	busiest := busiestArc(g)
	byLinks := func(x, y spf.Router) int { return len(g.Out(x)) - len(g.Out(y)) }
	hub := slices.MaxFunc(slices.Collect(g.AllRouters()), byLinks)
	link := event.Join(scenario.Names(top).ArcWords(busiest.ID)...)
	router := event.Join(top.Routers[hub].Name)
	for _, c := range []struct {
		name, event string
		together    bool
	}{
		{"link-down", "link-down " + link, false},
		{"link-up", "link-up " + link, false},
		{"router-down", "router-down " + router, false},
		{"router-up", "router-up " + router, false},
		{"router-down-together", "router-down " + router, true},
		{"router-up-together", "router-up " + router, true},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				top := load(b)
				events, err := scenario.Parse(top, c.event)
				if err != nil {
					b.Fatal(err)
				}
				w, err := NewWindow(b.Context(), top, events, OSPF, c.together)
				if err != nil {
					b.Fatal(err)
				}
				w.Wait(timing.Default())
				b.ReportMetric(float64(Count(w.Steps())), "steps")
			}
		})
	}
}
