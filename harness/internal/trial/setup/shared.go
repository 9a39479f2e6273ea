package setup

import (
	"slices"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/topologies"
)

// Originated returns, for each router, the shared destinations that it advertises.
func Originated(t *topologies.Topology) [][]routing.Originated {
	originated := make([][]routing.Originated, len(t.Routers))
	for n, dest := range t.Destinations {
		for _, origin := range dest.Origins {
			own := routing.Originated{Dest: spf.Dest(len(t.Routers) + n), Cost: origin.Cost}
			originated[origin.Router] = append(originated[origin.Router], own)
		}
	}
	return originated
}

// changingSubnets returns those of the links that the scenario changes. A real router would advertise them
// otherwise, or no more, and a lab's go on as they were. So no pair toward them counts.
func (s *Setup) changingSubnets() (dests []spf.Dest) {
	t := s.Spec.Topology
	if len(t.Destinations) == 0 {
		return nil
	}
	intact := scenario.Intact(t)
	states := append(slices.Clip(s.States), s.States[len(s.States)-1].Shut())
	names := scenario.DestNames(t)
	for k, l := range t.Links {
		arcs := spf.ArcsOf(k)
		differs := func(state scenario.State) bool {
			moves := func(arc spf.ArcID) bool { return state.Metric(arc) != intact.Metric(arc) }
			return slices.ContainsFunc(arcs[:], moves) || !state.Alive(k)
		}
		if l.Subnet == "" || !slices.ContainsFunc(states, differs) {
			continue
		}
		dest := spf.Dest(slices.Index(names, l.Subnet))
		if int(dest) >= len(t.Routers) && !slices.Contains(dests, dest) {
			dests = append(dests, dest)
		}
	}
	return dests
}

// Switched returns the shared destinations of the routers that an operator switches on in some of the events,
// or, if those are the last, off after them.
func (s *Setup) Switched(first, next int) (dests []spf.Dest) {
	for i, e := range s.Spec.Scenario[first:next] {
		if e.Kind == event.RouterUp && s.States[first+i].Off[e.Router] {
			dests = append(dests, s.Wiring.Shared[e.Router]...)
		}
	}
	if next < len(s.Spec.Scenario) || s.Spec.Open {
		return dests
	}
	last := s.States[next]
	for r, off := range spf.ByRouter(last.Shut().Off) {
		if off && !last.Off[r] {
			dests = append(dests, s.Wiring.Shared[r]...)
		}
	}
	return dests
}

// remarkOnShared says where the lab differs from a real network with shared destinations or LANs.
func (s *Setup) remarkOnShared() {
	t := s.Spec.Topology
	if slices.ContainsFunc(t.Links, func(l topologies.Link) bool { return l.LAN != "" }) {
		s.Remark("a LAN is wired as a link between every two members, which forwards alike; when an interface " +
			"fails or is drained, the other members lose or drain their links to it too")
	}
	if len(t.Destinations) == 0 {
		return
	}
	subnets := s.changingSubnets()
	if subnets != nil {
		s.Remark("the subnets of the links that change, such as %s, are left out of all figures but cut_off, "+
			"since the lab's routers go on advertising them unchanged", scenario.DestName(t, subnets[0]))
	}
	for _, dest := range s.Switched(0, len(s.Spec.Scenario)) {
		if !slices.Contains(subnets, dest) {
			s.Remark("destinations such as %s go or come at once with a router that is switched off or on, "+
				"so no mode promises anything for them", scenario.DestName(t, dest))
			break
		}
	}
	mode := s.Spec.Described()
	if mode.Guarantee.OnlyForRouters() {
		s.Remark("%s protects only the routers' own destinations, and promises nothing for the others", mode.Name)
	}
	if repair := routing.RepairNamed(s.Spec.Protect); !mode.OwnRepair && repair.Guarantee.OnlyForRouters() {
		s.Remark("%s protects only the routers' own destinations, and promises nothing for the others", repair.Name)
	}
}
