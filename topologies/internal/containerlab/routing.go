package containerlab

import (
	"fmt"
	"maps"
	"slices"

	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/lsdb"
)

// adverts has what each node advertises in each level or area.
type adverts map[lsdb.Scope]map[*node]*lsdb.Advert

// addRouting builds the databases that the routers would have, and takes one.
func (l *lab) addRouting() error {
	all := adverts{}
	var withoutAdjacency []string
	for k, link := range l.links {
		near := link[0]
		far := link[1]
		if near.isBridge && far.isBridge {
			return l.Errorf(0, "the bridges %q and %q are joined, which is not read; give a router's database",
				near.name, far.name)
		}
		isAdvertised := all.addLink(k, near, far)
		if !isAdvertised && near.config.isRouter() && far.config.isRouter() {
			text := fmt.Sprintf("%s:%s to %s:%s", near.name, near.port, far.name, far.port)
			withoutAdjacency = append(withoutAdjacency, text)
		}
	}
	l.reportLeftOut(withoutAdjacency)
	if len(all) == 0 {
		return l.Errorf(0, "no link has IS-IS or OSPF at both of its ends")
	}
	databases := all.databases()
	one := databases[level(1)]
	two := databases[level(2)]
	scopes := all.choices(l.Options.Area)
	levelsAgree := one != nil && two != nil && one.Same(two)
	asOneLevel := levelsAgree && l.Options.Area == ""
	if asOneLevel {
		scopes = slices.DeleteFunc(scopes, func(s lsdb.Scope) bool { return s == level(1) })
	}
	scope, err := lsdb.Choose(l.Draft, scopes)
	if err != nil {
		return err
	}
	db := databases[scope]
	if scope.Protocol == lsdb.OSPF {
		l.ospfAreas(all).fill(db)
	} else {
		all.addISISRoutes(scope)
		all.addISISRoutes(scope.OtherLevel())
		db.OtherLevel = databases[scope.OtherLevel()]
	}
	db.Doubts = l.doubts(all, scope)
	if !asOneLevel || scope.Protocol == lsdb.OSPF {
		return db.Build(l.Draft)
	}
	// The routers prefer level 1, so a plan's commands must be for both, and name neither.
	db.OtherLevel = nil
	err = db.Build(l.Draft)
	l.Area = ""
	return err
}

// choices returns the levels and areas. Unless one is asked for, those of a side instance give way to the others.
func (all adverts) choices(asked string) []lsdb.Scope {
	scopes := slices.Collect(maps.Keys(all))
	if main := slices.DeleteFunc(slices.Clone(scopes), all.isSideInstance); asked == "" && len(main) > 0 {
		return main
	}
	return scopes
}

// isSideInstance reports whether a scope is of a numbered instance of OSPF, or of IS-IS for IPv6 alone.
func (all adverts) isSideInstance(scope lsdb.Scope) bool {
	for n, a := range all[scope] {
		isMain := func(e lsdb.Entry) bool {
			if scope.Protocol == lsdb.OSPF {
				return n.config.ospf.instance == ""
			}
			return n.config.ports[e.Interface].tag != ""
		}
		if !n.isBridge && slices.ContainsFunc(a.Entries, isMain) {
			return false
		}
	}
	return true
}

// addLink advertises the lab's kth link wherever its ends form an adjacency, and reports whether they form any.
func (all adverts) addLink(k int, near, far endpoint) (isAdvertised bool) {
	nearEntries := near.entries()
	farEntries := far.entries()
	nearID := uint32(2*k + 1)
	farID := nearID + 1
	either := maps.Clone(nearEntries)
	maps.Copy(either, farEntries)
	for scope := range either {
		forth, hasNear := nearEntries[scope]
		back, hasFar := farEntries[scope]
		bothTakePart := (hasNear || near.isBridge) && (hasFar || far.isBridge)
		if !bothTakePart || !shareArea(scope, near, far) {
			continue
		}
		forth.To = far.advertID()
		forth.LocalID = nearID
		forth.RemoteID = farID
		back.To = near.advertID()
		back.LocalID = farID
		back.RemoteID = nearID
		for _, topology := range sharedTopologies(scope, near, far) {
			forth.Topology = topology
			back.Topology = topology
			all.add(scope, near.node, forth)
			all.add(scope, far.node, back)
			isAdvertised = true
		}
	}
	return isAdvertised
}

func sharedTopologies(scope lsdb.Scope, near, far endpoint) []lsdb.Topology {
	if scope.Protocol == lsdb.OSPF {
		return []lsdb.Topology{lsdb.Standard}
	}
	return slices.DeleteFunc([]lsdb.Topology{lsdb.Standard, lsdb.IPv6Unicast}, func(t lsdb.Topology) bool {
		return !near.topologies()[t] || !far.topologies()[t]
	})
}

func (all adverts) add(scope lsdb.Scope, n *node, e lsdb.Entry) {
	if all[scope] == nil {
		all[scope] = map[*node]*lsdb.Advert{}
	}
	if all[scope][n] == nil {
		all[scope][n] = n.advert(scope)
	}
	a := all[scope][n]
	if n.isBridge {
		// A LAN lists each member once, for all topologies.
		e.Topology = lsdb.Standard
		if slices.Contains(a.Entries, e) {
			return
		}
	}
	a.Entries = append(a.Entries, e)
}

func (all adverts) databases() map[lsdb.Scope]*lsdb.Database {
	databases := map[lsdb.Scope]*lsdb.Database{}
	for scope, byNode := range all {
		databases[scope] = lsdb.New(scope, "lab", "")
		for _, a := range byNode {
			databases[scope].Add(a)
		}
	}
	return databases
}

func (l *lab) reportLeftOut(withoutAdjacency []string) {
	var hosts, others []string
	for _, n := range l.nodes {
		switch {
		case n.config.isRouter() || n.isBridge:
		case n.links > 1:
			others = append(others, n.name)
		default:
			hosts = append(hosts, n.name)
		}
	}
	if hosts != nil {
		l.Noticef("nodes with no IS-IS or OSPF of FRR's are left out: %s", draft.Some(hosts))
	}
	if others != nil {
		l.Warnf("nodes with several links but no IS-IS or OSPF of FRR's are left out, though they may route: %s",
			draft.Some(others))
	}
	if withoutAdjacency != nil {
		l.Warnf("links between routers are left out where the two configurations form no adjacency: %s",
			draft.Some(withoutAdjacency))
	}
}

func level(number int) lsdb.Scope { return lsdb.Scope{Protocol: lsdb.ISIS, Area: lsdb.Level(number)} }

// shareArea holds unless an adjacency of level 1 would join two areas.
func shareArea(scope lsdb.Scope, near, far endpoint) bool {
	if scope != level(1) || near.isBridge || far.isBridge {
		return true
	}
	farHas := func(area string) bool { return slices.Contains(far.config.isis.areas, area) }
	return slices.ContainsFunc(near.config.isis.areas, farHas)
}

func (n *node) advertID() lsdb.ID {
	if n.isBridge {
		return lsdb.ID{Router: n.name, LAN: "01"}
	}
	return n.id
}

func (n *node) advert(scope lsdb.Scope) *lsdb.Advert {
	a := &lsdb.Advert{ID: n.advertID(), Hostname: n.name}
	if n.isBridge {
		a.LANName = n.name
	} else if scope.Protocol == lsdb.ISIS {
		a.Tag = n.config.isis.tag
		a.Overloaded = n.config.isis.overloaded
		a.IPv6.Overloaded = n.config.isis.overloadedIPv6
	}
	return a
}
