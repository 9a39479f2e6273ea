package analysis

import (
	"slices"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/topologies"
)

// subnets returns the destination that is each link's own subnet, or spf.NoDest. The analysis of a
// change leaves that one out, since its origins and their costs change with the link.
func subnets(t *topologies.Topology) []spf.Dest {
	numbers := map[string]spf.Dest{}
	for i, dest := range t.Destinations {
		numbers[dest.Name] = spf.Dest(len(t.Routers) + i)
	}
	ofLinks := make([]spf.Dest, len(t.Links))
	for k, l := range t.Links {
		dest, hasSubnet := numbers[l.Subnet]
		if !hasSubnet {
			dest = spf.NoDest
		}
		ofLinks[k] = dest
	}
	return ofLinks
}

// LeftOut returns the subnets of the links that a scenario changes, ascending.
func LeftOut(t *topologies.Topology, s scenario.Scenario) (dests []spf.Dest) {
	ofLinks := subnets(t)
	for _, e := range s {
		for _, arc := range e.Arcs {
			if dest := ofLinks[arc.Link()]; dest != spf.NoDest && e.Kind != event.LinkLossy {
				dests = append(dests, dest)
			}
		}
	}
	slices.Sort(dests)
	return slices.Compact(dests)
}
