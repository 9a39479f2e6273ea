package alternate

import (
	"testing"

	"microloop/internal/forwarding"
	"microloop/router/internal/modekit/modetest"
)

// newStage returns router S, whose repair for its link to E needs a segment to B and one over B E.
func newStage() *modetest.Stage { return modetest.NewStage("S", "SEAB", "SE1 SA1 AB1 BE9") }

// backups words the hops that TI-LFA gives the route to E when the link to E is dead.
func backups(s *modetest.Stage) (text string) {
	repair := New(TILFA, 1)(s)
	repair.Prepare(s.Graph())
	port := s.Port(s.Network.Arc("SE").ID)
	route := repair.Apply(s.Planned(s.Network.Router("E").Dest()), forwarding.Port(port))
	for _, hop := range route.Rules.Hops(nil, forwarding.Backup, port) {
		text += s.FarName(hop.Port) + s.Network.List(hop.Push)
	}
	return text
}

func TestTILFAPushesNoMoreThanTheRoutersMaxSegments(t *testing.T) {
	for most, want := range map[int]string{1: "", 2: "A[B BE]"} {
		s := newStage()
		s.Config().MaxSegments = most
		if got := backups(s); got != want {
			t.Errorf("with max_segments %d: got %q, want %q", most, got, want)
		}
	}
}

func TestTILFAEndsNoSegmentAtARouterThatAdvertisesNone(t *testing.T) {
	for unable, want := range map[string]string{"A": "A[B BE]", "B": ""} {
		s := newStage()
		s.Adverts[s.Network.Router(unable)].Segments = false
		if got := backups(s); got != want {
			t.Errorf("without %s: got %q, want %q", unable, got, want)
		}
	}
}
