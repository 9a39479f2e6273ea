package lsdb

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
)

// findSubnets gives each link and LAN the prefixes whose costs are its own metrics.
func (b *builder) findSubnets() {
	for _, s := range b.segments {
		if s.lan != nil {
			b.claim(s, s.lan.Network)
		}
	}
	for _, s := range b.segments {
		b.claimByAddress(s)
	}
	for _, s := range b.segments {
		b.checkFarEnds(s)
	}
	// A LAN's subnet may also fit a link between two of its members.
	largestFirst := slices.Clone(b.segments)
	slices.SortStableFunc(largestFirst, func(x, y *segment) int { return len(y.members) - len(x.members) })
	candidates := b.candidates()
	for _, s := range largestFirst {
		b.claimByMetrics(s, candidates)
	}
}

// claim gives a segment a prefix, unless that is taken or it has one of that family.
func (b *builder) claim(s *segment, prefix netip.Prefix) {
	isOfFamily := func(other netip.Prefix) bool { return other.Addr().Is4() == prefix.Addr().Is4() }
	if len(b.offers[prefix]) < 2 || b.owners[prefix] != nil || slices.ContainsFunc(s.subnets, isOfFamily) {
		return
	}
	if s.subnets != nil && shapeOf(b.offers[prefix]) != shapeOf(b.offers[s.subnets[0]]) {
		return
	}
	b.owners[prefix] = s
	s.subnets = append(s.subnets, prefix)
}

// offerOf returns what a router offers for a prefix of the area itself.
func (b *builder) offerOf(n *node, prefix netip.Prefix) (o offer, isOrigin bool) {
	list := b.offers[prefix]
	i, isFound := slices.BinarySearchFunc(list, n.index, func(o offer, index int) int { return o.router.index - index })
	if !isFound || list[i].kind != Internal {
		return offer{}, false
	}
	return list[i], true
}

// isAtMetric reports whether an end's router advertises a prefix at the end's metric.
func (b *builder) isAtMetric(e end, prefix netip.Prefix) bool {
	o, isOrigin := b.offerOf(e.node, prefix)
	return isOrigin && o.cost == e.Metric
}

// claimByAddress takes the longest prefix that holds the members' addresses, if one has it at its metric.
func (b *builder) claimByAddress(s *segment) {
	i := slices.IndexFunc(s.members, func(e end) bool { return e.Local.IsValid() })
	if i < 0 {
		return
	}
	address := s.members[i].Local
	for bits := address.BitLen() - 1; bits > 0; bits-- {
		prefix := netip.PrefixFrom(address, bits).Masked()
		origins := 0
		isMoved := false
		for _, member := range s.members {
			if _, isOrigin := b.offerOf(member.node, prefix); isOrigin {
				origins++
			}
			isMoved = isMoved || b.isAtMetric(member, prefix)
		}
		if origins >= 2 && isMoved && s.liesIn(prefix) {
			b.claim(s, prefix)
			return
		}
	}
}

// liesIn reports whether no member's address of a prefix's family is outside it.
func (s *segment) liesIn(prefix netip.Prefix) bool {
	return !slices.ContainsFunc(s.members, func(e end) bool {
		return e.Local.BitLen() == prefix.Addr().BitLen() && !prefix.Contains(e.Local)
	})
}

// checkFarEnds looks for the address of one end, which the other may advertise at its metric (RFC 2328, 12.4.1.1).
func (b *builder) checkFarEnds(s *segment) {
	if s.lan != nil || b.db.Protocol != OSPF {
		return
	}
	for i, near := range s.members {
		far := s.members[1-i]
		address := far.Local
		if !address.IsValid() {
			address, _ = netip.ParseAddr(far.ID.Router)
		}
		host := netip.PrefixFrom(address, address.BitLen())
		own, isFarOrigin := b.offerOf(far.node, host)
		switch {
		case !isFarOrigin || !b.isAtMetric(near, host):
		case own.cost == 0:
			// The near end's offer then costs what the way over the link does.
			b.offers[host] = slices.DeleteFunc(b.offers[host], func(o offer) bool { return o.router == near.node })
		default:
			s.followers = append(s.followers, host.String())
		}
	}
}

// atCost is a router with the cost at which it offers some prefixes.
type atCost struct {
	router *node
	cost   uint32
}

// candidates lists the prefixes that may be subnets, those with the fewest origins first and then the longest.
func (b *builder) candidates() map[atCost][]netip.Prefix {
	prefixes := slices.DeleteFunc(slices.Collect(maps.Keys(b.offers)), func(p netip.Prefix) bool {
		return len(b.offers[p]) < 2 || p.Bits() == 0 || p.IsSingleIP()
	})
	slices.SortFunc(prefixes, func(x, y netip.Prefix) int {
		return cmp.Or(
			x.Addr().BitLen()-y.Addr().BitLen(),
			len(b.offers[x])-len(b.offers[y]),
			y.Bits()-x.Bits(),
			x.Compare(y),
		)
	})
	candidates := map[atCost][]netip.Prefix{}
	for _, prefix := range prefixes {
		for _, o := range b.offers[prefix] {
			key := atCost{router: o.router, cost: o.cost}
			candidates[key] = append(candidates[key], prefix)
		}
	}
	return candidates
}

// claimByMetrics takes a prefix that every member advertises at its metric. If that is the wrong one of several,
// the right one has the same origins and costs, and stays a destination in its place.
func (b *builder) claimByMetrics(s *segment, candidates map[atCost][]netip.Prefix) {
	ofMember := func(e end) []netip.Prefix { return candidates[atCost{router: e.node, cost: e.Metric}] }
	fewest := slices.MinFunc(s.members, func(x, y end) int { return len(ofMember(x)) - len(ofMember(y)) })
	for _, prefix := range ofMember(fewest) {
		lacksIt := func(e end) bool { return !b.isAtMetric(e, prefix) }
		if !slices.ContainsFunc(s.members, lacksIt) && s.liesIn(prefix) && b.mayBeSubnet(s, prefix) {
			b.claim(s, prefix)
		}
	}
}

// mayBeSubnet allows origins beside the members only for a small subnet, which routers of both levels may pass on
// from level 1 at a higher cost.
func (b *builder) mayBeSubnet(s *segment, prefix netip.Prefix) bool {
	list := b.offers[prefix]
	if len(list) == len(s.members) {
		return true
	}
	const mostHostBits = 2
	if b.db.Area != Level(2) || prefix.Addr().BitLen()-prefix.Bits() > mostHostBits {
		return false
	}
	least := slices.MinFunc(s.members, byMetric).Metric
	return !slices.ContainsFunc(list, func(o offer) bool { return o.cost <= least && !s.has(o.router) })
}
