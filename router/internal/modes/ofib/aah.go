package ofib

import (
	"time"

	"microloop/internal/isis"
	"microloop/internal/timing"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

// aahState is a state of the per-router machine (draft, A.3.1).
type aahState string

const (
	quiescent  aahState = "Q"
	hold       aahState = "Hold"
	controlled aahState = "CC"
	abandoning aahState = "AAH"
	aahHold    aahState = "AAH-hold"
)

// aah makes the whole network abandon all hope together, and recover together. Unless the router is
// configured for it, it sends nothing, and abandoning rests on the hold-down timer alone (A.2).
type aah struct {
	router      modekit.Router
	networkTime func() time.Duration
	state       aahState
	// timer ends AAH, and then AAH-hold.
	timer modekit.Alarm
	// neighbours has one machine for each port.
	neighbours []aahNeighbour
}

// aahNeighbour is the per-neighbour machine (A.3.2), in TX-AAH while sending and otherwise idle.
type aahNeighbour struct {
	sending bool
	// timer repeats the message, and is pending only while sending.
	timer modekit.Alarm
}

const noPort = -1

func newAAH(r modekit.Router, networkTime func() time.Duration) *aah {
	return &aah{
		router:      r,
		networkTime: networkTime,
		state:       quiescent,
		neighbours:  make([]aahNeighbour, len(r.Config().Ports)),
	}
}

func (a *aah) active() bool { return a.state == abandoning || a.state == aahHold }

func (a *aah) hold()     { a.state = hold }
func (a *aah) control()  { a.state = controlled }
func (a *aah) complete() { a.state = quiescent }

// trigger handles news that cannot be ordered.
func (a *aah) trigger() {
	switch {
	case !a.router.Config().AbandonByMessages:
		a.state = quiescent
	case a.state == abandoning:
		a.startTimer()
	default:
		a.spread(noPort)
	}
}

// receive handles an AAH message, and reports whether it made this router abandon.
func (a *aah) receive(port int) bool {
	a.router.Send(port, mode.Message{Kind: isis.AAHAck})
	a.neighbours[port].idle()
	if a.state == abandoning {
		return false
	}
	a.spread(port)
	return true
}

func (a *aah) receiveAck(port int) { a.neighbours[port].idle() }

func (n *aahNeighbour) idle() {
	n.sending = false
	n.timer.Stop()
}

func (a *aah) spread(except int) {
	a.state = abandoning
	a.startTimer()
	for port := range a.neighbours {
		if port != except && !a.neighbours[port].sending {
			a.transmit(port)
		}
	}
}

// transmit repeats the message until it is acknowledged or the neighbour is gone. One that is not
// capable would never answer.
func (a *aah) transmit(port int) {
	n := &a.neighbours[port]
	neighbour, up := a.router.Neighbour(port)
	n.sending = up && a.router.Advertisement(neighbour).ConvergenceTime != 0
	if n.sending {
		a.router.Send(port, mode.Message{Kind: isis.AAH})
		n.timer.Set(a.router, a.router.Config().Timing[timing.Retransmit], func() { a.transmit(port) })
	}
}

// startTimer gives AAH, and then AAH-hold, time for a message to cross the network. The draft leaves
// both lengths open. If AAH ended before a neighbour's own message came back, the two would set each
// other off for ever.
func (a *aah) startTimer() {
	config := a.router.Config()
	echo := 2*config.Transit + config.Timing[timing.Retransmit]
	wait := max(a.networkTime(), config.Timing[timing.HoldDown], echo)
	a.timer.Set(a.router, wait, func() {
		a.state = aahHold
		a.timer.Set(a.router, wait, a.complete)
	})
}
