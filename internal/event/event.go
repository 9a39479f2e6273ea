// Package event reads the words that say what happens to a network.
package event

import (
	"iter"
	"time"

	"microloop/internal/spf"
)

// Kind is the first word of an event.
type Kind string

// The kinds of event.
const (
	LinkDown   Kind = "link-down"
	LinkUp     Kind = "link-up"
	LinkFail   Kind = "link-fail"
	LinkSilent Kind = "link-silent"
	LinkOneWay Kind = "link-oneway"
	LinkLossy  Kind = "link-lossy"
	Metric     Kind = "metric"
	// LinkFlap is only ever written. Parse returns its steps.
	LinkFlap       Kind = "link-flap"
	RouterDown     Kind = "router-down"
	RouterUp       Kind = "router-up"
	RouterFail     Kind = "router-fail"
	RouterSilent   Kind = "router-silent"
	RouterOverload Kind = "router-overload"
)

// Kinds lists every kind of event.
var Kinds = []Kind{
	LinkDown, LinkUp, LinkFail, LinkSilent, LinkOneWay, LinkLossy, LinkFlap, Metric,
	RouterDown, RouterUp, RouterFail, RouterSilent, RouterOverload,
}

// OnRouter reports whether the kind names a router rather than links.
func (k Kind) OnRouter() bool { return k == RouterUp || k.Overloads() || k.KillsRouter() }

// Overloads reports whether the kind makes a router refuse transit traffic.
func (k Kind) Overloads() bool { return k == RouterDown || k == RouterOverload }

// KillsRouter reports whether the kind takes a router's power.
func (k Kind) KillsRouter() bool { return k == RouterFail || k == RouterSilent }

// KillsLinks reports whether the kind is a failure of the links that it names.
func (k Kind) KillsLinks() bool { return k == LinkFail || k == LinkSilent || k == LinkOneWay }

// Silent reports whether the kind is a failure that only missing hellos reveal.
func (k Kind) Silent() bool { return k == LinkSilent || k == LinkOneWay || k == RouterSilent }

// Planned reports whether an operator causes the event.
func (k Kind) Planned() bool {
	return k == LinkDown || k == LinkUp || k == Metric || k == RouterUp || k.Overloads()
}

// Event is one change, resolved against a topology.
type Event struct {
	Kind Kind
	At   time.Duration
	// Arcs are those that leave the interfaces named, in the order written. An interface to a LAN has one to each
	// other member. A link has the one from its From to its To, or under LinkOneWay the one that fails.
	Arcs []spf.ArcID
	// Links index the topology's links that those arcs are on.
	Links  []int
	Router spf.Router
	// Metrics are the new ones of a Metric event: from the link's From to its To, and back.
	// On a LAN the first is that of all Arcs, and the second is 0. NewMetrics reads both forms.
	Metrics [2]uint32
	// Loss is the share of control messages that a LinkLossy link drops.
	Loss            float64
	CompletionsOnly bool
	// Text is the event as written, with uniform spacing and quoting.
	Text string
	// Joined marks the second and later routers of `router-fail A + B`, and steps of a flap. All have the whole text.
	Joined bool
	// Step is what a step of a flap would be if it were written out.
	Step string
}

// Deafens reports whether the event makes its links lose every control message, so that their adjacencies end.
func (e Event) Deafens() bool { return e.Kind == LinkLossy && e.Loss == 1 && !e.CompletionsOnly }

// NewMetrics yields the arcs whose metric a Metric event sets, with that metric.
func (e Event) NewMetrics() iter.Seq2[spf.ArcID, uint32] {
	return func(yield func(spf.ArcID, uint32) bool) {
		if e.Kind != Metric {
			return
		}
		if onLAN := e.Metrics[1] == 0; onLAN {
			for _, arc := range e.Arcs {
				if !yield(arc, e.Metrics[0]) {
					return
				}
			}
			return
		}
		for direction, arc := range spf.ArcsOf(e.Links[0]) {
			if !yield(arc, e.Metrics[direction]) {
				return
			}
		}
	}
}

// On returns the event with its Arcs, and the Links that follow from them.
func (e Event) On(arcs []spf.ArcID) Event {
	e.Arcs = arcs
	e.Links = nil
	isListed := map[int]bool{}
	for _, arc := range arcs {
		if !isListed[arc.Link()] {
			e.Links = append(e.Links, arc.Link())
		}
		isListed[arc.Link()] = true
	}
	return e
}
