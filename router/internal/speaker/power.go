package speaker

import (
	"time"

	"microloop/internal/isis"
	"microloop/internal/routing"
)

// bootRounds is how many of the network's convergence times a booting router stays overloaded: one
// each for its adjacencies, its database and its FIB.
const bootRounds = 3

// Command implements routing.Speaker.
func (s *Speaker) Command(now time.Duration, c routing.Command) {
	s.timers.advance(now)
	switch {
	case c.Kind == routing.PowerOff:
		s.powerOff()
	case c.Kind == routing.PowerOn:
		s.wantMetrics(c.Metrics)
		s.powerOn()
	case !s.off:
		s.operate(c)
	}
	s.timers.advance(now)
}

// operate passes a change of metrics or overload to the mode.
func (s *Speaker) operate(c routing.Command) {
	deciding := s.stage.deciding()
	if c.Kind != routing.SetMetrics {
		// The operator has taken over the overload bit.
		s.booting.Stop()
	}
	s.wantMetrics(c.Metrics)
	deciding.Command(c)
}

func (s *Speaker) wantMetrics(changes []routing.MetricChange) {
	for _, change := range changes {
		if change.From == s.config.Router {
			s.config.Ports[s.ports().indexOf(change.Arc)].Metric = change.Metric
		}
	}
}

func (s *Speaker) powerOff() {
	s.timers.stopAll()
	s.off = true
	s.note(routing.Note{Kind: routing.NoteState, Peer: routing.NoPeer, Text: routing.Off})
	for _, p := range s.ports() {
		p.state = isis.Down
	}
	s.update.restart(database{})
	s.topology = newTopology(&s.config, s.topology.views)
	s.fib.withdrawAll()
	s.forgetWork()
	s.protect(s.topology.graph())
	s.origination.timer.Stop()
}

func (s *Speaker) powerOn() {
	s.off = false
	for _, p := range s.ports() {
		p.metric = s.config.Ports[p.index].Metric
	}
	s.origination.overloaded = true
	s.note(routing.Note{Kind: routing.NoteState, Peer: routing.NoPeer, Text: routing.Stable})
	round := s.config.Convergence
	boot := max(round, s.config.Handshake()) + (bootRounds-1)*round
	s.booting = s.timers.after(boot, func() {
		s.mode.Command(routing.Command{Kind: routing.ClearOverload})
	})
	s.adjacencies.sendHellos()
	s.adjacencies.startPeriodic()
	s.origination.schedule()
	s.stage.scheduleSPF()
}
