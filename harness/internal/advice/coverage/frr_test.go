package coverage_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"testing"

	"microloop/harness/internal/advice/coverage"
	"microloop/internal/testenv"
	"microloop/topologies"
)

// frrAnswers are the repairs that FRR's own tests expect.
type frrAnswers struct {
	Topologies map[string]struct {
		// Links have two routers and two metrics each.
		Links [][4]json.RawMessage
		LAN   json.RawMessage
	}
	Cases []frrCase
}

type frrCase struct {
	Topology, Root, Kind, Fails string
	Routes                      map[string][]struct {
		Hop  string
		List []string
	}
}

func (a frrAnswers) topology(t *testing.T, name string) *topologies.Topology {
	t.Helper()
	text := fmt.Sprintf("lans: [{name: x, members: %s}]\nlinks:\n", a.Topologies[name].LAN)
	for _, l := range a.Topologies[name].Links {
		text += fmt.Sprintf("- {from: %s, to: %s, metric: %s, reverse_metric: %s}\n", l[0], l[1], l[2], l[3])
	}
	network, err := topologies.Parse("frr.yaml", []byte(text), topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return network
}

// depths has the length of the list of each repaired route under TI-LFA, and otherwise 0. It does not
// count FRR's first segment where that leads to the neighbour which gets the packet anyway.
func (c frrCase) depths() map[string]int {
	depths := map[string]int{}
	for dest, ways := range c.Routes {
		list := ways[0].List
		if len(list) > 0 && list[0] == ways[0].Hop {
			list = list[1:]
		}
		if c.Kind != "ti-lfa" {
			list = nil
		}
		depths[dest] = len(list)
	}
	return depths
}

// routesOverLAN returns a router's by their destinations. Like FRR, it omits those with another next hop.
func routesOverLAN(t *testing.T, network *topologies.Topology, router string) map[string]coverage.Route {
	t.Helper()
	found, err := coverage.Of(t.Context(), network)
	if err != nil {
		t.Fatal(err)
	}
	routes := map[string]coverage.Route{}
	for _, link := range found.Links[slices.Index(network.RouterNames(), router)] {
		for _, r := range link.Routes {
			if network.Links[link.Arc.ID.Link()].LAN != "" && !r.ECMP {
				routes[network.Routers[r.Dest].Name] = r
			}
		}
	}
	return routes
}

// FRR puts the next hop in the LAN's place in RFC 5286's inequality 4, so it lists only the LFAs
// that avoid that router.
func TestTheFailureOfALANIsRepairedAsInFRR(t *testing.T) {
	data, err := os.ReadFile(testenv.Shared(t, "expected/frr-repairs.json"))
	if err != nil {
		t.Fatal(err)
	}
	var answers frrAnswers
	if err := json.Unmarshal(data, &answers); err != nil {
		t.Fatal(err)
	}
	cases := slices.DeleteFunc(answers.Cases, func(c frrCase) bool { return c.Fails != "lan" })
	var furtherLFAs []string
	for _, c := range cases {
		got := map[string]int{}
		for dest, r := range routesOverLAN(t, answers.topology(t, c.Topology), c.Root) {
			switch {
			case c.Kind == "lfa" && r.AvoidsRouter, c.Kind == "remote-lfa" && r.RemoteLFA:
				got[dest] = 0
			case c.Kind == "lfa" && r.LFA:
				furtherLFAs = append(furtherLFAs, c.Root+" to "+dest)
			case c.Kind == "ti-lfa" && r.Segments != coverage.NoRepair:
				got[dest] = int(r.Segments)
			}
		}
		if want := c.depths(); !maps.Equal(got, want) {
			t.Errorf("%s at %s in topology %s: got %v, want %v", c.Kind, c.Root, c.Topology, got, want)
		}
	}
	slices.Sort(furtherLFAs)
	want := []string{"rt1 to rt3", "rt4 to rt1", "rt4 to rt3", "rt4 to rt5"}
	if len(cases) != 5 || !slices.Equal(furtherLFAs, want) {
		t.Errorf("%d cases have the further LFAs %q", len(cases), furtherLFAs)
	}
}
