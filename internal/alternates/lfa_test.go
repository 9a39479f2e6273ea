package alternates

import (
	"fmt"
	"slices"
	"testing"

	"microloop/internal/segments"
	"microloop/internal/spf"
	"microloop/internal/spf/spftest"
)

func TestAnLFAIsTheCheapestNeighbourThatSendsNothingBack(t *testing.T) {
	requireRepairs(t, (*Link).LFA, []example{
		{"inequality 1 holds", "SE1 ED1 SA1 AD2", "D", "A"},
		{"its sides are equal", "SE1 ED1 SA1 AD3", "D", none},
		{"the far end as destination", "SE1 SA1 AE1", "E", "A"},
		{"the cheapest", "SE1 ED1 SA3 AD2 SB2 BD2 SC4 CD1", "D", "B"},
		{"the cheapest path, over a dearer link", "SE1 ED1 SA3 AD4 SB4 BD1", "D", "B"},
		{"the first of equals", "SE1 ED1 SA2 AD2 SB2 BD2", "D", "A"},
		{"a parallel link", "SE1 SE2 ED1", "D", "E"},
		{"a neighbour that returns packets for another link", "SE1 SA1 SD1 !D", "D", none},
		{"no path returns to an overloaded router", "SE1 ED1 SA1 AD9 !S", "D", "A"},
		{"a neighbour without a path", "SE1 ED1 SA1 !S", "D", none},
	})
}

func TestAnLFAIsNeverAnOverloadedNeighbourOrADrainedLink(t *testing.T) {
	requireRepairs(t, (*Link).LFA, []example{
		{"overloaded", "SE1 ED1 SA1 AD2 !A", "D", none},
		{"drained outward", "SE1 ED1 SAdrained/1 AD2", "D", none},
		{"drained inward", "SE1 ED1 SA1/drained AD2", "D", none},
		{"another link is drained", "SE1 ED1 SA1 AD2 SBdrained", "D", "A"},
	})
}

// A is always the cheaper neighbour.
func TestAnLFASurvivesTheWorstFailureThatAnyDoes(t *testing.T) {
	requireRepairs(t, (*Link).LFA, []example{
		{"the router and the risks, before the risks", "SE1#1 ED1 SA1 AE1 SB5 BD2", "D", "B"},
		{"the risks, before the router", "SE1#1 ED1 SA1#1 AD2 SB5 BE1", "D", "B"},
		{"a risk further on", "SE1#1 ED1 SA1 AD2#1 SB5 BD2", "D", "B"},
		{"another group's risk", "SE1#1 ED1 SA1#2 AD2 SB5 BD2", "D", "A"},
		{"the router, before the link", "SE1 ED1 SA1 AE1 SB5 BD2", "D", "B"},
		{"the router, before a parallel link", "SE1 SE2 ED1 SB5 BD2", "D", "B"},
		{"a parallel link, where the router is the destination", "SE1 SE2 SB5 BE1", "E", "E"},
		{"the link alone", "SE1#1 ED1 SA1#1 AE1", "D", "A"},
	})
}

func TestCandidatesGiveTheTermsOfInequality1(t *testing.T) {
	network, link := protect("SE1 ED3 SA1/2 AD5 SB1 SCdrained")
	dest := network.Router("D").Dest()
	var got []string
	for arc, q := range link.Candidates(dest) {
		if q.Router != arc.To {
			t.Errorf("the condition for %v is about router %d", arc, q.Router)
		}
		terms := fmt.Sprintf("%d < %d + %d is %v", q.Direct, q.First, q.Second, q.Holds())
		got = append(got, network.Name(arc.To)+": "+terms)
	}
	want := []string{"A: 5 < 2 + 4 is true", "B: 5 < 1 + 4 is false"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	for arc := range link.Candidates(dest) {
		if arc != network.Arc("SA") {
			t.Errorf("the first candidate is %v", arc)
		}
		break
	}
}

// S, E and A are on a LAN, and B is not.
func TestOnALANAnLFAAvoidsAllOfItAndOtherRepairsTheInterface(t *testing.T) {
	for _, c := range []struct{ name, links, lfa, tilfa string }{
		{"another member", "ED1 AD1", none, none},
		{"a neighbour whose path crosses the LAN", "ED1 SB2 BA1", none, "B"},
		{"a neighbour with a path of its own", "ED1 SB2 BD2", "B", "B"},
	} {
		network := spftest.Parse("SEDABC", "SE1 SA1 AE1 "+c.links)
		link := NewOnLAN(network.View(), network.Arc("SE"), []spf.Arc{network.Arc("SE"), network.Arc("SA")})
		firstHop := func(way segments.Way, found bool) string {
			if !found {
				return none
			}
			return network.Name(way.Arc.To)
		}
		dest := network.Router("D").Dest()
		lfa := firstHop(link.LFA(dest))
		tilfa := firstHop(link.TILFA(dest, 2, nil))
		if lfa != c.lfa || tilfa != c.tilfa {
			t.Errorf("%s: the LFA is %s, and TI-LFA's first hop %s", c.name, lfa, tilfa)
		}
	}
}
