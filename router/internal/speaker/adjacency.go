package speaker

import (
	"slices"
	"time"

	"microloop/internal/address"
	"microloop/internal/isis"
	"microloop/internal/mix"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// leastHandshake allows for the routers' own time, on links without delay.
const leastHandshake = 50 * time.Millisecond

// adjacency is what a port knows of its link, and of the router last heard there, even while it is down.
type adjacency struct {
	state  isis.AdjacencyState
	system isis.SystemID
	// carrier is what the link last reported. The state follows its loss after the detection time.
	carrier bool
	// circuit is the neighbour's number for the link. It does not change while the state is Up.
	circuit uint32
	// neighbour is routing.NoPeer unless system is one of the lab's routers.
	neighbour spf.Router
	hold      time.Duration
	holdTimer *timer
	// since is when the state was entered.
	since time.Duration
	// unheard says that the neighbour has had time to hear this router, and has not: the link works one way.
	unheard bool
}

func (a *adjacency) up() bool { return a.state == isis.Up }

// adjacencies sends and receives hellos, and keeps each port's adjacency (ISO 10589, 8.2, and RFC 5303).
type adjacencies struct {
	*local
	ports      ports
	helloTimer *timer
	listener   adjacencyListener
}

type adjacencyListener interface {
	// adjacencyChanged is called when an adjacency has come up or has ceased to be up.
	adjacencyChanged(p *port)
	// messageArrived is called with each message that a hello carries over an adjacency that is up.
	messageArrived(p *port, message isis.Message)
	// helloIntervalPassed is called after each round of periodic hellos.
	helloIntervalPassed()
}

// startPeriodic starts the hellos, at a phase that the seed gives, and the hold timers.
func (a *adjacencies) startPeriodic() {
	// The numbers below this one draw the order of the destinations.
	const phaseDraw = 1 << 32
	interval := a.config.Timing[timing.Hello]
	phase := time.Duration(mix.In(a.config.Seed, phaseDraw) % uint64(interval))
	a.helloTimer.Stop()
	a.helloTimer = a.timers.periodically(1+phase, a.tick)
	for _, p := range a.ports {
		if p.state != isis.Down {
			a.holdFor(p, a.firstHold(p))
		}
	}
}

// firstHold allows for a hello that would long since be on its way, had the neighbour not just begun too.
func (a *adjacencies) firstHold(p *port) time.Duration {
	longestInterval := p.hold / timing.HellosPerHold
	return max(p.hold, longestInterval+a.config.Transit+time.Millisecond)
}

func (a *adjacencies) tick() {
	a.sendHellos()
	a.listener.helloIntervalPassed()
	a.helloTimer = a.timers.periodically(a.config.Timing[timing.Hello], a.tick)
}

// resume takes the adjacencies up again after all timers have been stopped.
func (a *adjacencies) resume(intervalChanged bool) {
	for _, p := range a.ports {
		// The timer that would have noticed a lost carrier is gone.
		if !p.carrier {
			a.setState(p, isis.Down)
		}
		if !p.up() || intervalChanged {
			a.sendHello(p)
		}
	}
}

func (a *adjacencies) shakingHands() bool {
	return slices.ContainsFunc(a.ports, func(p *port) bool { return p.state == isis.Initializing && !p.unheard })
}

func (a *adjacencies) sendHellos() {
	for _, p := range a.ports {
		a.sendHello(p)
	}
}

func (a *adjacencies) sendHello(p *port, messages ...isis.Message) {
	hello := isis.Hello{
		Source:      a.system,
		HoldSeconds: uint16(a.config.Timing.Hold() / time.Second),
		Address:     address.Port(p.arc),
		Messages:    messages,
		ThreeWay: &isis.ThreeWay{
			State:            p.state,
			Circuit:          circuitID(p.arc),
			Heard:            p.state != isis.Down,
			Neighbour:        p.system,
			NeighbourCircuit: p.circuit,
		},
	}
	a.send(p, hello.Encode())
}

func (a *adjacencies) receiveHello(p *port, h *isis.Hello) {
	if !a.accepts(p, h) {
		return
	}
	p.system = h.Source
	p.neighbour = address.RouterWith(h.Source, a.config.Routers)
	p.hold = time.Duration(h.HoldSeconds) * time.Second
	if !p.up() {
		p.circuit = h.ThreeWay.Circuit
	}
	a.holdFor(p, p.hold)
	a.setState(p, handshake(p.state, h.ThreeWay.State))
	p.unheard = p.state == isis.Initializing && a.timers.now > p.since+a.config.Handshake()+leastHandshake
	if !p.up() {
		return
	}
	for _, message := range h.Messages {
		a.timers.after(a.pace.modelled[timing.LSP], func() { a.listener.messageArrived(p, message) })
	}
}

func (a *adjacencies) accepts(p *port, h *isis.Hello) bool {
	theirs := h.ThreeWay
	ourKind := !h.LAN && h.Level2 && theirs != nil
	if !ourKind || h.Source == a.system || !p.carrier {
		return false
	}
	namesThisPort := theirs.Neighbour == a.system && theirs.NeighbourCircuit == circuitID(p.arc)
	if theirs.Heard && !namesThisPort {
		return false
	}
	// Another router cannot take over a live adjacency; it must wait for the hold timer.
	return !p.up() || h.Source == p.system
}

// handshake is the state table of RFC 5303, section 3.2.
func handshake(ours, theirs isis.AdjacencyState) isis.AdjacencyState {
	switch {
	case theirs == isis.Down:
		return isis.Initializing
	case theirs == isis.Up && ours == isis.Down:
		return isis.Down
	}
	return isis.Up
}

func (a *adjacencies) holdFor(p *port, hold time.Duration) {
	p.holdTimer.Stop()
	p.holdTimer = a.timers.periodically(hold*a.pace.holdFactor, func() {
		if p.up() {
			a.note(routing.Note{Kind: routing.NoteSilence, Peer: p.neighbour, Value: int(p.arc)})
		}
		a.setState(p, isis.Down)
	})
}

func (a *adjacencies) setState(p *port, state isis.AdjacencyState) {
	if state == p.state {
		return
	}
	wasUp := p.up()
	p.state = state
	p.since = a.timers.now
	a.sendHello(p)
	if p.up() != wasUp {
		a.listener.adjacencyChanged(p)
	}
}

func (a *adjacencies) carrierChanged(p *port) {
	if p.carrier {
		a.sendHello(p)
		a.note(routing.Note{Kind: routing.NoteCarrier, Peer: p.neighbour, Value: 1})
		return
	}
	a.timers.after(a.pace.modelled[timing.Detect], func() {
		// A link that is back within the detection time was never seen to fail.
		if !p.carrier {
			a.setState(p, isis.Down)
		}
	})
	a.note(routing.Note{Kind: routing.NoteCarrier, Peer: p.neighbour})
}
