package lsdb

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"net/netip"
	"slices"
	"strconv"

	"microloop/internal/spf"
	"microloop/topologies/internal/draft"
)

// segment is a link or a LAN.
type segment struct {
	members []end
	// lan is nil for a point-to-point link.
	lan *node
	// subnets has its own of each family, and followers the other prefixes whose costs move with its metrics.
	subnets   []netip.Prefix
	followers []string
	warnings  []string
}

func (s *segment) has(n *node) bool {
	return slices.ContainsFunc(s.members, func(e end) bool { return e.node == n })
}

// addLAN takes the routers that a LAN and they both name as its members.
func (b *builder) addLAN(lan *node) {
	s := &segment{lan: lan}
	for _, n := range b.neighboursOf(lan) {
		ends := n.ends(lan)
		if ends == nil || n.isLAN() {
			b.note(warnOneWay, lan, n)
			continue
		}
		if len(ends) > 1 {
			b.noteOn(s, warnPorts, n)
		}
		if member := slices.MinFunc(ends, byMetric); member.Metric > spf.Drained {
			b.note(noteUnusable, n, lan)
		} else {
			s.members = append(s.members, member)
		}
	}
	if len(s.members) >= 2 {
		b.addSegment(s)
	}
}

func (b *builder) addSegment(s *segment) {
	ends := []*node{s.members[0].node, s.members[1].node}
	if len(s.members) > 2 {
		ends = []*node{slices.MinFunc(s.members, byMetric).node, s.lan}
	}
	highest := slices.MaxFunc(s.members, byMetric)
	switch {
	case len(b.Edges)+len(b.segments) >= draft.MaxLinks:
		b.fail("there are more links than the limit of %d", draft.MaxLinks)
		return
	case highest.Metric > spf.Drained:
		b.note(noteUnusable, ends...)
		return
	case slices.MinFunc(s.members, byMetric).Metric == 0:
		b.fail("the link between %q and %q has metric 0; metrics must be at least 1",
			ends[0].Hostname, ends[1].Hostname)
		return
	case highest.Metric == spf.Drained, highest.Metric == math.MaxUint16 && b.db.Protocol == OSPF:
		if len(s.members) > 2 {
			ends[0] = highest.node
		}
		b.note(noteDrained, ends...)
	}
	if s.members[0].Virtual {
		b.noteOn(s, warnVirtual, ends...)
	}
	b.segments = append(b.segments, s)
}

// draftSegments adds the links and LANs to the draft. A LAN of two is a link.
func (b *builder) draftSegments() {
	siblings := b.siblings()
	isNamed := map[string]bool{}
	for _, s := range b.segments {
		bearings := s.bearings(siblings)
		if len(s.members) == 2 {
			b.err = cmp.Or(b.err, b.Add(b.edge(s.members[0], s.members[1], bearings)))
			continue
		}
		lan := b.lan(s, bearings)
		for n, name := 2, lan.Name; isNamed[lan.Name]; n++ {
			lan.Name = fmt.Sprint(name, "_", n)
		}
		isNamed[lan.Name] = true
		b.err = cmp.Or(b.err, b.AddLAN(lan))
	}
}

func (s *segment) bearings(siblings []sibling) draft.Bearings {
	bearings := draft.Bearings{Warnings: s.warnings}
	if s.subnets != nil {
		bearings.Subnet = s.subnets[0].String()
	}
	if s.followers != nil {
		text := "the costs of these prefixes move with the link's metrics, so a plan may loop for them: "
		bearings.Warnings = draft.AppendWarning(bearings.Warnings, text+draft.Some(slices.Compact(s.followers)))
	}
	for _, other := range siblings {
		if other.has(s) {
			bearings.AlsoIn = append(bearings.AlsoIn, other.name)
		}
	}
	return bearings
}

func (b *builder) edge(near, far end, bearings draft.Bearings) draft.Edge {
	e := draft.Edge{
		From:     near.index,
		To:       far.index,
		Metric:   b.metric(near),
		Reverse:  b.metric(far),
		SRLG:     groupsOf(near, far),
		Bearings: bearings,
	}
	ends := [2]draft.End{
		{Interface: near.Interface, Address: near.address(far)},
		{Interface: far.Interface, Address: far.address(near)},
	}
	if ends != [2]draft.End{} {
		e.Ends = &ends
	}
	return e
}

func (b *builder) lan(s *segment, bearings draft.Bearings) draft.LAN {
	lan := draft.LAN{Name: b.lanName(s), SRLG: b.groupsOfLAN(s), Bearings: bearings}
	for _, member := range s.members {
		address := member.address(member)
		if bearings.Subnet != "" && s.subnets[0].Addr().Is4() {
			address = cmp.Or(address, bearings.Subnet)
		}
		lan.Members = append(lan.Members, draft.Member{
			Router: member.index,
			Metric: b.metric(member),
			End:    draft.End{Interface: member.Interface, Address: address},
		})
	}
	return lan
}

// lanName prefers the subnet, which stays when another router is designated.
func (b *builder) lanName(s *segment) string {
	id := s.lan.ID
	switch {
	case s.lan.LANName != "":
		return printable(s.lan.LANName)
	case s.subnets != nil && !s.subnets[0].IsSingleIP():
		return s.subnets[0].String()
	case b.db.Protocol == OSPF:
		return id.Router
	}
	if designated := b.nodes[ID{Router: id.Router}]; designated != nil {
		return designated.Hostname + "." + id.LAN
	}
	return printable(id.Router) + "." + id.LAN
}

func (b *builder) metric(e end) *big.Rat {
	metric, _ := b.Metric(strconv.FormatUint(uint64(e.Metric), 10)) // it is a number above 0
	return metric
}

// address returns an end's address as it or the other end states it, or else its subnet.
func (e end) address(other end) string {
	switch {
	case e.Local.IsValid():
		return e.Local.String()
	case other.Remote.IsValid() && other.To.LAN == "":
		return other.Remote.String()
	case e.subnet.IsValid():
		return e.subnet.String()
	}
	return ""
}
