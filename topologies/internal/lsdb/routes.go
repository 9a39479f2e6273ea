package lsdb

import (
	"cmp"
	"net/netip"
	"slices"

	"microloop/topologies/internal/draft"
)

// Kind ranks the routes to one prefix, whatever their costs. The lower wins (RFC 2328, 11; RFC 5302, 3.3).
type Kind byte

// The kinds.
const (
	Internal Kind = iota
	// InterArea is a summary of OSPF, or a prefix of IS-IS with the down bit.
	InterArea
	ExternalType1
	// ExternalType2 has a metric that counts before the cost of any path, as an external metric of IS-IS does.
	ExternalType2
)

// Route is a prefix as one router advertises it.
type Route struct {
	netip.Prefix
	Metric   uint32
	Kind     Kind
	Topology Topology
	Narrow   bool
}

// offer is a way out of the topology for a prefix.
type offer struct {
	router *node
	// cost is added to that of the path to the router.
	cost uint32
	rank
	// isRelayed says that the router borders on the area where an external route leaves.
	isRelayed bool
	// exit is the router that advertises an external route.
	exit string
	// via is the prefix that holds an external route's forwarding address.
	via netip.Prefix
}

// rank is what is compared before costs are.
type rank struct {
	kind        Kind
	type2Metric uint32
}

func (r rank) compare(other rank) int {
	return cmp.Or(cmp.Compare(r.kind, other.kind), cmp.Compare(r.type2Metric, other.type2Metric))
}

// adding returns the offer for a route that is advertised with some metric at the offer's end.
func (o offer) adding(kind Kind, metric uint32) offer {
	o.rank = rank{kind: kind}
	if kind == ExternalType2 {
		o.type2Metric = metric
	} else {
		o.cost += metric
	}
	return o
}

// offers has those that count for each prefix, in the order of their routers.
type offers map[netip.Prefix][]offer

// gatherOffers fills the builder's table with every route of the area.
func (b *builder) gatherOffers() {
	b.findParts()
	for _, n := range b.order {
		if !n.isLAN() {
			b.offerRoutes(n)
		}
	}
	for _, s := range b.segments {
		b.offerNetwork(s)
	}
	b.offerSummaries()
	b.keepBest()
	b.offerExternals()
}

func (b *builder) offer(prefix netip.Prefix, o offer) {
	// A router without links is often one that is gone, and whose adverts have yet to age out.
	if o.router.part != nil && prefix.IsValid() {
		b.offers[prefix.Masked()] = append(b.offers[prefix.Masked()], o)
	}
}

func (b *builder) offerRoutes(n *node) {
	isWide := map[netip.Prefix]bool{}
	for _, r := range n.Routes {
		isWide[r.Prefix] = isWide[r.Prefix] || !r.Narrow
	}
	for _, r := range n.Routes {
		if r.Narrow && isWide[r.Prefix] || r.Metric > draft.MaxCost {
			continue
		}
		if r.Kind == InterArea && b.db.Area == Level(2) {
			r.Kind = Internal // The down bit means nothing there (RFC 7775, 2).
		}
		b.offer(r.Prefix, offer{router: n}.adding(r.Kind, r.Metric))
	}
}

// offerNetwork makes the members of one of OSPF's networks the origins of its prefix.
func (b *builder) offerNetwork(s *segment) {
	if s.lan == nil {
		return
	}
	for _, member := range s.members {
		b.offer(s.lan.Network, offer{router: member.node, cost: member.Metric})
	}
}

// offerDefaults adds the default route of level 1, which leads to the nearest attached router.
func (b *builder) offerDefaults() {
	if b.db.Area != Level(1) {
		return
	}
	var attached []offer
	for _, n := range b.order {
		if n.Attached && !n.Overloaded && n.part != nil {
			attached = append(attached, offer{router: n})
		}
	}
	for _, prefix := range b.defaultRoutes() {
		if advertised := b.offers[prefix]; advertised != nil {
			// Some systems let the attached routers compete with a default route that is advertised.
			b.addVariant(prefix, "attached", slices.Concat(advertised, attached))
		} else if attached != nil {
			b.offers[prefix] = attached
		}
	}
}

// defaultRoutes returns that of each family which the topology carries.
func (b *builder) defaultRoutes() (routes []netip.Prefix) {
	var hasIPv4, hasIPv6 bool
	for prefix := range b.offers {
		hasIPv4 = hasIPv4 || prefix.Addr().Is4()
		hasIPv6 = hasIPv6 || prefix.Addr().Is6()
	}
	hasIPv6 = hasIPv6 || b.Family == ipv6
	if hasIPv4 || !hasIPv6 {
		routes = append(routes, netip.PrefixFrom(netip.IPv4Unspecified(), 0))
	}
	if hasIPv6 {
		routes = append(routes, netip.PrefixFrom(netip.IPv6Unspecified(), 0))
	}
	return routes
}

func (b *builder) keepBest() {
	for prefix, list := range b.offers {
		b.offers[prefix] = cheapest(b.preferredOf(prefix, list))
	}
}

// preferred keeps the offers of the best rank, in each part of the network.
func preferred(list []offer) []offer {
	if len(list) == 1 {
		return list
	}
	best := map[*node]rank{}
	for _, o := range list {
		if old, isSeen := best[o.router.part]; !isSeen || o.compare(old) < 0 {
			best[o.router.part] = o.rank
		}
	}
	return slices.DeleteFunc(list, func(o offer) bool { return o.rank != best[o.router.part] })
}

// cheapest keeps one offer of each router, in the order of the routers.
func cheapest(list []offer) []offer {
	slices.SortStableFunc(list, func(x, y offer) int {
		return cmp.Or(x.router.index-y.router.index, cmp.Compare(x.cost, y.cost))
	})
	return slices.CompactFunc(list, func(x, y offer) bool { return x.router == y.router })
}

// findParts sets the part of each router that has a link.
func (b *builder) findParts() {
	touching := map[*node][]*segment{}
	for _, s := range b.segments {
		for _, member := range s.members {
			touching[member.node] = append(touching[member.node], s)
		}
	}
	isCrossed := map[*segment]bool{}
	for _, first := range b.order {
		for queue := slices.Clone(touching[first]); len(queue) > 0; queue = queue[1:] {
			if isCrossed[queue[0]] {
				continue
			}
			isCrossed[queue[0]] = true
			for _, member := range queue[0].members {
				if member.part == nil {
					member.part = first
					queue = append(queue, touching[member.node]...)
				}
			}
		}
	}
}
