package setup

import (
	"fmt"
	"slices"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// remark states the limits of the trial that follow from the topology alone.
func (s *Setup) remark() {
	mode := s.Spec.Described()
	if mode.OwnRepair && s.Spec.Protect != "" {
		s.Remark("%s repairs failures by itself, so protect has no effect", mode.Name)
	}
	repaired := mode.OwnRepair || s.Spec.Protect != ""
	for i, e := range s.Spec.Scenario {
		if repaired && e.Kind.KillsLinks() {
			s.remarkOnRepairs(i)
		}
		unrepairedFailure := !repaired && !e.Kind.Planned()
		if unrepairedFailure && !mode.Daemon && s.leavesBranch(i) {
			s.Remark("a failed link was one of several equal-cost next hops, and stayed in use " +
				"until each route was rewritten; with --protect ecmp it is dropped after detect")
		}
	}
	for _, state := range s.States {
		s.DrainedInUse = append(s.DrainedInUse, s.remarkOnDraining(state))
	}
	s.remarkOnShared()
	if s.Spec.Open {
		s.Remark("the lab stayed up, so its routers drew their times once, and each event found the network " +
			"as the last had left it; `microloop run` gives other figures")
	}
	if s.Spec.ProbeRate == 0 && s.Spec.Traffic == nil {
		s.Remark("no probe was sent, so nothing was audited")
	}
}

// Remark adds one, unless the trial has it already.
func (s *Setup) Remark(format string, args ...any) {
	if remark := fmt.Sprintf(format, args...); !slices.Contains(s.Remarks, remark) {
		s.Remarks = append(s.Remarks, remark)
	}
}

// remarkOnRepairs names the links of event i whose far ends it cuts off, where that leaves them no repair.
func (s *Setup) remarkOnRepairs(i int) {
	after := s.States[i+1].Graph()
	for _, k := range s.Spec.Scenario[i].Links {
		ends := s.Wiring.Ends(k)
		if after.ToRouter(ends[0])[ends[1]] != spf.Unreachable {
			continue
		}
		name := scenario.LinkName(s.Spec.Topology, k)
		if !s.leadsBeyond(k, s.Tables[i], after) {
			s.Remark("link %s has no repair path", name)
		} else if s.Spec.Protect == routing.Tunnel.Name && !s.Spec.Described().OwnRepair {
			s.Remark("link %s has no repair path: its tunnel leads to its far end, which the failure cuts off, "+
				"although some destinations beyond it stay connected", name)
		}
	}
}

// leadsBeyond reports whether an end of a link sent it packets for a destination that it still reaches.
func (s *Setup) leadsBeyond(link int, before *Table, after *spf.Graph) bool {
	for _, arc := range spf.ArcsOf(link) {
		head := s.Wiring.Heads[arc]
		for dest := range s.Wiring.AllDests() {
			if before.NextHops(dest, head).Has(s.Wiring.Ports[arc]) && after.Cost(head, dest) != spf.Unreachable {
				return true
			}
		}
	}
	return false
}

// leavesBranch reports whether event i kills some of a route's next hops, and not all.
func (s *Setup) leavesBranch(i int) bool {
	before := s.States[i]
	after := s.States[i+1]
	dead := map[spf.Router]forwarding.Ports{}
	for arc, head := range spf.ByArc(s.Wiring.Heads) {
		if before.Alive(arc.Link()) && !after.Alive(arc.Link()) {
			dead[head] = dead[head].With(s.Wiring.Ports[arc])
		}
	}
	for head, ports := range dead {
		for dest := range s.Wiring.AllDests() {
			nextHops := s.Tables[i].NextHops(dest, head)
			lost := nextHops.Within(ports)
			lostSome := lost != "" && lost != nextHops
			if lostSome && s.Counted(head, dest) {
				return true
			}
		}
	}
	return false
}

// remarkOnDraining finds drained links that still carry traffic which has another way, and
// reports whether there are any. Those of OSPF's overloaded routers count too.
func (s *Setup) remarkOnDraining(state scenario.State) (inUse bool) {
	if !slices.Contains(state.Idle, true) && !s.Spec.HasDaemons() {
		return false
	}
	t := s.Spec.Topology
	advertised := s.asAdvertised(state)
	drained := advertised.Graph()
	shut := state.Shut().Graph()
	for _, arc := range drained.Arcs() {
		fromStub := state.Overloaded[arc.From] && !advertised.Overloaded[arc.From]
		if !state.Idle[arc.ID.Link()] && !fromStub {
			continue
		}
		for dest := range drained.AllDests() {
			if hasOtherWay(arc, dest, drained, shut) {
				s.Remark("%s still carries traffic for %q when it is drained, since every other way costs "+
					"as much as the highest metric, %d; cutting it loses packets in any mode",
					scenario.ArcName(t, arc.ID), scenario.DestName(t, dest), arc.Metric)
				inUse = true
				break
			}
		}
	}
	return inUse
}

// hasOtherWay reports whether an arc carries traffic for a destination that is still reached after the shutdown.
// That traffic comes from its head, or from a neighbour if the head itself is shut down.
func hasOtherWay(arc spf.Arc, dest spf.Dest, drained, shut *spf.Graph) bool {
	if drained.Originates(arc.From, dest) || !drained.Crosses(arc.From, dest, arc) {
		return false
	}
	if shut.Cost(arc.From, dest) != spf.Unreachable {
		return true
	}
	return slices.ContainsFunc(drained.Out(arc.From), func(back spf.Arc) bool {
		return shut.Cost(back.To, dest) != spf.Unreachable && drained.Crosses(back.To, dest, arc)
	})
}
