package safeguard

import (
	"fmt"
	"testing"

	"microloop/internal/forwarding"
	"microloop/router/internal/modekit"
	"microloop/router/internal/modekit/modetest"
)

// newStage returns router X in a triangle, where X Y has metric 1, S Y has 2 and X S has 4.
func newStage() *modetest.Stage {
	s := modetest.NewStage("X", "XYS", "XY1 SY2 XS4")
	s.Start(Modes[0].New)
	return s
}

// TestScripts plays the traces in testdata. "Y>Y +S6" is the route to Y by Y, which also stores a path
// by S that costs 6.
func TestScripts(t *testing.T) {
	modetest.PlayScripts(t, func() modetest.Player {
		s := newStage()
		s.Describe = func(route forwarding.Route) string {
			text := s.RouteText(route)
			for path := range route.Paths.All {
				if path.Use == forwarding.Stored {
					text += fmt.Sprintf(" +%s%d", s.FarName(path.Port), path.Cost.Metric())
				}
			}
			return text
		}
		return s
	})
}

func TestAPacketForAFailedLinkIsEscortedAlongTheDetour(t *testing.T) {
	s := newStage()
	y := s.Network.Router("Y").Dest()
	dead := forwarding.Port(s.Port(s.Network.Arc("XY").ID))
	route := s.Mode.(modekit.Repair).Apply(s.Planned(y), dead)
	router := forwarding.Router{Route: func(forwarding.Target) forwarding.Route { return route }}
	outcomes := router.Step(nil, dead, forwarding.NoPort, forwarding.Packet{Dest: y})
	if len(outcomes) != 1 || outcomes[0].Fate != forwarding.Forwarded {
		t.Fatalf("the outcomes are %+v", outcomes)
	}
	next := s.FarName(outcomes[0].Port)
	cost := outcomes[0].Packet.Cost
	if next != "S" || cost.Metric() != 2 || !cost.Escorted() {
		t.Errorf("the packet goes to %s with cost %d, escorted %v", next, cost.Metric(), cost.Escorted())
	}
}
