package analysis_test

import (
	"fmt"
	"strings"
	"testing"

	"microloop/harness/internal/advice/advicetest"
	"microloop/harness/internal/advice/analysis"
	"microloop/harness/internal/trial"
	"microloop/internal/testenv"
	"microloop/topologies"
)

// load takes a built-in name, a generator's spec, or a path within the public data.
func load(t testing.TB, name string) *topologies.Topology {
	t.Helper()
	if strings.Contains(name, "/") {
		name = testenv.Shared(t, "data", name)
	}
	top, err := topologies.Load(name, topologies.Options{Fractions: "floor"})
	if err != nil {
		t.Fatal(err)
	}
	return top
}

func analyse(t testing.TB, top *topologies.Topology) []analysis.Link {
	t.Helper()
	links, err := analysis.Links(t.Context(), top, trial.DefaultSegments, nil)
	if err != nil {
		t.Fatal(err)
	}
	return links
}

func TestTableIIIOfTheIncrementsPaper(t *testing.T) {
	for name, want := range map[string]string{
		"abilene":                       "[32.14 75.00 100.00 100.00 100.00] 2",
		"rocketfuel/3967/weights.intra": "[52.38 85.71 93.20 96.60 100.00] 9",
		"rocketfuel/1755/weights.intra": "[53.42 87.27 95.34 100.00 100.00] 5",
		"rocketfuel/1221/weights.intra": "[76.47 98.04 100.00 100.00 100.00] 2",
		"rocketfuel/6461/weights.intra": "[65.78 97.99 99.47 100.00 100.00] 5",
		"rocketfuel/3257/weights.intra": "[57.01 89.18 95.27 99.70 100.00] 6",
		"rocketfuel/1239/weights.intra": "[84.10 97.48 98.97 99.95 100.00] 6",
		// The paper's snapshot of GEANT differs by one link: it has 54.17 in the first column.
		"geant/geant.ntf": "[52.78 87.50 95.83 100.00 100.00] 5",
	} {
		t.Run(name, func(t *testing.T) {
			top := load(t, name)
			s := analysis.Summarize(top, analyse(t, top))
			var row []float64
			for _, share := range s.Distribution {
				row = append(row, share.Percent)
			}
			if got := fmt.Sprintf("%.2f %d", row, s.Longest); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		})
	}
}

func addSubnets(top *topologies.Topology) {
	for k := range top.Links {
		advicetest.AddSubnet(top, k)
	}
}

func addPairs(top *topologies.Topology) {
	for a := range top.Routers {
		for b := range a {
			origins := []topologies.Origin{{Router: a}, {Router: b}}
			pair := topologies.Destination{Name: fmt.Sprint(a, "-", b), Origins: origins}
			top.Destinations = append(top.Destinations, pair)
		}
	}
}

// The counts were found by brute force.
func TestSharedDestinationsNeedMoreIntermediateMetrics(t *testing.T) {
	addNothing := func(*topologies.Topology) {}
	for _, c := range []struct {
		name string
		add  func(*topologies.Topology)
		want int
	}{
		{"abilene", addNothing, 26},
		{"abilene", addSubnets, 28},
		{"abilene", addPairs, 30},
		{"geant/geant.ntf", addNothing, 48},
		{"geant/geant.ntf", addSubnets, 53},
	} {
		t.Run(fmt.Sprint(c.want), func(t *testing.T) {
			top := load(t, c.name)
			c.add(top)
			got := 0
			for _, l := range analyse(t, top) {
				got += len(l.Intermediate)
			}
			if got != c.want {
				t.Errorf("%s needs %d", c.name, got)
			}
		})
	}
}
