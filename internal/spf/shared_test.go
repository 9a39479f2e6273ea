package spf_test

import (
	"slices"
	"testing"

	"microloop/internal/spf"
	"microloop/internal/spf/spftest"
)

func TestASharedDestinationIsAVertexBehindItsOrigins(t *testing.T) {
	const shared = spf.Dest(4)
	for words, want := range map[string]struct {
		costs []spf.Cost
		// hops has each router's next hops.
		hops []string
	}{
		"AB1 BC1 CD1 @A0,D0":    {[]spf.Cost{0, 1, 1, 0}, []string{"", "A", "D", ""}},
		"AB1 BC1 CD1 @A1,D0":    {[]spf.Cost{1, 2, 1, 0}, []string{"", "AC", "D", ""}},
		"AB1 BC1 CD1 @B9,D0":    {[]spf.Cost{3, 2, 1, 0}, []string{"B", "", "D", ""}},
		"AB1 BC1 CD1 @B9,D0 !B": {[]spf.Cost{10, 9, 1, 0}, []string{"B", "", "D", ""}},
		"AB1 BC1 CD1 @A9,D0 !C": {[]spf.Cost{9, 10, 1, 0}, []string{"", "A", "D", ""}},
	} {
		network := spftest.Parse("ABCD", words)
		g := network.View()
		if got := g.To(shared); !slices.Equal(got, want.costs) {
			t.Errorf("%s: the costs are %v, want %v", words, got, want.costs)
		}
		for r := range g.AllRouters() {
			hops := ""
			for _, hop := range g.NextHops(r, shared) {
				hops += network.Name(hop.To)
			}
			if cost := g.Cost(r, shared); hops != want.hops[r] || cost != want.costs[r] {
				t.Errorf("%s: %s has the hops %q and the cost %d", words, network.Name(r), hops, cost)
			}
		}
	}
}

func TestAWorseningFindsTheCostsOfSharedDestinations(t *testing.T) {
	network := spftest.Parse("ABCDE", "AB1 BC2 CD1 DE3 EA2 BD4 !E @A0,D0 @B9,D0 @E7,C0 @A2,C1,E0")
	old := network.View()
	for _, arc := range old.Arcs() {
		next := old.Without([]spf.Arc{arc})
		worsening, _ := next.Since(old)
		for dest := range old.AllDests() {
			if _, got := worsening.MovedToward(dest); !slices.Equal(got, next.Toward(dest)) {
				t.Errorf("without %+v the costs to %d are %v, want %v", arc, dest, got, next.Toward(dest))
			}
		}
	}
}
