package plan

import (
	"fmt"
	"slices"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
)

// checkDrained makes sure that the maximum metric is enough: what is about to be switched off, or
// has just been switched on, may carry only traffic that has no other way.
func (p *planner) checkDrained() {
	if p.err != nil {
		return
	}
	off := p.switched(p.now, false)
	g := p.view(p.now.movedSubnets(off)...)
	gone := slices.DeleteFunc(g.Arcs(), func(a spf.Arc) bool { return off.alive(a.ID) })
	idle := slices.DeleteFunc(g.Arcs(), func(a spf.Arc) bool { return !off.idle[a.ID] && !off.idle[a.ID.Reverse()] })
	without := g.Without(slices.Concat(gone, idle))
	onRouter := p.Event.Kind.OnRouter()
	router := p.Event.Router
	for _, a := range gone {
		// Another member's metric to a LAN is not the plan's to raise; checkSwitching tells of its traffic.
		isRaised := onRouter || off.shut[a.ID]
		// An overloaded OSPF router advertises the maximum on all its links, so it prefers none of them.
		isStuck := !onRouter && p.Protocol.OSPF && p.now.overloaded[a.From]
		for dest := range g.AllDests() {
			if onRouter && (a.From == router || g.Originates(router, dest)) {
				continue // The router's own traffic ends with it.
			}
			crosses := g.Leads(a, dest)
			switch {
			case without.Cost(a.From, dest) == spf.Unreachable:
				routerReaches := onRouter && g.Cost(router, dest) != spf.Unreachable
				p.CutsOff = p.CutsOff || crosses || routerReaches
			case crosses && isRaised && isStuck:
				p.warnf("%s still carries that router's own traffic, since overload puts all its links at the maximum",
					scenario.ArcName(p.Topology, a.ID))
			case crosses && isRaised:
				p.err = fmt.Errorf("%s still carries traffic for %q at metric %d; "+
					"moving it takes a metric above that maximum for %s", scenario.ArcName(p.Topology, a.ID),
					scenario.DestName(p.Topology, dest), p.Protocol.MaxMetric, p.Protocol.Name)
				return
			}
		}
	}
}

// checkSwitching applies the definition to the switching itself, which moves the traffic that no
// metric of the event's can: what a router delivers beside others, and what reaches it over a LAN.
func (p *planner) checkSwitching() {
	if p.err != nil || p.Switches == Never {
		return
	}
	off := p.switched(p.now, false)
	moved := p.now.movedSubnets(off)
	p.leaveOut(moved)
	g := p.view(moved...)
	looping := p.looping(g, off.graph().Sharing(g.Shared()))
	if p.Event.Kind.OnRouter() {
		if router := p.Topology.Routers[p.Event.Router]; router.Withdraws != "" {
			p.warnf("switching %q off or on moves packets for %s between it and origins that the topology does not "+
				"list, and they can loop; withdraw or advertise those routes at another time",
				router.Name, router.Withdraws)
		}
		if looping != nil {
			p.warnf("switching %q off or on can loop packets for %s, which it delivers even while overloaded; %s",
				p.now.name(p.Event.Router), p.listed(looping), drainLinksInstead)
		}
		return
	}
	remedy := "lower the differences between the costs of their origins first"
	for _, arc := range p.now.interfacesOf(p.Event) {
		if p.noteArrivals(g, off, arc, looping == nil) {
			remedy = fmt.Sprintf("plan %q for each other member before this event, and its own metric after it",
				"metric MEMBER "+event.Join("lan:"+p.now.link(arc).LAN, fmt.Sprint(p.Protocol.MaxMetric)))
		}
	}
	if looping != nil {
		p.warnf("shutting or starting the interfaces of %q can loop packets for %s; to avoid that, %s",
			p.Event.Text, p.listed(looping), remedy)
	}
}

const drainLinksInstead = "to avoid that, take all its links down with link-down first, and up with link-up afterwards"

// noteArrivals reports whether other members of a LAN send traffic to an interface that is drained.
func (p *planner) noteArrivals(g *spf.Graph, off network, first spf.ArcID, isSafe bool) bool {
	own := p.now.interfaceOf(first)
	var arriving []spf.Dest
	for dest := range g.AllDests() {
		sends := func(a spf.Arc) bool {
			return !off.shut[a.ID] && slices.Contains(own, a.ID.Reverse()) && g.Leads(a, dest)
		}
		if slices.ContainsFunc(g.In(p.now.head(first)), sends) {
			arriving = append(arriving, dest)
		}
	}
	if arriving == nil {
		return false
	}
	verdict := "can loop"
	if isSafe {
		verdict = "cannot loop"
	}
	p.Notes = append(p.Notes, fmt.Sprintf("A metric drains only what its router sends, "+
		"so at the maximum %s still receives traffic for %s. Shutting or starting it %s. "+
		"When it is shut, that traffic is lost until the other members notice.",
		scenario.ArcName(p.Topology, first), p.listed(arriving), verdict))
	return true
}
