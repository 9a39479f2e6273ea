package scenario

import (
	"math"
	"slices"

	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/topologies"
)

// State is a network between two events.
type State struct {
	Topology *topologies.Topology
	// Metrics has an entry per arc: 2k for link k from its From to its To, and 2k+1 back.
	Metrics []uint32
	// Failed marks links that carry nothing, and Off routers that have no power.
	Failed, Off []bool
	Overloaded  []bool
	// Idle marks links that are drained for maintenance, as opposed to given a high metric.
	Idle []bool

	// staysOn marks the overloaded routers that nobody means to switch off.
	staysOn []bool
	// interfaces has, by arc, the state of the interface that it leaves. Only on a LAN do a link's two differ.
	interfaces []service
	shared     [][]spf.Origin
}

type service byte

const (
	inService service = iota
	drained
	failed
)

// Intact returns the network as its file describes it.
func Intact(t *topologies.Topology) State {
	s := State{
		Topology:   t,
		Failed:     make([]bool, len(t.Links)),
		Idle:       make([]bool, len(t.Links)),
		Off:        make([]bool, len(t.Routers)),
		Overloaded: make([]bool, len(t.Routers)),
		interfaces: make([]service, 2*len(t.Links)),
		shared:     Shared(t),
	}
	for r, router := range t.Routers {
		s.Overloaded[r] = router.Overloaded
	}
	s.staysOn = slices.Clone(s.Overloaded)
	for _, l := range t.Links {
		s.Metrics = append(s.Metrics, l.Metric, l.ReverseMetric)
	}
	return s
}

// Shared returns the origins of each of the topology's destinations.
func Shared(t *topologies.Topology) (shared [][]spf.Origin) {
	for _, dest := range t.Destinations {
		origins := make([]spf.Origin, len(dest.Origins))
		for i, origin := range dest.Origins {
			origins[i] = spf.Origin{Router: spf.Router(origin.Router), Cost: spf.Cost(origin.Cost)}
		}
		shared = append(shared, origins)
	}
	return shared
}

// Ends returns the head and the far end of an arc.
func Ends(t *topologies.Topology, arc spf.ArcID) (from, to spf.Router) {
	l := t.Links[arc.Link()]
	if arc == spf.ArcsOf(arc.Link())[0] {
		return spf.Router(l.From), spf.Router(l.To)
	}
	return spf.Router(l.To), spf.Router(l.From)
}

// Alive reports whether a link carries packets.
func (s State) Alive(link int) bool {
	l := s.Topology.Links[link]
	return !s.Failed[link] && !s.Off[l.From] && !s.Off[l.To]
}

// StaysOn reports whether a router is overloaded, and nobody means to switch it off.
func (s State) StaysOn(r spf.Router) bool { return s.Overloaded[r] && s.staysOn[r] }

// InService reports whether the interface that an arc leaves is neither drained nor failed.
func (s State) InService(arc spf.ArcID) bool { return s.interfaces[arc] == inService }

// Metric returns what the head of an arc advertises for it.
func (s State) Metric(arc spf.ArcID) uint32 {
	if s.Idle[arc.Link()] {
		return spf.Drained
	}
	return s.Metrics[arc]
}

// Graph returns what the routers see once they have converged on this state.
func (s State) Graph() *spf.Graph {
	arcs := make([]spf.Arc, 0, len(s.Metrics))
	for id := range spf.ByArc(s.Metrics) {
		if s.Alive(id.Link()) {
			from, to := Ends(s.Topology, id)
			arcs = append(arcs, spf.Arc{From: from, To: to, ID: id, Metric: s.Metric(id)})
		}
	}
	return spf.New(arcs, s.Overloaded).Sharing(s.shared)
}

// ProtocolsGraph is Graph for the routers of the topology's own protocol. OSPF has no overload bit: a router
// raises all its metrics to the highest (RFC 6987), and so may still carry traffic.
func (s State) ProtocolsGraph() *spf.Graph {
	if s.Topology.Protocol != "ospf" {
		return s.Graph()
	}
	s = s.clone()
	for arc := range spf.ByArc(s.Metrics) {
		if head, _ := Ends(s.Topology, arc); s.Overloaded[head] {
			s.Metrics[arc] = math.MaxUint16
		}
	}
	clear(s.Overloaded)
	return s.Graph()
}

// Shut returns the state with its drained links cut and the routers that were taken down switched off.
func (s State) Shut() State {
	s = s.clone()
	for k, idle := range s.Idle {
		s.Failed[k] = s.Failed[k] || idle
	}
	for r, overloaded := range s.Overloaded {
		s.Off[r] = s.Off[r] || overloaded && !s.staysOn[r]
	}
	return s
}

func (s State) clone() State {
	return State{
		Topology:   s.Topology,
		Metrics:    slices.Clone(s.Metrics),
		Failed:     slices.Clone(s.Failed),
		Off:        slices.Clone(s.Off),
		Overloaded: slices.Clone(s.Overloaded),
		Idle:       slices.Clone(s.Idle),
		staysOn:    slices.Clone(s.staysOn),
		interfaces: slices.Clone(s.interfaces),
		shared:     s.shared,
	}
}

// After returns the state that an event leads to.
func (s State) After(e event.Event) State {
	changed := s.changedLinks(e)
	s = s.clone()
	for arc, metric := range e.NewMetrics() {
		s.Metrics[arc] = metric
	}
	switch {
	case e.Kind.Overloads():
		s.Overloaded[e.Router] = true
		s.staysOn[e.Router] = e.Kind == event.RouterOverload
	case e.Kind == event.RouterUp:
		s.Overloaded[e.Router] = false
		s.staysOn[e.Router] = false
		s.Off[e.Router] = false
	case e.Kind.KillsRouter():
		s.Off[e.Router] = true
	case e.Kind == event.LinkDown:
		s.setService(e.Arcs, drained)
		mark(s.Idle, changed, true)
	case e.Kind.KillsLinks():
		s.setService(e.Arcs, failed)
		mark(s.Failed, changed, true)
	case e.Kind == event.LinkUp:
		s.setService(e.Arcs, inService)
		mark(s.Idle, changed, false)
		mark(s.Failed, changed, false)
	}
	return s
}

func mark(flags []bool, links []int, value bool) {
	for _, k := range links {
		flags[k] = value
	}
}

// setService sets that of the interfaces which some arcs leave, and of the far ones unless they are on a LAN.
func (s State) setService(arcs []spf.ArcID, to service) {
	for _, arc := range arcs {
		s.interfaces[arc] = to
		if s.Topology.Links[arc.Link()].LAN == "" {
			s.interfaces[arc.Reverse()] = to
		}
	}
}

// changedLinks returns an event's links, less those on a LAN that the other member keeps as they are.
func (s State) changedLinks(e event.Event) []int {
	return slices.DeleteFunc(e.On(e.Arcs).Links, func(k int) bool {
		if s.Topology.Links[k].LAN == "" {
			return false
		}
		switch {
		case e.Kind == event.LinkDown:
			return s.Idle[k] || s.Failed[k]
		case e.Kind.KillsLinks():
			return s.Failed[k]
		case e.Kind == event.LinkUp:
			arcs := spf.ArcsOf(k)
			staysOut := func(arc spf.ArcID) bool {
				return s.interfaces[arc] != inService && !slices.Contains(e.Arcs, arc)
			}
			return slices.ContainsFunc(arcs[:], staysOut)
		}
		return false
	})
}

// States returns the state at the start, then the one after each event. What is first brought up
// starts drained or overloaded. What is taken down stays so in the last state; Shut removes it.
func (s Scenario) States(t *topologies.Topology) []State { return s.From(s.start(t)) }

// Outcome returns the state in which the events leave the intact network.
func (s Scenario) Outcome(t *topologies.Topology) State {
	state := Intact(t)
	for _, e := range s {
		state = state.After(e)
	}
	return state
}

// From returns a state, and then the one after each event.
func (s Scenario) From(start State) []State {
	states := []State{start}
	for i, e := range s {
		states = append(states, states[i].After(e))
	}
	return states
}

func (s Scenario) start(t *topologies.Topology) State {
	start := Intact(t)
	// The events are read backward, so that the first one on each link or router decides.
	for _, e := range slices.Backward(s) {
		switch {
		case e.Kind.OnRouter():
			start.Overloaded[e.Router] = e.Kind == event.RouterUp || t.Routers[e.Router].Overloaded
		case e.Kind == event.LinkUp:
			start.setService(e.Arcs, drained)
		case e.Kind == event.LinkDown || e.Kind.KillsLinks():
			start.setService(e.Arcs, inService)
		}
	}
	for arc, state := range spf.ByArc(start.interfaces) {
		if state == drained {
			start.Idle[arc.Link()] = true
		}
	}
	return start
}
