package lsdb

import (
	"cmp"
	"net/netip"
	"slices"
)

// sharedSubnet is one that two routers advertise and no other does, as each of them has it.
type sharedSubnet struct{ near, far Route }

// routerPair has two routers in the order of their IDs.
type routerPair struct{ near, far *node }

// holds reports whether an end is on the subnet. It goes by the end's address, or else by its metric,
// which a router also gives the link's subnet.
func (s Route) holds(e end) bool {
	if e.Local.IsValid() {
		return s.Contains(e.Local)
	}
	return s.Metric == e.Metric
}

// owner is a router with a subnet as it advertises it.
type owner struct {
	router *node
	subnet Route
}

// ownersOf lists the routers that advertise each subnet which may be a link's.
func ownersOf(nodes []*node) map[netip.Prefix][]owner {
	owners := map[netip.Prefix][]owner{}
	for _, n := range nodes {
		for _, s := range n.Routes {
			if isDefault := s.Bits() <= 0; isDefault || s.IsSingleIP() || !s.Addr().Is4() || s.Kind != Internal {
				continue
			}
			list := owners[s.Prefix]
			if last := len(list) - 1; last >= 0 && list[last].router == n {
				// A router in transition has each subnet twice, and the wide metric is the higher.
				list[last].subnet.Metric = max(list[last].subnet.Metric, s.Metric)
			} else {
				owners[s.Prefix] = append(list, owner{router: n, subnet: s})
			}
		}
	}
	return owners
}

// subnetsByPair returns the subnets that each two routers share, the longest prefix first.
func subnetsByPair(nodes []*node) map[routerPair][]sharedSubnet {
	pairs := map[routerPair][]sharedSubnet{}
	for _, list := range ownersOf(nodes) {
		if len(list) == 2 {
			pair := routerPair{near: list[0].router, far: list[1].router}
			pairs[pair] = append(pairs[pair], sharedSubnet{near: list[0].subnet, far: list[1].subnet})
		}
	}
	for _, list := range pairs {
		slices.SortFunc(list, func(x, y sharedSubnet) int {
			return cmp.Or(y.near.Bits()-x.near.Bits(), x.near.Addr().Compare(y.near.Addr()))
		})
	}
	return pairs
}
