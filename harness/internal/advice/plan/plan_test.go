package plan

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"microloop/harness/internal/advice/analysis"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/topologies"
)

func planFor(t *testing.T, file, event string, protocol Protocol) (*Plan, error) {
	t.Helper()
	before, e := lastEvent(t, file, event)
	return New(t.Context(), before, e, protocol)
}

const square = "X Y 1\nX S 1\nY R 1\nS R 2\n"

func drawEvent(t *rapid.T, top *topologies.Topology) string {
	link := func() string {
		return event.Join(scenario.LinkWords(top, rapid.IntRange(0, len(top.Links)-1).Draw(t, "link"))...)
	}
	kinds := []string{"link-down", "link-up", "metric", "router-down", "router-up"}
	kind := rapid.SampledFrom(kinds).Draw(t, "kind")
	switch {
	case kind == "metric":
		metric := rapid.IntRange(1, 30)
		return fmt.Sprint("metric ", link(), " ", metric.Draw(t, "forth"), metric.Draw(t, "back"))
	case event.Kind(kind).OnRouter():
		return kind + " " + rapid.SampledFrom(top.RouterNames()).Draw(t, "router")
	case rapid.Bool().Draw(t, "set"):
		return kind + " " + link() + " + " + link()
	default:
		return kind + " " + link()
	}
}

// TestEveryStepIsSafeAndTheLastReachesTheGoal judges by another package's search for loops. That no
// shorter sequence exists is shown where the sequences are computed.
func TestEveryStepIsSafeAndTheLastReachesTheGoal(outer *testing.T) {
	rapid.Check(outer, func(t *rapid.T) {
		top, err := topologies.Load(fmt.Sprintf("random:routers=10,links=%d,metrics=1..9,asymmetric=true,seed=%d",
			rapid.IntRange(10, 18).Draw(t, "links"), rapid.IntRange(0, 9999).Draw(t, "seed")), topologies.Options{})
		if err != nil {
			t.Fatal(err)
		}
		s, err := scenario.Parse(top, drawEvent(t, top))
		if err != nil {
			t.Fatal(err)
		}
		protocol := rapid.SampledFrom([]Protocol{ISIS, OSPF}).Draw(t, "protocol")
		states := s.States(top)
		p, err := New(outer.Context(), states[0], s[0], protocol)
		if err != nil {
			t.Fatal(err)
		}
		at := states[0]
		goal := states[1]
		for arc := range spf.ByArc(at.Metrics) {
			at.Metrics[arc] = min(at.Metric(arc), protocol.MaxMetric)
		}
		clear(at.Idle)
		for i, step := range p.Steps() {
			old := inService(at, protocol).graph()
			if step.Action == SetMetric {
				at.Metrics[step.Arc] = step.Metric
			} else {
				at.Overloaded[step.Router] = step.Action == SetOverload
			}
			next := inService(at, protocol).graph()
			if loops, err := analysis.Loops(outer.Context(), old, next); err != nil || loops != nil {
				t.Fatalf("step %d of %v can loop: %v (%v)", i+1, p.Steps(), loops, err)
			}
		}
		for arc, got := range spf.ByArc(at.Metrics) {
			want := min(goal.Metric(arc), protocol.MaxMetric)
			if from, _ := scenario.Ends(top, arc); goal.Overloaded[from] {
				want = protocol.MaxMetric
			}
			if got != want || !slices.Equal(at.Overloaded, goal.Overloaded) {
				t.Fatalf("%v leaves arc %d at %d, not %d, and overload at %v", p.Steps(), arc, got, want, at.Overloaded)
			}
		}
	})
}

func TestTheCheckRefusesAnUnsafeStep(t *testing.T) {
	whole, err := planFor(t, square, "link-down X Y", ISIS)
	if err != nil {
		t.Fatal(err)
	}
	p := newPlanner(t.Context(), whole.start, whole.Event)
	p.apply(&p.Moves, Step{Action: SetMetric, Metric: spf.Drained})
	if p.err == nil || !strings.Contains(p.err.Error(), `a step on "X" can loop packets for "Y"`) {
		t.Errorf("draining X Y at once gave %v", p.err)
	}
}

func TestAnIncreaseGoesBeforeADecrease(t *testing.T) {
	p, err := planFor(t, square, "metric S R 1 9", ISIS)
	if err != nil || fmt.Sprint(p.Steps()) != "[{0 3 7 9 false} {0 2 6 1 false}]" {
		t.Errorf("got %v, %v", p, err)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ file, event, want string }{
		{square, "link-fail X Y", "is sudden"},
		{square, "metric X Y 70000", "the metric 70000 is above the maximum of 65535 for OSPF"},
		{square + "Y S 70000", "link-down X Y", `the link from "Y" to "S" has metric 70000`},
		{"A B 1\nB C 40000\nC A 40000", "link-down A B", "still carries traffic"},
		{"A B 1\nB C 40000\nC A 40000", "link-up A B", "still carries traffic"},
		{"A B 1\nB C 1\nC D 60000\nD A 60000", "router-down B", "still carries traffic"},
	} {
		if _, err := planFor(t, c.file, c.event, OSPF); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.event, err, c.want)
		}
	}
}

func TestCutsOff(t *testing.T) {
	for event, want := range map[string]bool{
		"link-down X Y":                      false,
		"link-down R Z":                      true,
		"router-down R":                      true,
		"router-down Z":                      false,
		"router-down X":                      false,
		"link-down X Y; at 5s link-down X S": true,
	} {
		if p, err := planFor(t, square+"R Z 1", event, ISIS); err != nil || p.CutsOff != want {
			t.Errorf("%s: got %+v, %v", event, p, err)
		}
	}
}
