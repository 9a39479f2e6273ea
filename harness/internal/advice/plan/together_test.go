package plan

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"microloop/harness/internal/advice/analysis"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/increments"
	"microloop/internal/spf"
	"microloop/internal/testenv"
	"microloop/topologies"
)

func withFloor(t testing.TB, name string) *topologies.Topology {
	if strings.Contains(name, "/") {
		name = testenv.Shared(t, "data", name)
	}
	network, err := topologies.Load(name, topologies.Options{Fractions: "floor"})
	if err != nil {
		t.Fatal(err)
	}
	return network
}

// longestTogether plans, and so checks, an event of every router, and returns the most steps in Moves.
func longestTogether(t testing.TB, network *topologies.Topology, kind event.Kind, protocol Protocol) (longest int) {
	for r := range spf.ByRouter(network.Routers) {
		s := scenario.Scenario{{Kind: kind, Router: r}}
		p, err := Together(t.Context(), s.States(network)[0], s[0], protocol)
		if err != nil {
			t.Fatalf("%s of %s: %v", kind, network.Routers[r].Name, err)
		}
		longest = max(longest, Count(p.Moves))
	}
	return longest
}

func TestTheLongestPlansOfARoutersLinksTogether(t *testing.T) {
	for _, c := range []struct {
		name string
		most int
	}{
		{"abilene", 3},
		{"geant/geant.ntf", 3},
		{"rocketfuel/1755/weights.intra", 7},
		{"rocketfuel/3967/weights.intra", 10},
	} {
		network := withFloor(t, c.name)
		down := longestTogether(t, network, event.RouterDown, ISIS)
		up := longestTogether(t, network, event.RouterUp, ISIS)
		t.Logf("%s: %d steps", c.name, down)
		if down == 0 || down > c.most || up != down {
			t.Errorf("%s: %d steps down and %d up", c.name, down, up)
		}
	}
}

// Under IS-IS this router needs no step. Under OSPF the path S X Y must first be longer than S R Y.
func TestTogetherUnderOSPFEmptiesTheRouterFirst(t *testing.T) {
	for events, want := range map[string]string{
		"router-down X": "| XY=3 & XS=3 | overload:X",
		"router-up X":   "XY=3 & XS=3 clear:X | XY=1 & XS=1 |",
	} {
		before, e := lastEvent(t, square, events)
		p, err := Together(t.Context(), before, e, OSPF)
		if err != nil {
			t.Fatal(err)
		}
		if got := spelled(p); got != want {
			t.Errorf("%s: got %s, want %s", events, got, want)
		}
	}
}

func TestTogetherUnderOSPFHasAsManyStepsUpAsDown(t *testing.T) {
	for seed := range 40 {
		const generator = "random:routers=12,links=18,metrics=1..9,asymmetric=%v,seed=%d"
		network := withFloor(t, fmt.Sprintf(generator, seed%2 == 0, seed))
		down := longestTogether(t, network, event.RouterDown, OSPF)
		if down == 0 || down != longestTogether(t, network, event.RouterUp, OSPF) {
			t.Errorf("seed %d: %d steps down", seed, down)
		}
	}
	narrow := ISIS
	narrow.MaxMetric = 2100
	s, _ := scenario.Parse(withFloor(t, "abilene"), "router-down KSCY")
	_, err := Together(t.Context(), s.States(withFloor(t, "abilene"))[0], s[0], narrow)
	if err == nil || !strings.Contains(err.Error(), "above the maximum of 2100") {
		t.Errorf("got %v", err)
	}
}

// BenchmarkTogether times, in turns and on one core, the analysis of Sprint, the steps of all its
// routers, and their whole plans with each step checked. Each computes the intact network's distances once.
func BenchmarkTogether(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	network := withFloor(b, "rocketfuel/1239/weights.intra")
	took := map[string]time.Duration{}
	for b.Loop() {
		for name, work := range map[string]func(){
			"analyze": func() { _, _ = analysis.Links(b.Context(), network, trial.DefaultSegments, nil) },
			"checked": func() {
				intact := inService(scenario.Intact(network), ISIS)
				g := intact.graph()
				for dest := range g.AllDests() {
					g.To(dest)
				}
				for r := range spf.ByRouter(network.Routers) {
					down := event.Event{Kind: event.RouterDown, Router: r}
					p := newPlanner(b.Context(), intact, down)
					p.graph = g
					if _, err := p.make(true); err != nil {
						b.Fatal(err)
					}
				}
			},
			"steps": func() {
				g := scenario.Intact(network).Graph()
				for r := range g.AllRouters() {
					increments.Together(g, r, false)
				}
			},
		} {
			began := time.Now()
			work()
			took[name] += time.Since(began)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(took["analyze"].Seconds()*1000/float64(b.N), "analyze-ms")
	b.ReportMetric(float64(took["steps"])/float64(took["analyze"]), "steps/analyze")
	b.ReportMetric(float64(took["checked"])/float64(took["analyze"]), "checked/analyze")
}
