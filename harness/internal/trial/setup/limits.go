package setup

import (
	"slices"
	"time"

	"microloop/harness/internal/trial"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// setLimits sets the times by which the end of the trial is judged.
func (s *Setup) setLimits() {
	script := &s.Script
	s.Slowest = s.slowestTimers()
	slowest := &s.Slowest
	// Long enough for a packet to cross a router that nobody sends to any more.
	script.Quiet = 2*s.longestDelay() + 10*time.Millisecond
	if traffic := s.Spec.Traffic; traffic != nil {
		// That packet may also wait in a queue on its way in, and again on its way out.
		script.Emptying = 2 * traffic.LongestWait()
	}
	script.Detect = slowest[timing.Detect]
	script.Stall = 2 * slowest.Hold()
	muted := slices.ContainsFunc(s.Spec.Earlier, mutes)
	for _, e := range s.Spec.Scenario {
		noticed := script.Detect
		mayUnmute := muted && (e.Kind == event.LinkUp || e.Kind == event.RouterUp || e.Kind == event.LinkLossy)
		switch {
		case e.Kind == event.LinkOneWay:
			noticed = slowest.Hold() + 2*s.longestDelay()
		case e.Kind.Silent():
			noticed = slowest.Hold() + s.longestDelay()
		case mayUnmute && (len(script.Phases) > 0 || s.Spec.Open):
			// Routers are idle until the next hello finds such a link, and nothing may be cut before that.
			noticed = max(noticed, slowest[timing.Hello]+script.Configs[0].Handshake())
		}
		muted = muted || mutes(e)
		script.NotBefore = max(script.NotBefore, e.At+noticed)
	}
	longestModeTimer := slowest[timing.MaxFIB]
	for _, m := range trial.Modes() {
		for _, parameter := range m.Parameters {
			longestModeTimer = max(longestModeTimer, slowest[timing.KeyNamed(parameter.Name)])
		}
	}
	round := longestModeTimer + s.longestWaits() + slowest[timing.HoldDown] + script.Quiet + script.Emptying
	script.Limit = script.NotBefore + 10*script.Stall + time.Duration(s.mostRounds())*round
}

func mutes(e event.Event) bool { return e.Kind.Silent() || e.Kind == event.LinkLossy && e.Deafens() }

// slowestTimers returns for each key the highest value that any router has.
func (s *Setup) slowestTimers() (slowest timing.Values) {
	for _, config := range s.Script.Configs {
		for key, value := range config.Timing {
			slowest[key] = max(slowest[key], value)
		}
	}
	return slowest
}

// longestWaits returns the longest that any one router can hold back its LSPs and its SPF.
func (s *Setup) longestWaits() (longest time.Duration) {
	for r, config := range spf.ByRouter(s.Script.Configs) {
		own := s.Spec.Timing.Of(r)
		beforeSending := own.LongestThrottle() + own[timing.Pacing].High + own[timing.Retransmit].High
		beforeSPF := own[timing.AwaitEnds].High + own.LongestBackoff(config.Policy)
		longest = max(longest, beforeSending+beforeSPF)
	}
	return longest
}

// mostRounds is generous, since the limit is only a backstop. It allows for a rank for every router, and
// a long sequence of metrics for every link that changes.
func (s *Setup) mostRounds() int {
	const longSequence = 100
	rounds := 2*s.Wiring.Routers() + 10
	for _, e := range s.Spec.Scenario {
		rounds += longSequence * len(e.Links)
		if e.Kind.OnRouter() {
			rounds += longSequence * len(s.Wiring.Arcs[e.Router])
		}
	}
	return rounds
}
