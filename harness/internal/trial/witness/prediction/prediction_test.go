package prediction

import (
	"testing"

	"github.com/stretchr/testify/require"

	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/topologies"
)

// Toward router 0, first 2 goes through 1 and then 1 through 2. Router 3 always goes through 2.
func TestOnlyRoutersOnACycleArePredictedToLoop(t *testing.T) {
	network := &topologies.Topology{Routers: []topologies.Router{{Name: "A"}, {Name: "B"}, {Name: "C"}, {Name: "D"}}}
	for _, link := range [][3]int{{0, 1, 1}, {1, 2, 1}, {2, 3, 1}, {2, 0, 5}} {
		metric := uint32(link[2])
		l := topologies.Link{From: link[0], To: link[1], Metric: metric, ReverseMetric: metric}
		network.Links = append(network.Links, l)
	}
	events, err := scenario.Parse(network, "link-fail A B")
	require.NoError(t, err)
	s, err := new(setup.Maker).Make(trial.Spec{Topology: network, Scenario: events, Timing: new(timing.Default())})
	require.NoError(t, err)
	p := New(s.Wiring, s.Tables)
	if !p.Predicts(0, []spf.Router{1, 2}) || p.AtRisk(0) != 2 {
		t.Errorf("the cycles are %v", p.cycleOf(0))
	}
	for _, routers := range [][]spf.Router{{0, 3}, {1, 2, 3}, {0, 1}} {
		if p.Predicts(0, routers) {
			t.Errorf("%v are predicted to loop", routers)
		}
	}
}
