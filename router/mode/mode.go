// Package mode lets another module define a mechanism against loops, which then runs in every runtime.
// router.Register adds it to a program. The guide docs/guides/own-mode.md shows how.
//
// Each router has a Mode of its own for each trial, and calls it from one goroutine. A mode must go by the
// router's clock and timers alone, and must let no map's order decide anything, so that a trial repeats exactly.
package mode

import "microloop/internal/isis"

// Mode decides what a router writes to its FIB, and when. Embed Plain and replace what differs.
type Mode interface {
	// News is called when the router learns of a change, before SPF runs.
	News(News)
	// Computed is called when SPF has finished, and Router.LastComputed has its view.
	Computed()
	// Message is called with one from the mode of the neighbour behind a port.
	Message(port int, message Message)
	// Command is called with an operator's change of metrics or overload.
	Command(Command)
	// Discards returns the ports on which packets that take a route of a view are dropped.
	Discards(view View, route Route) Ports
}

// Message goes to a neighbour inside a hello. A link that loses control messages may lose it.
type Message struct {
	// Kind is one of the definition's Messages.
	Kind string
	// Data has at most MaxData octets, which only the mode reads.
	Data []byte
}

// MaxData is the most octets in a message, and in what a router advertises.
const MaxData = isis.MaxData

// Plain is ordinary convergence: every change is applied as soon as it can be.
type Plain struct {
	Router Router
}

// News does nothing.
func (Plain) News(News) {}

// Computed installs the routes of the last view.
func (p Plain) Computed() { p.Router.Install(p.Router.Routes(p.Router.LastComputed()), nil) }

// Message ignores the message.
func (Plain) Message(int, Message) {}

// Command carries out this router's part at once.
func (p Plain) Command(c Command) {
	if c.Kind != SetMetrics {
		p.Router.SetOverload(c.Kind == SetOverload)
	}
	for _, change := range c.Metrics {
		if change.From == p.Router.Self() {
			p.Router.SetMetric(p.Router.Port(change.Arc), change.Metric)
		}
	}
}

// Discards drops nothing.
func (Plain) Discards(View, Route) Ports { return "" }
