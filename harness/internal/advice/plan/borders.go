package plan

import (
	"maps"
	"slices"

	"microloop/internal/spf"
)

// borderCosts has the border routers whose costs some step changes, and the destinations of those costs.
type borderCosts struct {
	routers map[spf.Router]bool
	dests   map[spf.Dest]bool
}

func (p *planner) watchBorders(old, next *spf.Graph) {
	for r, router := range spf.ByRouter(p.Topology.Routers) {
		if !router.Border {
			continue
		}
		for dest := range old.AllDests() {
			if old.To(dest)[r] != next.To(dest)[r] && !old.Originates(r, dest) && !p.entersTheArea(dest) {
				p.borders.routers[r] = true
				p.borders.dests[dest] = true
			}
		}
	}
}

// entersTheArea reports whether only border routers bring a destination in, so that none passes it on.
func (p *planner) entersTheArea(dest spf.Dest) bool {
	isInside := func(o spf.Origin) bool { return !p.Topology.Routers[o.Router].Border }
	return p.graph.IsShared(dest) && !p.now.isSubnet(dest) && !slices.ContainsFunc(p.graph.Origins(dest), isInside)
}

func (p *planner) warnOfBorders() {
	if e := p.Event; e.Kind.OnRouter() && p.Topology.Routers[e.Router].Border {
		p.warnf("%q is a border router, and the plan does not move the traffic in its other areas or levels",
			p.now.name(e.Router))
	}
	var names []string
	for _, r := range slices.Sorted(maps.Keys(p.borders.routers)) {
		names = append(names, p.now.name(r))
	}
	if names != nil {
		p.warnf("the steps change the costs to %s that these border routers advertise into other areas or levels, "+
			"where the plan is not checked: %s", p.listed(slices.Sorted(maps.Keys(p.borders.dests))), Some(names))
	}
}

// checkBordersOverload allows for IS-IS routers that stop using an overloaded border router as a way
// out of the area, and for one that stops advertising what it has from other levels.
func (p *planner) checkBordersOverload(before network) {
	router := p.Event.Router
	if p.err != nil || p.Protocol.OSPF || !p.Topology.Routers[router].Border {
		return
	}
	if p.Topology.Routers[router].Overloaded {
		p.warnf("the topology lacks the routes that the border router %q may bring in once it is not overloaded, "+
			"such as the default route, and those can loop; %s", p.now.name(router), drainLinksInstead)
	}
	inService, overloaded := before, p.now
	if before.overloaded[router] {
		inService, overloaded = overloaded, inService
	}
	old := inService.graph()
	next := overloaded.graph()
	shared := slices.Clone(next.Shared())
	for i, origins := range shared {
		shared[i] = slices.DeleteFunc(slices.Clone(origins), func(o spf.Origin) bool { return o.Router == router })
	}
	next = next.Resharing(shared)
	everyone := slices.Collect(old.AllRouters())
	finder := newCycleFinder(old.Routers())
	var looping []spf.Dest
	for dest := range old.AllDests() {
		if old.Originates(router, dest) && p.entersTheArea(dest) && finder.hasCycle(dest, everyone, old, next) {
			looping = append(looping, dest)
		}
	}
	if looping != nil {
		p.warnf("the overload bit of the border router %q may withdraw its routes to %s, which can then loop; %s",
			p.now.name(router), p.listed(looping), drainLinksInstead)
	}
}
