package plan

import (
	"slices"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/topologies"
)

// layout is what no step changes.
type layout struct {
	t     *topologies.Topology
	rules Protocol
	// inFile has by arc the topology's metrics, and shared the origins that go with them.
	inFile  []uint32
	shared  [][]spf.Origin
	subnets []subnet
	onLAN   map[member][]spf.ArcID
}

// subnet is a destination whose costs move with the metrics of a link or a LAN.
type subnet struct {
	dest spf.Dest
	// ends has an arc of each router's interface.
	ends map[spf.Router]spf.ArcID
}

type member struct {
	lan    string
	router spf.Router
}

func newLayout(t *topologies.Topology, rules Protocol) *layout {
	l := &layout{
		t:      t,
		rules:  rules.Within(t),
		inFile: scenario.Intact(t).Metrics,
		shared: scenario.Shared(t),
		onLAN:  map[member][]spf.ArcID{},
	}
	ends := map[string]map[spf.Router]spf.ArcID{}
	for arc := range spf.ByArc(l.inFile) {
		link := l.link(arc)
		if link.LAN != "" {
			own := member{link.LAN, l.head(arc)}
			l.onLAN[own] = append(l.onLAN[own], arc)
		}
		if link.Subnet == "" {
			continue
		}
		if ends[link.Subnet] == nil {
			ends[link.Subnet] = map[spf.Router]spf.ArcID{}
		}
		ends[link.Subnet][l.head(arc)] = arc
	}
	for i, dest := range t.Destinations {
		if own, isSubnet := ends[dest.Name]; isSubnet {
			l.subnets = append(l.subnets, subnet{dest: spf.Dest(len(t.Routers) + i), ends: own})
		}
	}
	return l
}

func (l *layout) link(arc spf.ArcID) *topologies.Link { return &l.t.Links[arc.Link()] }

func (l *layout) head(arc spf.ArcID) spf.Router {
	from, _ := scenario.Ends(l.t, arc)
	return from
}

func (l *layout) name(r spf.Router) string { return l.t.Routers[r].Name }

// place is that of a shared destination among the topology's.
func (l *layout) place(dest spf.Dest) int { return int(dest) - len(l.t.Routers) }

// interfaceOf returns the arcs that leave the same interface as one. The first stands for the interface.
func (l *layout) interfaceOf(arc spf.ArcID) []spf.ArcID {
	if lan := l.link(arc).LAN; lan != "" {
		return l.onLAN[member{lan, l.head(arc)}]
	}
	return []spf.ArcID{arc}
}

// interfacesOf returns those that an event moves: both ends of each link in the order written, the
// members that it names on a LAN, or all of a router's.
func (l *layout) interfacesOf(e event.Event) (firsts []spf.ArcID) {
	add := func(arc spf.ArcID) {
		if first := l.interfaceOf(arc)[0]; !slices.Contains(firsts, first) {
			firsts = append(firsts, first)
		}
	}
	for _, arc := range e.Arcs {
		add(arc)
		if l.link(arc).LAN == "" {
			add(arc.Reverse())
		}
	}
	for arc := range spf.ByArc(l.inFile) {
		if e.Kind.OnRouter() && l.head(arc) == e.Router {
			add(arc)
		}
	}
	return firsts
}

// subnetsOf returns the destinations that are the subnets of some arcs' links.
func (l *layout) subnetsOf(arcs ...spf.ArcID) (dests []spf.Dest) {
	for _, s := range l.subnets {
		name := scenario.DestName(l.t, s.dest)
		if slices.ContainsFunc(arcs, func(arc spf.ArcID) bool { return l.link(arc).Subnet == name }) {
			dests = append(dests, s.dest)
		}
	}
	return dests
}

func (l *layout) isSubnet(dest spf.Dest) bool {
	_, found := slices.BinarySearchFunc(l.subnets, dest, func(s subnet, d spf.Dest) int { return int(s.dest - d) })
	return found
}
