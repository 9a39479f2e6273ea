package modetest

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/spf/spftest"
	"microloop/internal/timing"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

// Stage is a modekit.Router that learns only what a test tells it, and writes down what its mode does.
type Stage struct {
	// unstaged has the methods that no mode of ours calls, and panics at a call.
	unstaged
	Clock
	// Network is the router's database.
	Network *spftest.Network
	// Mode is nil until Start.
	Mode mode.Mode
	// Adverts has one for each router.
	Adverts []modekit.Advertisement
	// Down has the ports whose adjacency is lost.
	Down forwarding.Ports
	// Standing, unless nil, completes every route.
	Standing modekit.Standing
	// Describe words a route that is written. It is RouteText at first.
	Describe func(forwarding.Route) string
	// Trace has what the mode has done, in order.
	Trace []Entry

	config  routing.Config
	factory modekit.Factory
	fib     forwarding.FIB
	// writeTime is how long Install takes to report that it is done.
	writeTime time.Duration
	// computed is the view of the last SPF, and begun, unless nil, that of one which has yet to finish.
	computed, begun *spf.Graph
}

type unstaged interface {
	Number(string) int
	Ports() int
	Advertise([]byte)
	Advertised(spf.Router) []byte
	Count(string, int)
	Note(string)
	Fail(string)
}

// Entry is one thing that a mode has done.
type Entry struct {
	At   time.Duration
	Text string
}

// NewStage returns one router of a network that spftest.Parse can read.
func NewStage(self, names, links string) *Stage {
	const ms = time.Millisecond
	s := &Stage{config: routing.Config{Convergence: 500 * ms, MaxSegments: 8}}
	s.config.Timing = timing.Values{
		timing.Step:       100 * ms,
		timing.Retransmit: 100 * ms,
		timing.HoldDown:   200 * ms,
		timing.LocalDelay: 300 * ms,
		timing.PLSNDelay:  300 * ms,
		timing.SRDelay:    300 * ms,
		timing.Hello:      time.Second,
	}
	advert := modekit.Advertisement{Sequence: 1, ConvergenceTime: 500 * ms, Segments: true}
	s.Adverts = slices.Repeat([]modekit.Advertisement{advert}, len(names))
	s.Describe = s.RouteText
	network := spftest.Parse(names, links)
	s.config.Router = network.Router(self)
	s.join(network)
	return s
}

// join gives the router a port for each of its links in a network, and that network's routes.
func (s *Stage) join(network *spftest.Network) {
	s.Network = network
	s.config.Ports = nil
	for _, a := range network.Arcs {
		if a.From == s.config.Router {
			s.config.Ports = append(s.config.Ports, routing.Port{Arc: a.ID, Metric: a.Metric})
		}
	}
	s.Converge()
}

// Start gives the router a mode, in a network that has converged.
func (s *Stage) Start(factory modekit.Factory) {
	s.factory = factory
	s.Mode = factory(s)
	s.Standing, _ = s.Mode.(modekit.Standing)
	s.Converge()
}

// Converge fills the FIB from the database, without a word to the mode or the trace.
func (s *Stage) Converge() {
	s.computed = s.Graph()
	s.fib = forwarding.NewFIB(len(s.Network.Names))
	for _, route := range s.Routes(s.computed) {
		s.fib.Set(route)
	}
}

// Log adds to the trace.
func (s *Stage) Log(text string) { s.Trace = append(s.Trace, Entry{At: s.now, Text: text}) }

// FarName returns the name of the router behind a port.
func (s *Stage) FarName(port int) string {
	far, _ := s.Neighbour(port)
	return s.Network.Name(far)
}

// RouteText writes a route to Y with the next hops S and T as "Y>ST". A list follows its next hop, as
// in "Y>S[R]T". A rule that sends to T what arrives from S adds " (from S to T)".
func (s *Stage) RouteText(route forwarding.Route) string {
	text := s.Network.Name(route.Dest.Owner()) + ">"
	for port := range route.NextHops.All() {
		text += s.FarName(port)
		for _, hop := range route.Rules.Hops(nil, forwarding.Leaving, port) {
			text += s.Network.List(hop.Push)
		}
	}
	for rule := range route.Rules.All {
		if rule.When == forwarding.Arriving {
			text += fmt.Sprintf(" (from %s to %s)", s.FarName(rule.Port), s.FarName(rule.Hop.Port))
		}
	}
	return text
}

// Routes returns those that differ from the FIB's.
func (s *Stage) Routes(of mode.View) (routes []forwarding.Route) {
	view := of.(*spf.Graph)
	for dest, hops := range spf.ByDest(forwarding.FirstHops(view, s.config.Router, s.Port)) {
		route := forwarding.RouteTo(dest, hops)
		if s.Standing != nil && hops != "" {
			route = s.Standing.Complete(view, route)
		}
		if route != s.Planned(dest) {
			routes = append(routes, route)
		}
	}
	return routes
}

// Install writes and logs the routes that differ from the FIB's.
func (s *Stage) Install(routes []forwarding.Route, done func()) {
	for _, route := range routes {
		if route != s.Planned(route.Dest) {
			s.fib.Set(route)
			s.Log(s.Describe(route))
		}
	}
	if done != nil {
		s.After(s.writeTime, done)
	}
}

// Record logs states in capitals, ranks, and the reasons for fallbacks.
func (s *Stage) Record(n routing.Note) {
	switch n.Kind {
	case routing.NoteState:
		s.Log(strings.ToUpper(n.Text))
	case routing.NoteRank:
		s.Log(fmt.Sprint("rank ", n.Value))
	case routing.NoteFallback:
		reason := n.Text
		if n.Peer != routing.NoPeer {
			reason = strings.ReplaceAll(reason, routing.PeerName, s.Network.Name(n.Peer))
		}
		s.Log("because " + reason)
	}
}

// Send logs the message.
func (s *Stage) Send(port int, m mode.Message) {
	s.Log(fmt.Sprintf("send %v to %s", m.Kind, s.FarName(port)))
}

// SetMetric logs the metric as "XY=3", and leaves the database as it is.
func (s *Stage) SetMetric(port int, metric uint32) {
	value := fmt.Sprint(metric)
	if metric == spf.Drained {
		value = "drained"
	}
	s.Log(s.Network.Name(s.config.Router) + s.FarName(port) + "=" + value)
}

// SetOverload logs the bit, and leaves the database as it is.
func (s *Stage) SetOverload(on bool) { s.Log(fmt.Sprint("overload ", on)) }

// Computing reports whether the database has changed since the view of the last SPF.
func (s *Stage) Computing() bool {
	for r, overloaded := range spf.ByRouter(s.Network.Overloaded) {
		if overloaded != s.computed.Overloaded(r) {
			return true
		}
	}
	return !slices.Equal(s.computed.Arcs(), s.Graph().Arcs())
}

// Neighbour goes by Down, and not by the database.
func (s *Stage) Neighbour(port int) (spf.Router, bool) {
	return s.Network.Arcs[s.config.Ports[port].Arc].To, !s.Down.Has(port)
}

// Port numbers the router's arcs in the order of the network's links.
func (s *Stage) Port(arc spf.ArcID) int {
	return slices.IndexFunc(s.config.Ports, func(p routing.Port) bool { return p.Arc == arc })
}

// Config returns settings that a test may change.
func (s *Stage) Config() *routing.Config { return &s.config }

// Self returns the router's number.
func (s *Stage) Self() spf.Router { return s.config.Router }

// Time returns one of the settings.
func (s *Stage) Time(parameter string) time.Duration {
	return s.config.Timing[timing.KeyNamed(parameter)]
}

// Graph returns the database as it stands.
func (s *Stage) Graph() *spf.Graph { return s.Network.View() }

// View is Graph.
func (s *Stage) View() mode.View { return s.Graph() }

// LastComputed is LastGraph.
func (s *Stage) LastComputed() mode.View { return s.computed }

// LastGraph returns the view of the last SPF.
func (s *Stage) LastGraph() *spf.Graph { return s.computed }

// Advertisement returns one of Adverts.
func (s *Stage) Advertisement(r spf.Router) modekit.Advertisement { return s.Adverts[r] }

// Planned returns a route of the FIB.
func (s *Stage) Planned(dest spf.Dest) forwarding.Route { return s.fib.To(dest) }

// Repair returns a perfect one.
func (*Stage) Repair() modekit.Repair { return Perfect{} }
