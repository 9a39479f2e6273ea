package command

import (
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/spf"
	"microloop/topologies"
)

// farEnds names what the interfaces of a topology lead to.
type farEnds struct {
	topology *topologies.Topology
	nth      []int
}

func newFarEnds(t *topologies.Topology) farEnds { return farEnds{topology: t, nth: parallelNumbers(t)} }

// of returns the router or the LAN beyond an arc's interface, and which of several parallel links it is, or 0.
func (f farEnds) of(arc spf.Arc) (name string, nth int) {
	if lan := f.topology.Links[arc.ID.Link()].LAN; lan != "" {
		return "lan:" + lan, 0
	}
	return f.topology.Routers[arc.To].Name, f.nth[arc.ID.Link()]
}

func namesOfDests(t *topologies.Topology, dests []spf.Dest) (names []string) {
	for _, dest := range dests {
		names = append(names, scenario.DestName(t, dest))
	}
	return names
}

func namesOf(t *topologies.Topology, routers []spf.Router) (names []string) {
	for _, r := range routers {
		names = append(names, t.Routers[r].Name)
	}
	return names
}
