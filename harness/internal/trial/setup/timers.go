package setup

import (
	"cmp"
	"slices"
	"time"

	"microloop/harness/internal/trial"
	"microloop/internal/event"
	"microloop/internal/timing"
)

// leastRetransmit is the shortest wait for an acknowledgement that is derived.
const leastRetransmit = 100 * time.Millisecond

// deriveTimers fills in the timers that the timing model leaves at 0.
func (s *Setup) deriveTimers() {
	configs := s.Script.Configs
	detour := s.longestDetour()
	if s.Spec.Open {
		detour = s.anyDetour()
	}
	var intact, convergence, slowestLSP time.Duration
	for r := range configs {
		values := &configs[r].Timing
		intact = max(intact, cmp.Or(values[timing.MaxFIB], s.worstConvergence[r]))
		setIfZero(values, timing.MaxFIB, s.worstConvergence[r]+detour)
		convergence = max(convergence, values[timing.MaxFIB])
		slowestLSP = max(slowestLSP, values[timing.LSP])
	}
	transit := s.longestDelay()
	acknowledgement := 2*transit + slowestLSP
	// Twice the time to an acknowledgement, so that nothing is sent again unless it was lost.
	retransmit := max(leastRetransmit, 2*acknowledgement)
	derived := derivedParameters(timing.Bounds{
		Convergence: convergence,
		Intact:      intact,
		Modelled:    slices.Max(s.worstConvergence) + detour,
		Flooding:    s.flooding.Worst(),
	})
	for r := range configs {
		configs[r].Convergence = convergence
		configs[r].Transit = transit
		values := &configs[r].Timing
		setIfZero(values, timing.Retransmit, retransmit)
		for key, value := range derived {
			setIfZero(values, timing.Key(key), value)
		}
	}
}

// derivedParameters has those of all modes, since a driver may read any.
func derivedParameters(bounds timing.Bounds) (derived timing.Values) {
	for _, m := range trial.Modes() {
		for _, parameter := range m.Parameters {
			if parameter.Derive != nil {
				derived[timing.KeyNamed(parameter.Name)] = max(0, parameter.Derive(bounds))
			}
		}
	}
	return derived
}

func setIfZero(values *timing.Values, key timing.Key, derived time.Duration) {
	values[key] = cmp.Or(values[key], derived)
}

// longestDetour returns how much longer than in the intact network news of an event can take, as
// it goes round the links that are dead. It is rounded up to whole milliseconds.
func (s *Setup) longestDetour() time.Duration {
	var detour time.Duration
	for i, e := range s.Spec.Scenario {
		// No mode promises anything after a wider failure that has no repair.
		if !e.Kind.Planned() && len(e.Links) != 1 && s.Spec.Protect == "" {
			continue
		}
		together := e.Kind == event.LinkFail && len(e.Links) == 1
		detour = max(detour, s.flooding.Detour(s.States[i+1], s.announcers(i), together))
	}
	return wholeMilliseconds(detour)
}

func wholeMilliseconds(d time.Duration) time.Duration {
	return (d + time.Millisecond - 1).Truncate(time.Millisecond)
}
