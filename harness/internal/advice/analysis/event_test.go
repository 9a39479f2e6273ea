package analysis_test

import (
	"fmt"
	"strings"
	"testing"

	"microloop/harness/internal/advice/analysis"
	"microloop/harness/internal/trial/scenario"
	"microloop/topologies"
)

func TestLoopsOfAnEvent(t *testing.T) {
	// The square's routers are X, Y, S and R. RFC 6976 names the loops X S toward Y and Y R toward X.
	for _, c := range []struct{ topology, event, want string }{
		{"ofib-square", "link-down X Y", "[{0 [1 3] [1 3]} {1 [0 2] [0 2]}]"},
		{"ofib-square", "link-up X Y", "[{0 [3 1] [1 3]} {1 [2 0] [0 2]}]"},
		{"ofib-square", "link-fail S R", "[]"},
		{"ofib-square", "router-fail Y", "[]"},
		{"abilene", "link-down DNVR STTL", "[]"},
	} {
		top := load(t, c.topology)
		s, err := scenario.Parse(top, c.event)
		if err != nil {
			t.Fatal(err)
		}
		states := s.States(top)
		loops, err := analysis.Loops(t.Context(), states[0].Graph(), states[1].Graph())
		if got := fmt.Sprint(loops); err != nil || got != c.want {
			t.Errorf("%s: got %s (%v), want %s", c.event, got, err, c.want)
		}
	}
}

// loopsOf writes each loop as its destination and its routers.
func loopsOf(t *testing.T, network, text string) string {
	t.Helper()
	top, err := topologies.Parse("net.yaml", []byte(network), topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse(top, text)
	if err != nil {
		t.Fatal(err)
	}
	loops, err := analysis.LoopsOf(t.Context(), s.States(top)[0], s[0], analysis.LeftOut(top, s))
	if err != nil {
		t.Fatal(err)
	}
	var words []string
	for _, l := range loops {
		word := scenario.DestName(top, l.Destination) + ":"
		for _, r := range l.Routers {
			word += top.Routers[r].Name
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func TestLoopsOfEventsOnLANsOriginsAndOneDirection(t *testing.T) {
	// A ring in which the LAN joins A to B, and E is a third member.
	const lan = `
links: [{from: A, to: D, metric: 1}, {from: B, to: C, metric: 1}, {from: C, to: D, metric: 9}]
lans: [{name: x, members: {A: 1, B: 1, E: 1}, subnet: net}]
destinations: [{name: net, at: {A: 1, B: 1, E: 1}}]`
	const anycast = `
links: [{from: A, to: B, metric: 1}, {from: B, to: C, metric: 1}, {from: C, to: D, metric: 9}]
destinations: [{name: dns, at: {A: 0, D: 0}}]`
	const triangle = `
links: [{from: A, to: D, metric: 1}, {from: A, to: B, metric: 1}, {from: B, to: C, metric: 1},
  {from: A, to: C, metric: 5, reverse_metric: 50}, {from: C, to: D, metric: 20, reverse_metric: 50}]`
	for _, c := range []struct{ network, event, want string }{
		{lan, "metric A lan:x 16777214", "B:AD C:AD E:AD"},
		{lan, "link-down A lan:x", "A:BC D:BC B:AD C:AD E:AD"},
		{lan, "link-fail A B", "A:BC D:BC B:AD C:AD E:AD"},
		{anycast, "router-fail A", "dns:BC"},
		{anycast, "router-silent A", "dns:BC"},
		{anycast, "router-overload A", ""},
		{anycast, "router-overload B", ""},
		{anycast, "link-oneway B A", "dns:BC"},
		{triangle, "link-fail A D + A B", "A:BC D:BC"},
		{triangle, "link-oneway A D + A B", "A:BC D:ACB D:BC"},
	} {
		if got := loopsOf(t, c.network, c.event); got != c.want {
			t.Errorf("%s: got %q, want %q", c.event, got, c.want)
		}
	}
}
