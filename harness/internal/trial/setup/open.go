package setup

import (
	"slices"
	"sync"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/topologies"
)

// This file has what only a lab that stays up needs. Its routers are configured before its events are known.

func anyDetourIn(t *topologies.Topology, flooding *trial.Flooding) func() time.Duration {
	return sync.OnceValue(func() (detour time.Duration) {
		state := scenario.Intact(t)
		for k, l := range t.Links {
			state.Failed[k] = true
			ends := []spf.Router{spf.Router(l.From), spf.Router(l.To)}
			detour = max(detour, flooding.Detour(state, ends, true))
			state.Failed[k] = false
		}
		return wholeMilliseconds(detour)
	})
}

// cablingAtStart returns the cables as the earlier events have left them.
func (s *Setup) cablingAtStart() cabling {
	cables := cabling{Setup: s, halfDead: map[int]bool{}}
	if len(s.Spec.Earlier) == 0 {
		return cables
	}
	before := scenario.Intact(s.Spec.Topology)
	for _, e := range s.Spec.Earlier {
		after := before.After(e)
		cables.physical(before, after, e)
		before = after
	}
	return cables
}

// DeadAtStart returns a change at some time for each link that the earlier events have left dead.
func (s *Setup) DeadAtStart(at time.Duration) (changes []lab.LinkChange) {
	for k := range s.Wiring.Delays {
		if !s.States[0].Alive(k) {
			changes = append(changes, lab.LinkChange{At: at, Link: k})
		}
	}
	return changes
}

// LenientScript returns the script, but takes any routes from an overloaded router. A mode may leave one with
// its links drained.
func (s *Setup) LenientScript() *lab.Script {
	script := s.Script
	if s.Spec.Mode != routing.Plain {
		script.StartDigests = lenient(script.StartDigests, s.States[0])
		script.FinalDigests = lenient(script.FinalDigests, s.States[len(s.States)-1])
	}
	return &script
}

func lenient(digests []uint64, state scenario.State) []uint64 {
	digests = slices.Clone(digests)
	for r, overloaded := range state.Overloaded {
		if overloaded {
			digests[r] = lab.AnyDigest
		}
	}
	return digests
}
