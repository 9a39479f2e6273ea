// Package lsdb is a link-state database, whether it came from a capture, a router's output or
// configurations, and the rules that make a topology of it.
//
// Wide metrics count where a router has both kinds. A router without a unique hostname gets its system ID. A
// network of OSPF without its LSA is made from the routers that name it, and an entry that continues in a
// second TLV (RFC 9885) is one link. Parallel links pair by link identifier, address or subnet, and otherwise
// in order of metric, with a warning. A link gets the shared-risk groups of both ends, and a LAN those that all
// its members have.
package lsdb

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
)

// The protocols.
const (
	ISIS = "isis"
	OSPF = "ospf"
)

// Backbone is area 0 of OSPF.
const Backbone = "0.0.0.0"

// ID names a router, or with LAN set a network among several.
type ID struct {
	// Router is a system ID, a router ID or a name. LAN is a pseudonode's number, or empty.
	Router, LAN string
}

// Transit is the ID of OSPF's network whose designated router has an address.
func Transit(designated netip.Addr) ID { return ID{Router: designated.String(), LAN: "net"} }

// compare orders routers that are named by addresses as numbers, and after them the others as text.
func (id ID) compare(other ID) int {
	a, _ := netip.ParseAddr(id.Router)
	b, _ := netip.ParseAddr(other.Router)
	if a.IsValid() != b.IsValid() {
		return b.Compare(a)
	}
	return cmp.Or(a.Compare(b), cmp.Compare(id.Router, other.Router), cmp.Compare(id.LAN, other.LAN))
}

// Advert is one fragment of an LSP, or one LSA.
type Advert struct {
	ID       ID
	Fragment int
	Sequence int64
	// Purged is one that is being withdrawn.
	Purged bool
	// Flags are those of the standard topology, and IPv6 those of its own.
	Flags
	IPv6 Flags
	// Border and Boundary are OSPF's marks of an ABR and an ASBR.
	Border, Boundary bool
	Hostname, Tag    string
	// LANName is set where the source names a LAN, and Network is the prefix of one of OSPF's.
	LANName string
	Network netip.Prefix
	Entries []Entry
	Routes  []Route
	Risks   []Risk
}

// Flags are what a router of IS-IS says of itself.
type Flags struct{ Overloaded, Attached bool }

// Entry is a link as one end advertises it.
type Entry struct {
	To              ID
	Metric          uint32
	Narrow, Virtual bool
	Topology        Topology
	Interface       string
	LinkKey
}

// Risk puts a link in shared-risk groups.
type Risk struct {
	To ID
	LinkKey
	Groups []uint32
}

// Version names an advert, whatever its sequence number.
type Version struct {
	ID       ID
	Fragment int
}

// Database has the newest version of each advert of one area or level.
type Database struct {
	Scope
	// Source is what the database came from, and Advice says how to get a whole one.
	Source, Advice string
	// Listed has adverts that are known to exist, with their sequence numbers.
	Listed map[Version]int64
	// Doubts say why the source may not show every prefix.
	Doubts []string
	// OtherLevel is that of the same instance of IS-IS, or nil if the source does not show it.
	OtherLevel *Database
	// RouteLSAs are those of an area of OSPF, and Externals those of its instance.
	RouteLSAs, Externals *RouteLSAs
	// RouteAdvice says how to get all of those, unless the commands of FRR and Cisco do.
	RouteAdvice string
	Kind        AreaKind

	adverts map[Version]*Advert
}

// New returns an empty database.
func New(scope Scope, source, advice string) *Database {
	return &Database{
		Scope:     scope,
		Source:    source,
		Advice:    advice,
		Listed:    map[Version]int64{},
		RouteLSAs: NewRouteLSAs(),
		Externals: NewRouteLSAs(),
		adverts:   map[Version]*Advert{},
	}
}

// Add keeps an advert unless there is a newer one.
func (db *Database) Add(a *Advert) {
	key := Version{ID: a.ID, Fragment: a.Fragment}
	if old := db.adverts[key]; old == nil || isNewer(a.Sequence, old.Sequence, a.Purged) {
		db.adverts[key] = a
	}
}

// isNewer lets a purge win at an equal sequence number (ISO 10589, 7.3.16; RFC 2328, 13.1).
func isNewer(sequence, old int64, isPurged bool) bool {
	return sequence > old || sequence == old && isPurged
}

// Has reports whether any version of an advert is held.
func (db *Database) Has(v Version) bool { return db.adverts[v] != nil }

// Len counts the adverts.
func (db *Database) Len() int { return len(db.adverts) }

// Same reports whether another database has the same links.
func (db *Database) Same(other *Database) bool {
	haveSameLinks := func(a, b *Advert) bool { return slices.Equal(a.Entries, b.Entries) }
	return maps.EqualFunc(db.adverts, other.adverts, haveSameLinks)
}

func sorted[T any](set map[Version]T) []Version {
	return slices.SortedFunc(maps.Keys(set), func(a, b Version) int {
		return cmp.Or(a.ID.compare(b.ID), a.Fragment-b.Fragment)
	})
}
