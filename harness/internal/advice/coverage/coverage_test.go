package coverage_test

import (
	"slices"
	"testing"

	"microloop/harness/internal/advice/coverage"
	"microloop/harness/internal/labtest"
	"microloop/internal/testenv"
	"microloop/topologies"
)

func total(t testing.TB, network *topologies.Topology) (all coverage.Tally) {
	found, err := coverage.Of(t.Context(), network)
	if err != nil {
		t.Fatal(err)
	}
	for _, link := range slices.Concat(found.Links...) {
		for _, r := range link.Routes {
			all.Add(r)
		}
	}
	return all
}

func TestTheCheckedFigures(t *testing.T) {
	check := func(name string, routes, lfa int) {
		got := total(t, labtest.Topology(t, name))
		if got.Routes != routes || got.LFA != lfa || got.RemoteLFA != routes || got.TILFA != routes {
			t.Errorf("%s: %+v", name, got)
		}
	}
	check("abilene", 110, 72)
	// A ring has LFAs toward 1 of 5 destinations, by both links since that one is opposite, or toward 2 of 6.
	check("ring:routers=6", 6*6, 6*2)
	check("ring:routers=7", 7*6, 7*2)
	check(testenv.Shared(t, "data/geant/geant.ntf"), 462, 411)
}
