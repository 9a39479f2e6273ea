package setup

import (
	"slices"

	"microloop/harness/internal/drivers"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/spf"
)

// SpeakersStart returns the digests of the routes with which our speakers would begin in the daemons' place.
func (s *Setup) SpeakersStart() []uint64 {
	start := s.States[0]
	if !s.Spec.HasDaemons() || !slices.Contains(start.Overloaded, true) && !slices.Contains(start.Idle, true) {
		return s.Script.StartDigests
	}
	return s.intact.changed(start.Graph()).Digests
}

// ExpectBeforePhase notes the right routes before the script's next phase, from what the routers have been set to.
func (s *Setup) ExpectBeforePhase(metrics []uint32, overloaded []bool) {
	last := len(s.States) - 1
	state := s.withoutDeafLinks(s.States[last], last)
	state.Metrics = metrics
	state.Overloaded = overloaded
	state.Idle = make([]bool, len(state.Idle))
	s.BeforePhases = append(s.BeforePhases, s.intact.changed(s.asAdvertised(state).Graph()))
}

// asAdvertised returns a state as it is with the trial's daemons, whose metrics may end lower than ours. OSPF has no
// overload bit: a router raises all its metrics to the highest (RFC 6987), and so may still carry traffic.
func (s *Setup) asAdvertised(state scenario.State) scenario.State {
	if !s.Spec.HasDaemons() {
		return state
	}
	seen := state
	seen.Metrics = slices.Clone(state.Metrics)
	seen.Overloaded = slices.Clone(state.Overloaded)
	seen.Idle = make([]bool, len(state.Idle))
	highest := s.Spec.Drivers().Narrowest().MaxMetric
	for arc, head := range spf.ByArc(s.Wiring.Heads) {
		seen.Metrics[arc] = state.Metric(arc)
		d := s.Spec.DriverOf(head)
		if d == nil {
			continue
		}
		seen.Metrics[arc] = min(seen.Metrics[arc], highest)
		if state.Overloaded[head] && d.Protocol == drivers.OSPF {
			seen.Overloaded[head] = false
			seen.Metrics[arc] = drivers.OSPFMaxMetric
		}
	}
	return seen
}
