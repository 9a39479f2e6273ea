package setup

import (
	"fmt"
	"testing"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/forwarding"
	"microloop/internal/spf"
)

func TestEachTableHasTheFirstHopsOfItsState(t *testing.T) {
	for _, events := range []string{
		"link-fail A B; at 1s link-up A B",
		"metric A C 2; at 1s link-down C D",
		"router-down B; at 1s metric A C 9",
	} {
		s := mustMake(t, specOf(t, kite(), events))
		portOf := func(arc spf.ArcID) int { return s.Wiring.Ports[arc] }
		states := []scenario.State{s.States[0], s.States[1], s.States[2].Shut()}
		for i, state := range states {
			for r := range s.Wiring.AllRouters() {
				what := fmt.Sprintf("%s, table %d, router %d", events, i, r)
				var digest uint64
				for dest, want := range spf.ByDest(forwarding.FirstHops(state.Graph(), r, portOf)) {
					expect(t, what, s.Tables[i].NextHops(dest, r), want)
					digest ^= forwarding.RouteTo(dest, want).Digest()
				}
				expect(t, what+", digest", s.Tables[i].Digests[r], digest)
			}
		}
		expect(t, "digests at the start", s.Script.StartDigests, s.Tables[0].Digests)
		expect(t, "digests at the end", s.Script.FinalDigests, s.Tables[2].Digests)
	}
}

func TestAffectedPairsAreThoseWhosePathsChange(t *testing.T) {
	for events, want := range map[string][][]spf.Router{
		"link-fail A B":                    {a: {b, c, d}, b: {a}, c: {a}, d: {a}},
		"link-fail A B; at 1s link-up A B": {a: {b, c, d}, b: {a}, c: {a}, d: {a}},
		"metric A C 1":                     {a: {c, d}, c: {a}, d: {a}},
		"link-fail A B + C D":              {a: {b, c}, b: {a}, c: {a}, d: nil},
		"link-fail A C":                    {d: nil},
	} {
		expect(t, events, mustMake(t, specOf(t, kite(), events)).Affected, want)
	}
	unused := mustMake(t, specOf(t, kite(), "link-fail A C"))
	expect(t, "routes that an unused link changes", unused.Final().departures, make([][]departure, 4))
}

func TestWalksFollowEveryEqualCostPath(t *testing.T) {
	s := mustMake(t, specOf(t, square(), "link-fail A B"))
	table := s.Start()
	expect(t, "outward", table.Outward(c.Dest(), []spf.Router{a, b}), []spf.Router{c, b, d, a})
	expect(t, "upstream", table.Upstream(c.Dest(), []spf.Router{d, b}), []spf.Router{a, b, d})
	expect(t, "the longest delay", table.Slowest(lab.Pair{Source: a, Dest: c.Dest()}), (4+3)*time.Millisecond)
}
