package plan

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/topologies"
)

// lastEvent returns a scenario's last event, and the state in which that finds the network.
func lastEvent(t *testing.T, file, text string) (scenario.State, event.Event) {
	t.Helper()
	top, err := topologies.Parse("net", []byte(file), topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse(top, text)
	if err != nil {
		t.Fatal(err)
	}
	last := len(s) - 1
	return s.States(top)[last], s[last]
}

// spelled writes Before, Moves and After with bars between them. XY=3 is a metric, and & joins a step's changes.
func spelled(p *Plan) string {
	var words []string
	for _, steps := range [][]Step{p.Before, p.Moves, p.After} {
		for _, s := range steps {
			if s.Joined {
				words = append(words, "&")
			}
			words = append(words, spelledStep(p, s))
		}
		words = append(words, "|")
	}
	return strings.Join(words[:len(words)-1], " ")
}

func spelledStep(p *Plan, s Step) string {
	names := p.Topology.RouterNames()
	_, to := scenario.Ends(p.Topology, s.Arc)
	switch {
	case s.Action == SetOverload:
		return "overload:" + names[s.Router]
	case s.Action == ClearOverload:
		return "clear:" + names[s.Router]
	case s.Metric == p.Protocol.MaxMetric:
		return names[s.Router] + names[to] + "=max"
	}
	return fmt.Sprintf("%s%s=%d", names[s.Router], names[to], s.Metric)
}

// On the square, S leaves X for its way to Y once X Y is above 2, and X turns to S at 4. R and Y mirror that.
func TestTheStepsOnTheSquare(t *testing.T) {
	narrow := ISIS
	narrow.MaxMetric = 63
	for _, c := range []struct {
		events   string
		protocol Protocol
		want     string
	}{
		{"link-down X Y", ISIS, "| XY=3 XY=max YX=3 YX=max |"},
		{"link-up X Y", OSPF, "| XY=3 XY=1 YX=3 YX=1 |"},
		{"link-fail X Y; at 5s link-up X Y", ISIS, "| XY=3 XY=1 YX=3 YX=1 |"},
		{"metric X Y 63", narrow, "| XY=3 XY=max YX=3 YX=max |"},
		{"metric S R 1 2", ISIS, "| SR=1 |"},
		{"metric S R 1 1", ISIS, "| SR=1 RS=1 |"},
		{"metric S R 3 3", ISIS, "| SR=3 RS=3 |"},
		{"link-down S R; at 5s metric S R 7", ISIS, "| |"},
		{"metric S R 16777214; at 5s link-down S R", OSPF, "| |"},
		{"metric S R 63; at 5s link-down S R", narrow, "| |"},
		{"link-down S R; at 5s link-down X Y", narrow, "| XY=62 XY=max YX=62 YX=max |"},
		{"router-down S", ISIS, "| SX=max SR=max | overload:S"},
		{"link-down S R; at 5s router-down S", ISIS, "| SX=max | overload:S"},
		{"router-up S", ISIS, "SX=max SR=max clear:S | SR=2 SX=1 |"},
		{"router-fail S; at 5s router-up S", ISIS, "SX=max SR=max clear:S | SR=2 SX=1 |"},
		{"link-down S R; at 5s router-up S", ISIS, "SX=max clear:S | SX=1 |"},
		{"router-down X; at 5s metric X Y 9 1", OSPF, "| XY=9 |"},
		{"router-down X; at 5s metric X Y 1 9", OSPF, "| YX=3 YX=9 |"},
	} {
		before, e := lastEvent(t, square, c.events)
		p, err := New(t.Context(), before, e, c.protocol)
		if err != nil {
			t.Errorf("%s: %v", c.events, err)
			continue
		}
		if got := spelled(p); got != c.want {
			t.Errorf("%s: got %s, want %s", c.events, got, c.want)
		}
		if untouched, _ := lastEvent(t, square, c.events); !reflect.DeepEqual(before.Metrics, untouched.Metrics) {
			t.Errorf("%s: planning changed the caller's metrics to %v", c.events, before.Metrics)
		}
	}
}

// X's one transit path, between S and Y, is shorter than the other by 1.
func TestTheStepsOfARoutersLinksTogether(t *testing.T) {
	narrow := OSPF
	narrow.MaxMetric = 3
	for _, c := range []struct {
		events   string
		protocol Protocol
		want     string
	}{
		{"router-down X", ISIS, "| | overload:X"},
		{"router-up X", ISIS, "clear:X | |"},
		{"router-down X", narrow, "| XY=max & XS=max | overload:X"},
	} {
		before, e := lastEvent(t, square, c.events)
		p, err := Together(t.Context(), before, e, c.protocol)
		if err != nil {
			t.Errorf("%s: %v", c.events, err)
		} else if got := spelled(p); got != c.want {
			t.Errorf("%s under %s: got %s, want %s", c.events, c.protocol.Name, got, c.want)
		}
	}
}

func TestTogetherLeavesAloneADrainedLinkAndOneThatNeedsNoIncrease(t *testing.T) {
	narrow := OSPF
	narrow.MaxMetric = 3
	before, e := lastEvent(t, square+"X R 1\nX Z 1", "link-down X R; at 5s router-down X")
	p, err := Together(t.Context(), before, e, narrow)
	if err != nil {
		t.Fatal(err)
	}
	if got := spelled(p); got != "| XY=max & XS=max | overload:X" {
		t.Errorf("got %s", got)
	}
}

func TestTogetherRefusals(t *testing.T) {
	narrow := OSPF
	narrow.MaxMetric = 2
	const longWayRound = "A B 1\nB C 1\nC D 60000\nD A 60000"
	for _, c := range []struct {
		file, events string
		protocol     Protocol
		want         string
	}{
		{square, "link-down X Y", ISIS, "only the links of a router"},
		{square, "router-down X", narrow, `from "X" to "Y" would need the metric 3`},
		{longWayRound, "router-down B", OSPF, "would need the metric 120000"},
		{longWayRound, "router-up B", OSPF, "still carries traffic"},
	} {
		before, e := lastEvent(t, c.file, c.events)
		_, err := Together(t.Context(), before, e, c.protocol)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.events, err, c.want)
		}
	}
}

func TestEveryKindOfPlanSaysWhenItCutsRoutersOff(t *testing.T) {
	const withLeaf = square + "R Z 1"
	for events, want := range map[string]bool{
		"router-down R":                      true,
		"router-up R":                        true,
		"router-up X":                        false,
		"link-fail R Z; at 5s router-down R": false,
		"router-fail Z; at 5s router-down X": false,
		"link-fail S R; at 5s router-down X": true,
		"router-down S; at 5s router-down Y": true,
		"router-down R; at 5s link-down S R": false,
		"router-down X; at 5s link-down X Y": false,
		"router-down R; at 5s link-down R Z": true,
		"link-fail R Z; at 5s link-down X Y": false,
	} {
		before, e := lastEvent(t, withLeaf, events)
		for _, together := range []bool{false, e.Kind.OnRouter()} {
			p, err := makePlan(t.Context(), before, e, ISIS, together)
			if err != nil || p.CutsOff != want || p.Back().CutsOff != want {
				t.Errorf("%s, together %v: got %+v, %v", events, together, p, err)
			}
		}
	}
}

func TestAnOverloadedOSPFRouterAdvertisesTheMaximum(t *testing.T) {
	state, _ := lastEvent(t, square, "router-up X")
	g := inService(state, OSPF).graph()
	const x spf.Router = 0
	for _, a := range g.Arcs() {
		if (a.Metric == OSPF.MaxMetric) != (a.From == x) || g.Overloaded(a.From) {
			t.Errorf("the routers see %+v", a)
		}
	}
	if !inService(state, ISIS).graph().Overloaded(x) {
		t.Error("IS-IS has lost the overload bit")
	}
}

func TestPlanningStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	before, e := lastEvent(t, square, "link-down X Y")
	if _, err := New(ctx, before, e, ISIS); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestJoinedChangesShareANumber(t *testing.T) {
	changes := []Step{{}, {Joined: true}, {}, {}, {Joined: true}}
	if got := fmt.Sprint(Numbers(changes)); got != "[1 1 2 3 3]" || Count(changes) != 3 {
		t.Errorf("got %s, and %d steps", got, Count(changes))
	}
}

func TestAFailedRouterStartsOverloadedLikeOneThatWasTakenDown(t *testing.T) {
	afterFailure, err := planFor(t, square, "router-fail X; at 5s router-up X", ISIS)
	if err != nil {
		t.Fatal(err)
	}
	afterMaintenance, err := planFor(t, square, "router-up X", ISIS)
	if err != nil {
		t.Fatal(err)
	}
	if spelled(afterFailure) != spelled(afterMaintenance) {
		t.Errorf("got %s, want %s", spelled(afterFailure), spelled(afterMaintenance))
	}
}
