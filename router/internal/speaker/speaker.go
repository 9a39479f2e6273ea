// Package speaker is a level-2 point-to-point IS-IS router as a state machine, with no goroutine,
// socket or clock of its own.
//
// Speaker passes each input to the part that it concerns. The parts have the names of ISO 10589.
//
//   - adjacencies sends hellos, and runs the three-way handshake and the hold timers.
//   - updateProcess keeps the database and floods it, with each port's SRM and SSN flags.
//   - origination generates the router's own LSPs.
//   - decisionProcess waits out the back-off, and runs SPF.
//   - fibWriter writes routes at the modelled speed, and applies the repair.
//
// None of them knows whether the lab is starting or a trial is under way. They are given a pace, which holds
// their waits and limits, and a stage decides what follows from what they report. On the wall clock each
// deadline counts from when the one before was due, so that lateness does not add up.
package speaker

import (
	"slices"
	"time"

	"microloop/internal/address"
	"microloop/internal/forwarding"
	"microloop/internal/isis"
	"microloop/internal/routing"
	"microloop/internal/timing"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

// Keys are the timing keys that the speaker reads under any mode.
var Keys = []timing.Key{
	timing.Detect, timing.LSP, timing.SPF, timing.FIB, timing.PerPrefix, timing.Hello,
	timing.BackoffFirst, timing.BackoffSecond, timing.BackoffLongest, timing.BackoffLearn, timing.BackoffReset,
	timing.LSPGenFirst, timing.LSPGenSecond, timing.LSPGenLongest,
	timing.Pacing, timing.Retransmit, timing.AwaitEnds,
}

// Speaker implements routing.Speaker. It passes each input to the part that it concerns. The parts
// know nothing of the Speaker; wiring.go and stage.go say what follows from what each reports.
type Speaker struct {
	local
	adjacencies adjacencies
	update      updateProcess
	origination origination
	topology    topology
	decision    decisionProcess
	fib         fibWriter

	catalogue Catalogue
	mode      mode.Mode
	stage     stage
	// fault is nil unless the mode has misbehaved.
	fault *routing.Fault
	// checkpoint is nil until a warm start needs it.
	checkpoint *checkpoint
	// booting is pending from power-on until the router has caught up.
	booting *timer
	off     bool
	// unrouted is where the routes come from, if Converged has left them until someone asks. Otherwise it is nil.
	unrouted *start
	// reference has the first hops with which the trial began. It is nil outside one.
	reference *forwarding.Reference
}

// Catalogue finds the modes and repairs that a configuration names.
type Catalogue struct {
	Mode    func(name string) modekit.Factory
	Repairs map[string]modekit.RepairFactory
}

// Configure implements routing.Speaker.
func (s *Speaker) Configure(now time.Duration, config routing.Config) {
	s.timers.stopAll()
	s.timers.advance(now)
	if !s.configured() {
		s.topology = newTopology(&config, nil)
		s.fib.written = forwarding.NewFIB(len(config.Prefixes))
	}
	intervalChanged := config.Timing[timing.Hello] != s.config.Timing[timing.Hello]
	s.adopt(config)
	if config.Warm {
		s.restore()
		s.protect(s.topology.graph())
	}
	s.fib.rewriteRepairs() // an unfinished trial can leave routes in a tunnel
	s.adjacencies.resume(intervalChanged)
	s.update.handleAllLSPs()
	s.adjacencies.startPeriodic()
	s.update.scheduleFlooding()
	s.origination.schedule()
	s.stage.scheduleSPF()
	s.timers.advance(now)
}

func (s *Speaker) configured() bool { return s.config.Prefixes != nil }

func (s *Speaker) adopt(config routing.Config) {
	if !s.configured() {
		s.makePorts(len(config.Ports))
	}
	config.Ports = slices.Clone(config.Ports)
	s.config = config
	s.system = address.System(config.Router)
	s.origination.overloaded = config.Overloaded
	s.off = false
	s.reference = nil
	s.enter(starting{s}, startingPace(config.Routers))
	for i, p := range s.ports() {
		p.arc = config.Ports[i].Arc
		p.metric = config.Ports[i].Metric
		p.unconfirmed = false
	}
	s.forgetWork()
}

// forgetWork drops whatever the mode, SPF and the FIB were in the middle of.
func (s *Speaker) forgetWork() {
	s.decision.forget()
	s.origination.throttle = timing.Throttle{}
	s.fib.forget()
	s.mode = nil
	s.origination.data = nil
	s.mode = s.catalogue.Mode(s.config.Mode)(host{s})
	s.renewRepair()
}

// Arm implements routing.Speaker.
func (s *Speaker) Arm(now time.Duration) {
	s.timers.advance(now)
	s.ensureRoutes()
	s.ensureReference()
	s.enter(inTrial{s}, trialPace(&s.config))
	if s.fib.repair != nil && s.decision.last != nil {
		// A fresh repair knows nothing of the links that were missing while the lab started.
		s.renewRepair()
		s.protect(s.decision.last)
	}
	// No timer from before may carry over, or a trial would depend on how the lab got here.
	s.update.retransmitTimer.Stop()
	s.adjacencies.startPeriodic()
}

// Receive implements routing.Speaker. A frame that cannot be decoded is dropped.
func (s *Speaker) Receive(now time.Duration, index int, frame []byte) {
	s.timers.advance(now)
	p := s.ports()[index]
	pdu, err := s.update.decode(isis.Unframe(frame))
	if err != nil || s.off {
		return
	}
	switch pdu := pdu.(type) {
	case *isis.Hello:
		s.adjacencies.receiveHello(p, pdu)
	case *isis.LSP:
		s.update.receiveLSP(p, pdu)
	case *isis.SNP:
		s.update.receiveSNP(p, pdu)
	}
	s.timers.advance(now)
}

// Carrier implements routing.Speaker.
func (s *Speaker) Carrier(now time.Duration, index int, up bool) {
	s.timers.advance(now)
	p := s.ports()[index]
	if p.carrier == up {
		return
	}
	p.carrier = up
	if !s.off {
		s.adjacencies.carrierChanged(p)
		s.timers.advance(now)
	}
}

// Advance implements routing.Speaker.
func (s *Speaker) Advance(now time.Duration) { s.timers.advance(now) }

// keptOutput is the most writes or frames whose room is used again, and keptOctets that for the frames' content.
const (
	keptOutput = 32
	keptOctets = 16 << 10
)

// Take implements routing.Speaker.
func (s *Speaker) Take() routing.Output {
	out := s.out
	out.Fault = s.fault
	s.out = routing.Output{Writes: out.Writes[:0], Frames: out.Frames[:0], Notes: out.Notes[:0]}
	if len(out.Writes) > keptOutput || len(out.Frames) > keptOutput {
		s.out = routing.Output{}
	}
	if cap(s.room.frames) > keptOctets {
		s.room.frames = nil
	}
	s.room.frames = s.room.frames[:0]
	return out
}

// Deadline implements routing.Speaker.
func (s *Speaker) Deadline() time.Duration { return s.timers.next() }

// Idle implements routing.Speaker. An LSP in flight keeps its sender busy until it is acknowledged.
func (s *Speaker) Idle() bool {
	return s.timers.working == 0 && !s.adjacencies.shakingHands() && !s.update.awaitsAcknowledgement()
}

// FIB implements routing.Speaker.
func (s *Speaker) FIB() *forwarding.FIB {
	s.ensureRoutes()
	return &s.fib.written
}
