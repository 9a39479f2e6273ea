package plan

import (
	"fmt"
	"slices"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/spf"
)

// network is the routers' configuration between two steps.
type network struct {
	*layout
	// metrics has by arc those that are configured, and usual those of links in service.
	metrics, usual []uint32
	// idle marks the arcs of interfaces that are out of service, and shut those of them that are down.
	idle, shut      []bool
	off, overloaded []bool
}

// inService returns a state with all its interfaces in service, at whatever metrics it has.
func inService(s scenario.State, rules Protocol) network {
	return network{
		layout:     newLayout(s.Topology, rules),
		metrics:    slices.Clone(s.Metrics),
		usual:      slices.Clone(s.Metrics),
		idle:       make([]bool, len(s.Metrics)),
		shut:       make([]bool, len(s.Metrics)),
		off:        slices.Clone(s.Off),
		overloaded: slices.Clone(s.Overloaded),
	}
}

func networkOf(s scenario.State, rules Protocol) (network, error) {
	n := inService(s, rules)
	highest := n.rules.MaxMetric
	for arc, metric := range spf.ByArc(s.Metrics) {
		if metric != spf.Drained && metric > highest {
			return n, fmt.Errorf("%s has metric %d, above the maximum of %d for %s",
				scenario.ArcName(n.t, arc), metric, highest, rules.Name)
		}
		n.usual[arc] = min(metric, highest)
		n.metrics[arc] = n.usual[arc]
		if !s.InService(arc) {
			n.metrics[arc] = highest
			n.idle[arc] = true
			n.shut[arc] = s.Failed[arc.Link()]
		}
	}
	return n, nil
}

func (n network) clone() network {
	return network{
		layout:     n.layout,
		metrics:    slices.Clone(n.metrics),
		usual:      slices.Clone(n.usual),
		idle:       slices.Clone(n.idle),
		shut:       slices.Clone(n.shut),
		off:        slices.Clone(n.off),
		overloaded: slices.Clone(n.overloaded),
	}
}

func (n network) apply(s Step) {
	if s.Action != SetMetric {
		n.overloaded[s.Router] = s.Action == SetOverload
		return
	}
	for _, arc := range n.interfaceOf(s.Arc) {
		n.metrics[arc] = s.Metric
	}
}

// atUsual returns the network with some interfaces at their usual metrics.
func (n network) atUsual(interfaces []spf.ArcID) network {
	n = n.clone()
	for _, arc := range interfaces {
		n.apply(Step{Action: SetMetric, Arc: arc, Metric: n.usual[arc]})
	}
	return n
}

func (n network) alive(arc spf.ArcID) bool {
	from, to := scenario.Ends(n.t, arc)
	return !n.shut[arc] && !n.shut[arc.Reverse()] && !n.off[from] && !n.off[to]
}

// advertised is the metric that the other routers see. OSPF has no overload bit; a router that wants
// no transit traffic advertises the maximum on all its links (RFC 6987).
func (n network) advertised(arc spf.ArcID) uint32 {
	if n.rules.OSPF && n.overloaded[n.head(arc)] {
		return OSPF.MaxMetric
	}
	return n.metrics[arc]
}

func (n network) arcs() []spf.Arc {
	arcs := make([]spf.Arc, 0, len(n.metrics))
	for id := range spf.ByArc(n.metrics) {
		if n.alive(id) {
			from, to := scenario.Ends(n.t, id)
			arcs = append(arcs, spf.Arc{From: from, To: to, ID: id, Metric: n.advertised(id)})
		}
	}
	return arcs
}

// graph returns what the routers see.
func (n network) graph() *spf.Graph {
	bits := n.overloaded
	if n.rules.OSPF {
		bits = make([]bool, len(bits))
	}
	return spf.New(n.arcs(), bits).Sharing(n.origins())
}

// origins returns those of each shared destination, with none for some that are left out.
func (n network) origins(leftOut ...spf.Dest) [][]spf.Origin {
	shared := slices.Clone(n.shared)
	for _, s := range n.subnets {
		shared[n.place(s.dest)] = n.subnetOrigins(s)
	}
	for _, dest := range leftOut {
		shared[n.place(dest)] = nil
	}
	return shared
}

// subnetOrigins leaves out the ends that are down.
func (n network) subnetOrigins(s subnet) (origins []spf.Origin) {
	var lowest spf.Cost
	for _, origin := range n.shared[n.place(s.dest)] {
		if arc, isEnd := s.ends[origin.Router]; isEnd {
			onLAN := n.link(arc).LAN != ""
			if n.shut[arc] || n.off[origin.Router] || !onLAN && !n.alive(arc) {
				continue
			}
			origin.Cost = n.subnetCost(arc, origin.Cost)
		}
		lowest = min(lowest, origin.Cost)
		origins = append(origins, origin)
	}
	for i := range origins {
		origins[i].Cost -= lowest
	}
	return origins
}

// subnetCost moves the file's cost of a subnet at one end by as much as that end's metric has moved.
func (n network) subnetCost(arc spf.ArcID, inFile spf.Cost) spf.Cost {
	metric := spf.Cost(n.metrics[arc])
	if n.link(arc).LAN != "" {
		// OSPF reaches a LAN's subnet over the interface, and a link's as a stub, which overload leaves alone.
		metric = spf.Cost(n.advertised(arc))
	}
	highest := spf.Cost(n.rules.MaxMetric)
	filesMetric := spf.Cost(n.inFile[arc])
	switch {
	case filesMetric >= highest && metric >= highest:
		return inFile
	case filesMetric >= highest || inFile == highest:
		// The maximum hides the real metric, or is left over from a file in which somebody has entered that.
		return metric
	}
	return inFile + metric - filesMetric
}

// movedSubnets returns those whose origins or costs differ in another state.
func (n network) movedSubnets(other network) (moved []spf.Dest) {
	for _, s := range n.subnets {
		if !slices.Equal(n.subnetOrigins(s), other.subnetOrigins(s)) {
			moved = append(moved, s.dest)
		}
	}
	return moved
}
