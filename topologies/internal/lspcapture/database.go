package lspcapture

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/google/gopacket/layers"

	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/lsdb"
)

const (
	// mostAdverts, and mostOctets of them all, bound the memory.
	mostAdverts = 500_000
	mostOctets  = 32 << 20
	advice      = "capture while an adjacency comes up, or for a whole refresh period"
)

// capture has a database for each level and area that its frames show.
type capture struct {
	*draft.Draft
	databases map[lsdb.Scope]*lsdb.Database
	externals *lsdb.RouteLSAs
	// frames counts all, pdus those of IS-IS or OSPF and damaged those of these that do not decode.
	frames, pdus, damaged int
	// sizes has the octets of the largest version of each advert that is held or listed, and octets their sum.
	sizes  map[advertKey]int
	octets int
	// firstDamage and unknownLink are the first errors of their kinds.
	firstDamage, unknownLink error
}

type advertKey struct {
	db      *lsdb.Database
	version lsdb.Version
}

func newCapture(d *draft.Draft) *capture {
	return &capture{
		Draft:     d,
		databases: map[lsdb.Scope]*lsdb.Database{},
		externals: lsdb.NewRouteLSAs(),
		sizes:     map[advertKey]int{},
	}
}

func (c *capture) database(scope lsdb.Scope) *lsdb.Database {
	if c.databases[scope] == nil {
		db := lsdb.New(scope, "capture", advice)
		db.Externals = c.externals
		db.RouteAdvice = "capture while a router starts, so that it is sent the whole database"
		c.databases[scope] = db
	}
	return c.databases[scope]
}

// count keeps track of the largest version of each advert that is held or listed.
func (c *capture) count(db *lsdb.Database, v lsdb.Version, octets int) {
	key := advertKey{db: db, version: v}
	if growth := octets - c.sizes[key]; growth > 0 {
		c.sizes[key] = octets
		c.octets += growth
	}
}

func (c *capture) keep(scope lsdb.Scope, a *lsdb.Advert, octets int) {
	db := c.database(scope)
	db.Add(a)
	c.count(db, lsdb.Version{ID: a.ID, Fragment: a.Fragment}, octets)
}

func (c *capture) add(frame []byte, link layers.LinkType) error {
	c.frames++
	p, known := unframe(frame, link)
	if !known && c.unknownLink == nil {
		c.unknownLink = fmt.Errorf("link type %d is not read; "+
			"those that are: Ethernet, Linux cooked, raw IP, Cisco HDLC and PPP", link)
	}
	if p.octets == nil {
		return nil
	}
	c.pdus++
	read := c.addISIS
	if p.isOSPF {
		read = c.addOSPF
	}
	if err := read(p.octets); err != nil {
		c.damaged++
		if c.damaged == 1 {
			c.firstDamage = fmt.Errorf("frame %d: %w", c.frames, err)
		}
	}
	if len(c.sizes) > mostAdverts || c.octets > mostOctets {
		return fmt.Errorf("the database is larger than the limit of %d LSPs or LSAs, or of %d MiB",
			mostAdverts, mostOctets>>20)
	}
	return nil
}

// choose takes level 2, the backbone, where there is any and the options name no other.
func (c *capture) choose() (*lsdb.Database, error) {
	if c.damaged > 0 {
		c.Warnf("PDUs that do not decode are skipped: %d, the first in %v", c.damaged, c.firstDamage)
	}
	maps.DeleteFunc(c.databases, func(_ lsdb.Scope, db *lsdb.Database) bool { return db.Len() == 0 })
	if len(c.databases) == 0 {
		return nil, c.whyEmpty()
	}
	for _, level := range []int{2, 1} {
		if scope := levelScope(level); c.databases[scope] != nil {
			c.Options.Area = cmp.Or(c.Options.Area, scope.Area)
		}
	}
	scope, err := lsdb.Choose(c.Draft, slices.Collect(maps.Keys(c.databases)))
	if err != nil {
		return nil, err
	}
	db := c.databases[scope]
	if scope.Protocol == lsdb.ISIS {
		db.OtherLevel = c.databases[scope.OtherLevel()]
	}
	return db, nil
}

func (c *capture) whyEmpty() error {
	switch {
	case c.pdus > 0:
		return c.Errorf(0, "none of the %d PDUs of IS-IS or OSPF holds an intact LSP or LSA; %s", c.pdus, advice)
	case c.unknownLink != nil:
		return c.Errorf(0, "%w", c.unknownLink)
	}
	return c.Errorf(0, "none of the %d frames is IS-IS or OSPFv2", c.frames)
}
