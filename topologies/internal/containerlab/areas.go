package containerlab

import (
	"maps"
	"net/netip"
	"slices"

	"microloop/topologies/internal/lsdb"
)

// stubDefaultCost is that of the default route which a border router gives a stub area.
const stubDefaultCost = 1

var backbone = areaScope(lsdb.Backbone)

func areaScope(area string) lsdb.Scope { return lsdb.Scope{Protocol: lsdb.OSPF, Area: area} }

// areas returns those of OSPF that have links.
func (all adverts) areas() []lsdb.Scope {
	return slices.DeleteFunc(slices.Collect(maps.Keys(all)), func(s lsdb.Scope) bool { return s.Protocol != lsdb.OSPF })
}

// areas returns those in which a router has an interface.
func (c *config) areas() map[lsdb.Scope]bool {
	areas := map[lsdb.Scope]bool{}
	for _, p := range c.ports {
		if area := c.areaOf(p, p.address()); area != "" && !p.isDown {
			areas[areaScope(area)] = true
		}
	}
	return areas
}

// isBorder follows FRR's default, by which a border router is in the backbone.
func (c *config) isBorder() bool {
	areas := c.areas()
	return len(areas) > 1 && areas[backbone]
}

// target is what a summary is about: a prefix, or a boundary router by its ID.
type target struct {
	kind   lsdb.LSAType
	prefix netip.Prefix
}

// costs has the least one to each target.
type costs map[target]uint32

func (c costs) lower(to target, cost uint32) {
	if old, isKnown := c[to]; !isKnown || cost < old {
		c[to] = cost
	}
}

// ospfAreas works out the summaries and external routes that the routers of a lab would advertise.
type ospfAreas struct {
	adverts adverts
	routers []*node
	// within has each border router's costs in each of its areas.
	within map[*node]map[lsdb.Scope]costs
}

func (l *lab) ospfAreas(all adverts) *ospfAreas {
	o := &ospfAreas{adverts: all, within: map[*node]map[lsdb.Scope]costs{}}
	for _, n := range l.nodes {
		if n.config.isRouter() && n.config.ospf.runs {
			o.routers = append(o.routers, n)
		}
	}
	for _, n := range o.routers {
		if !n.config.isBorder() {
			continue
		}
		o.within[n] = map[lsdb.Scope]costs{}
		for area := range n.config.areas() {
			o.within[n][area] = o.costsWithin(area, n)
		}
	}
	return o
}

// distances returns those from one router to the others of an area.
func (o *ospfAreas) distances(area lsdb.Scope, from *node) map[*node]uint32 {
	byID := map[lsdb.ID]*node{}
	for n, a := range o.adverts[area] {
		byID[a.ID] = n
	}
	distances := map[*node]uint32{from: 0}
	for queue := []*node{from}; len(queue) > 0 && o.adverts[area][from] != nil; queue = queue[1:] {
		for _, e := range o.adverts[area][queue[0]].Entries {
			far := byID[e.To]
			distance := distances[queue[0]] + e.Metric
			if old, isReached := distances[far]; !isReached || distance < old {
				distances[far] = distance
				queue = append(queue, far)
			}
		}
	}
	maps.DeleteFunc(distances, func(n *node, _ uint32) bool { return n.isBridge })
	return distances
}

func (o *ospfAreas) costsWithin(area lsdb.Scope, from *node) costs {
	within := costs{}
	for n, distance := range o.distances(area, from) {
		for _, r := range n.config.routes(area) {
			within.lower(target{kind: lsdb.SummaryLSA, prefix: r.Prefix}, distance+r.Metric)
		}
		if n != from && n.config.redistributed(area) != nil && n.config.ospf.stubs[area.Area] == notStub {
			id := n.routerID()
			within.lower(target{kind: lsdb.ASBRSummaryLSA, prefix: netip.PrefixFrom(id, id.BitLen())}, distance)
		}
	}
	return within
}

// summaries returns what a border router advertises into one of its areas (RFC 2328, 12.4.3).
func (o *ospfAreas) summaries(border *node, into lsdb.Scope) costs {
	own := costs{}
	for area, within := range o.within[border] {
		for to, cost := range within {
			if area != into {
				own.lower(to, cost)
			}
		}
	}
	all := costs{}
	if into != backbone {
		all = o.learntOverBackbone(border)
	}
	maps.Copy(all, own)
	stub := border.config.ospf.stubs[into.Area]
	maps.DeleteFunc(all, func(to target, _ uint32) bool {
		_, isWithin := o.within[border][into][to]
		return isWithin || stub == withoutSummaries || stub != notStub && to.kind == lsdb.ASBRSummaryLSA
	})
	if stub != notStub {
		all[target{kind: lsdb.SummaryLSA, prefix: netip.PrefixFrom(netip.IPv4Unspecified(), 0)}] = stubDefaultCost
	}
	return all
}

func (o *ospfAreas) learntOverBackbone(border *node) costs {
	learnt := costs{}
	for n, distance := range o.distances(backbone, border) {
		if n == border || o.within[n] == nil {
			continue
		}
		for to, cost := range o.summaries(n, backbone) {
			learnt.lower(to, distance+cost)
		}
	}
	return learnt
}

// fill gives an area's database its prefixes, summaries and external routes.
func (o *ospfAreas) fill(db *lsdb.Database) {
	db.RouteLSAs.Show(lsdb.RouteTypes...)
	db.Externals.Show(lsdb.ExternalLSA)
	for _, n := range o.routers {
		a := o.adverts[db.Scope][n]
		externals := db.Externals
		kind := lsdb.ExternalLSA
		if a != nil {
			o.fillAdvert(db, n, a)
			if n.config.ospf.isNSSA[db.Area] {
				externals, kind = db.RouteLSAs, lsdb.NSSALSA
			}
		}
		for _, r := range n.config.redistributed(db.Scope) {
			key := lsdb.LSAKey{Type: kind, Prefix: r.Prefix, Router: n.routerID()}
			externals.Add(lsdb.RouteLSA{LSAKey: key, Metric: r.Metric, IsType2: r.Kind == lsdb.ExternalType2})
		}
	}
}

func (o *ospfAreas) fillAdvert(db *lsdb.Database, n *node, a *lsdb.Advert) {
	a.Routes = n.config.routes(db.Scope)
	a.Border = o.within[n] != nil
	a.Boundary = true
	if n.config.ospf.stubs[db.Area] != notStub {
		db.Kind = lsdb.StubArea
	}
	if !a.Border {
		return
	}
	for to, cost := range o.summaries(n, db.Scope) {
		key := lsdb.LSAKey{Type: to.kind, Prefix: to.prefix, Router: n.routerID()}
		db.RouteLSAs.Add(lsdb.RouteLSA{LSAKey: key, Metric: cost})
	}
}
