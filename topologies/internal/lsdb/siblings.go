package lsdb

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
)

// Topology is one of those that IS-IS may have in a level (RFC 5120).
type Topology byte

// The topologies.
const (
	Standard Topology = iota
	IPv6Unicast
	// OtherTopology is not read.
	OtherTopology
)

// IPv6TopologyID is that of IPv6Unicast (RFC 5120, 7.5).
const IPv6TopologyID = 2

// TopologyFlags reads the field in which a router lists one of its topologies (RFC 5120, 7.1).
func TopologyFlags(field uint16) Flags {
	const overloaded, attached = 0x8000, 0x4000
	return Flags{Overloaded: field&overloaded != 0, Attached: field&attached != 0}
}

const (
	ipv4 = "ipv4"
	ipv6 = "ipv6"
)

// in returns the database as one topology has it. The LSP of a LAN serves all.
func (db *Database) in(topology Topology) *Database {
	type attachment struct{ router, lan ID }
	isIn := map[attachment]bool{}
	hasLinks := map[ID]bool{}
	for _, a := range db.adverts {
		for _, e := range a.Entries {
			key := attachment{router: a.ID, lan: e.To}
			isIn[key] = isIn[key] || e.Topology == topology
			hasLinks[a.ID] = hasLinks[a.ID] || e.Topology == topology
		}
	}
	view := *db
	view.adverts = make(map[Version]*Advert, len(db.adverts))
	for v, whole := range db.adverts {
		a := *whole
		a.Routes = slices.DeleteFunc(slices.Clone(a.Routes), func(r Route) bool { return r.Topology != topology })
		a.Entries = slices.DeleteFunc(slices.Clone(a.Entries), func(e Entry) bool {
			if a.ID.LAN == "" {
				return e.Topology != topology
			}
			isHere, isAnywhere := isIn[attachment{router: e.To, lan: a.ID}]
			return isAnywhere && !isHere
		})
		if topology == IPv6Unicast {
			a.Flags = a.IPv6
			a.Purged = a.Purged || !hasLinks[a.ID]
		}
		view.adverts[v] = &a
	}
	return &view
}

// has reports whether any router has a link in a topology.
func (db *Database) has(topology Topology) bool {
	for _, a := range db.adverts {
		isIn := func(e Entry) bool { return e.Topology == topology }
		if a.ID.LAN == "" && !a.Purged && slices.ContainsFunc(a.Entries, isIn) {
			return true
		}
	}
	return false
}

// sibling is another level or topology, in which the same interfaces may be.
type sibling struct {
	name string
	// routers has them by their IDs and by their hostnames, since a text may show only one of those for a level.
	routers map[string]*node
}

func newSibling(name string, db *Database) sibling {
	s := sibling{name: name, routers: map[string]*node{}}
	nodes := slices.DeleteFunc(db.nodes(), (*node).isLAN)
	for _, n := range nodes {
		s.routers[printable(n.Hostname)] = n
	}
	for _, n := range nodes {
		s.routers[n.ID.Router] = n
	}
	return s
}

// twin returns a router as the sibling has it, or nil.
func (s sibling) twin(n *node) *node { return cmp.Or(s.routers[n.ID.Router], s.routers[n.Hostname]) }

// has reports whether a segment may be in the sibling too.
func (s sibling) has(seg *segment) bool {
	if seg.lan == nil {
		far := s.twin(seg.members[1].node)
		return far != nil && s.leads(seg.members[0], far.ID)
	}
	// Each level elects its own router for a LAN, so that is known by two members.
	isReached := map[ID]bool{}
	for _, member := range seg.members {
		for _, lan := range s.lansOf(member) {
			if isReached[lan] {
				return true
			}
			isReached[lan] = true
		}
	}
	return false
}

// leads reports whether an end's interface may be the one that leads to some node in the sibling.
func (s sibling) leads(e end, to ID) bool {
	twin := s.twin(e.node)
	fits := func(other Entry) bool { return !unalike(other.Local, e.Local) || other.Local.Is4() != e.Local.Is4() }
	return twin != nil && slices.ContainsFunc(twin.toward[to], fits)
}

func (s sibling) lansOf(e end) (lans []ID) {
	if twin := s.twin(e.node); twin != nil {
		lans = slices.Collect(maps.Keys(twin.toward))
	}
	return slices.DeleteFunc(lans, func(to ID) bool { return to.LAN == "" || !s.leads(e, to) })
}

func (b *builder) siblings() (siblings []sibling) {
	if other := b.db.OtherLevel; other != nil {
		siblings = append(siblings, newSibling(other.Area, other))
	}
	if b.Family == ipv6 {
		return append(siblings, newSibling(ipv4, b.whole.in(Standard)))
	}
	if b.whole.has(IPv6Unicast) {
		siblings = append(siblings, newSibling(ipv6, b.whole.in(IPv6Unicast)))
	}
	return siblings
}

// markLevelBorders finds the routers that advertise this level's costs into the other one.
// Where only level 1 is shown, the attached routers are taken to.
func (b *builder) markLevelBorders() {
	isLevel1 := b.db.Area == Level(1)
	other := sibling{}
	if b.db.OtherLevel != nil {
		other = newSibling("", b.db.OtherLevel)
	}
	byAddress := func(x, y netip.Prefix) int { return x.Addr().Compare(y.Addr()) }
	prefixes := slices.SortedFunc(maps.Keys(b.offers), byAddress)
	for _, n := range b.order {
		twin := other.twin(n)
		switch {
		case n.isLAN():
		case twin == nil:
			b.Routers[n.index].Border = isLevel1 && n.Attached
		case isLevel1:
			b.Routers[n.index].Border = n.passesUp(twin.Routes, prefixes)
		default:
			isLeaked := func(r Route) bool { return r.Kind == InterArea }
			b.Routers[n.index].Border = slices.ContainsFunc(twin.Routes, isLeaked)
		}
	}
}

// passesUp reports whether any of a router's routes in level 2 is not its own, and covers a prefix of level 1.
// The prefixes are in the order of their addresses.
func (n *node) passesUp(routes []Route, prefixes []netip.Prefix) bool {
	isOwn := map[netip.Prefix]bool{}
	for _, r := range n.Routes {
		isOwn[r.Prefix] = true
	}
	return slices.ContainsFunc(routes, func(r Route) bool {
		i, _ := slices.BinarySearchFunc(prefixes, r.Addr(), func(p netip.Prefix, a netip.Addr) int {
			return p.Addr().Compare(a)
		})
		return !isOwn[r.Prefix] && r.Bits() > 0 && i < len(prefixes) && r.Contains(prefixes[i].Addr())
	})
}
