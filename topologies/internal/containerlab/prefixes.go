package containerlab

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/lsdb"
)

const loopback = "lo"

// routes returns the prefixes of the interfaces that a router has in a level or area.
func (c *config) routes(scope lsdb.Scope) (routes []lsdb.Route) {
	for _, name := range slices.Sorted(maps.Keys(c.ports)) {
		for _, address := range c.ports[name].addresses {
			if route, isIn := c.routeOf(name, address, scope); isIn && !c.ports[name].isDown {
				routes = append(routes, route)
			}
		}
	}
	return routes
}

func (c *config) routeOf(name string, address netip.Prefix, scope lsdb.Scope) (route lsdb.Route, isIn bool) {
	p := c.ports[name]
	route.Prefix = address.Masked()
	if scope.Protocol == lsdb.OSPF {
		route.Metric = c.cost(p)
		if name == loopback {
			route = lsdb.Route{Prefix: netip.PrefixFrom(address.Addr(), address.Addr().BitLen())}
		}
		return route, address.Addr().Is4() && c.areaOf(p, address.Addr()) == scope.Area
	}
	i := levelIndex(scope)
	tag := p.tag
	if address.Addr().Is6() {
		tag = p.tag6
		route.Topology = c.ipv6Topology()
	}
	route.Metric = c.metric(p, i)
	return route, c.runsISIS(tag, p, i) && !address.Addr().IsLinkLocalUnicast()
}

// redistributed returns the external routes that a router's configuration tells.
func (c *config) redistributed(scope lsdb.Scope) (routes []lsdb.Route) {
	for _, r := range c.redistributions {
		if !r.isInto(scope) {
			continue
		}
		for _, prefix := range c.prefixesOf(r, scope) {
			if prefix.Addr().Is6() != r.isIPv6 {
				continue
			}
			route := lsdb.Route{Prefix: prefix, Metric: r.metric, Kind: r.kind}
			if r.isIPv6 {
				route.Topology = c.ipv6Topology()
			}
			routes = append(routes, route)
		}
	}
	return routes
}

func (c *config) prefixesOf(r redistribution, scope lsdb.Scope) (prefixes []netip.Prefix) {
	isDefault := func(p netip.Prefix) bool { return p.Bits() == 0 }
	switch r.source {
	case fromDefault:
		return []netip.Prefix{netip.MustParsePrefix("0.0.0.0/0"), netip.MustParsePrefix("::/0")}
	case fromStatic:
		return slices.DeleteFunc(slices.Clone(c.statics), isDefault)
	case fromConnected:
		for _, name := range slices.Sorted(maps.Keys(c.ports)) {
			p := c.ports[name]
			for _, address := range p.addresses {
				isInOSPF := scope.Protocol == lsdb.OSPF && c.areaOf(p, address.Addr()) != ""
				if !p.isDown && !isInOSPF {
					prefixes = append(prefixes, address.Masked())
				}
			}
		}
	}
	return prefixes
}

// addISISRoutes gives the adverts of a level their prefixes and attached bits.
func (all adverts) addISISRoutes(scope lsdb.Scope) {
	for n, a := range all[scope] {
		if n.isBridge {
			continue
		}
		a.Routes = slices.Concat(n.config.routes(scope), n.config.redistributed(scope))
		// FRR sets the bit as soon as it has an adjacency of level 2.
		a.Attached = scope == level(1) && all[level(2)][n] != nil && !n.config.isis.hidesAttached
		a.IPv6.Attached = a.Attached
	}
}

// doubts says why the configurations may not tell every prefix with several origins.
func (l *lab) doubts(all adverts, scope lsdb.Scope) (doubts []string) {
	var unaddressed, untold []string
	sources := 0
	hasAddresses := false
	for _, n := range l.nodes {
		if !n.config.isRouter() {
			continue
		}
		if a := all[scope][n]; a != nil {
			hasAddresses = hasAddresses || a.Routes != nil
			unaddressed = append(unaddressed, n.unaddressed(a)...)
		}
		isSource := func(r redistribution) bool { return r.isInto(scope) }
		if slices.ContainsFunc(n.config.redistributions, isSource) {
			sources++
		}
		isUntold := func(r redistribution) bool { return isSource(r) && (r.isUntold || n.config.ospf.altersExternals) }
		if slices.ContainsFunc(n.config.redistributions, isUntold) {
			untold = append(untold, n.name)
		}
	}
	const advice = "so a plan can loop for prefixes that are not known (a router's database has them): "
	if hasAddresses && unaddressed != nil {
		doubts = append(doubts, "these interfaces get no address from the lab, "+advice+draft.Some(unaddressed))
	}
	// What only one router redistributes is that router's own, within its area.
	isSeveral := sources > 1 || scope.Protocol == lsdb.OSPF && len(all.areas()) > 1
	if untold != nil && isSeveral {
		doubts = append(doubts,
			"the configurations do not tell what these routers redistribute, "+advice+draft.Some(untold))
	}
	if filtering := l.filteringBorders(); filtering != nil && scope.Protocol == lsdb.OSPF {
		doubts = append(doubts,
			"these routers filter, merge or translate routes between areas, "+advice+draft.Some(filtering))
	}
	return doubts
}

// unaddressed names the interfaces of an advert that have no address, and need one.
func (n *node) unaddressed(a *lsdb.Advert) (names []string) {
	for _, e := range a.Entries {
		p := n.config.ports[e.Interface]
		if p.addresses == nil && cmp.Or(p.tag, p.area) != "" {
			names = append(names, n.name+":"+e.Interface)
		}
	}
	return slices.Compact(names)
}

func (l *lab) filteringBorders() (names []string) {
	for _, n := range l.nodes {
		if n.config.isRouter() && n.config.ospf.filters && len(n.config.areas()) > 1 {
			names = append(names, n.name)
		}
	}
	return names
}
