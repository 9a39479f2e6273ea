package lsdb

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"strings"
)

// LSAType is the type of an LSA of OSPF (RFC 2328, A.4.1; RFC 3101).
type LSAType byte

// The types.
const (
	RouterLSA      LSAType = 1
	NetworkLSA     LSAType = 2
	SummaryLSA     LSAType = 3
	ASBRSummaryLSA LSAType = 4
	ExternalLSA    LSAType = 5
	NSSALSA        LSAType = 7
)

// RouteTypes are those of the LSAs that bring routes into an area.
var RouteTypes = []LSAType{SummaryLSA, ASBRSummaryLSA, ExternalLSA, NSSALSA}

// LSAKey names an LSA, whatever its sequence number.
type LSAKey struct {
	Type LSAType
	// Prefix holds the Link State ID, with its host bits, and the length of the mask.
	Prefix netip.Prefix
	Router netip.Addr
}

// RouteLSA is one of RouteTypes.
type RouteLSA struct {
	LSAKey
	Sequence        int64
	Purged, IsType2 bool
	Metric          uint32
	// Forward is an external route's forwarding address, if it has one.
	Forward netip.Addr
}

// lsaName is what tells LSAs apart in OSPF, where the mask is no part of it.
type lsaName struct {
	kind       LSAType
	id, router netip.Addr
}

// RouteLSAs has the newest versions of those of an area, or of the external ones of an instance.
type RouteLSAs struct {
	held map[LSAKey]RouteLSA
	// listed has those that are known to exist, and shown the types of which the source has a whole listing.
	listed map[lsaName]bool
	shown  map[LSAType]bool
}

// NewRouteLSAs returns an empty set.
func NewRouteLSAs() *RouteLSAs {
	return &RouteLSAs{held: map[LSAKey]RouteLSA{}, listed: map[lsaName]bool{}, shown: map[LSAType]bool{}}
}

// Add keeps an LSA unless there is a newer one.
func (set *RouteLSAs) Add(l RouteLSA) {
	old, isHeld := set.held[l.LSAKey]
	if !isHeld || isNewer(l.Sequence, old.Sequence, l.Purged) {
		set.held[l.LSAKey] = l
	}
	set.Show(l.Type)
}

// List notes that an LSA exists.
func (set *RouteLSAs) List(kind LSAType, id, router netip.Addr) {
	set.listed[lsaName{kind: kind, id: id, router: router}] = true
}

// Show notes that the source has the LSAs of some types, though there may be none.
func (set *RouteLSAs) Show(types ...LSAType) {
	for _, kind := range types {
		set.shown[kind] = true
	}
}

// unread returns the types of the LSAs that are listed, but not held.
func (set *RouteLSAs) unread() map[LSAType]bool {
	absent := maps.Clone(set.listed)
	for key := range set.held {
		delete(absent, lsaName{kind: key.Type, id: key.Prefix.Addr(), router: key.Router})
	}
	types := map[LSAType]bool{}
	for name := range absent {
		types[name.kind] = true
	}
	return types
}

// live returns the LSAs of one type that offer a route, in a fixed order.
func (set *RouteLSAs) live(kind LSAType) (list []RouteLSA) {
	const unreachable = 0xffffff
	for _, l := range set.held {
		if l.Type == kind && !l.Purged && l.Metric < unreachable {
			list = append(list, l)
		}
	}
	slices.SortFunc(list, func(x, y RouteLSA) int {
		return cmp.Or(x.Router.Compare(y.Router), x.Prefix.Compare(y.Prefix))
	})
	return list
}

// AreaKind says whether the external routes of the whole network enter an area.
type AreaKind byte

// The kinds.
const (
	UnknownArea AreaKind = iota
	NormalArea
	// StubArea is also a not-so-stubby one.
	StubArea
)

// AreaKindOf reads the options of a router LSA (RFC 2328, A.2).
func AreaKindOf(options uint32) AreaKind {
	const takesExternals = 0x02
	if options&takesExternals != 0 {
		return NormalArea
	}
	return StubArea
}

// SetBits takes in the flags of a router LSA (RFC 2328, A.4.2).
func (a *Advert) SetBits(bits uint32) {
	const border, boundary = 0x01, 0x02
	a.Border = bits&border != 0
	a.Boundary = bits&boundary != 0
}

// isStub reports whether the external LSAs of the whole network stay out.
func (db *Database) isStub() bool {
	return db.Area != Backbone && (db.Kind == StubArea || db.RouteLSAs.live(NSSALSA) != nil)
}

// commandWords follow `show ip ospf database` for each type.
var commandWords = map[LSAType]string{
	SummaryLSA:     "summary",
	ASBRSummaryLSA: "asbr-summary",
	ExternalLSA:    "external",
	NSSALSA:        "nssa-external",
}

// checkRouteLSAs warns of the types that the area seems to have, and that the source lacks.
func (b *builder) checkRouteLSAs() {
	var lacking []string
	for _, kind := range RouteTypes {
		set := b.db.RouteLSAs
		if kind == ExternalLSA {
			set = b.db.Externals
		}
		isUnread := set.unread()[kind] && (kind != ExternalLSA || !b.db.isStub())
		if isUnread || !set.shown[kind] && b.mayHave(kind) {
			lacking = append(lacking, commandWords[kind])
		}
	}
	if lacking == nil {
		return
	}
	b.AllPrefixes = false
	advice := cmp.Or(b.db.RouteAdvice, "add the output of `show ip ospf database "+strings.Join(lacking, "` and `")+"`")
	b.Warnf("routes may enter this area that the %s does not show (%s), and a plan can loop for those; %s",
		b.db.Source, strings.Join(lacking, ", "), advice)
}

// mayHave reports whether the rest of the database leaves room for LSAs of a type.
func (b *builder) mayHave(kind LSAType) bool {
	db := b.db
	hasBorder := slices.ContainsFunc(b.order, func(n *node) bool { return n.Border })
	hasBoundary := slices.ContainsFunc(b.order, func(n *node) bool { return n.Boundary })
	isFromAfar := func(l RouteLSA) bool { return b.routerAt(l.Router) == nil }
	switch {
	case kind == SummaryLSA:
		return hasBorder
	case kind == NSSALSA:
		return hasBoundary && db.Area != Backbone && db.Kind != NormalArea && db.RouteLSAs.live(ASBRSummaryLSA) == nil
	case db.isStub():
		return false
	case kind == ASBRSummaryLSA:
		isNeeded := slices.ContainsFunc(db.Externals.live(ExternalLSA), isFromAfar)
		return hasBorder && (isNeeded || !db.Externals.shown[ExternalLSA])
	}
	mayHaveFarBoundary := hasBorder && !db.RouteLSAs.shown[ASBRSummaryLSA]
	return hasBoundary || mayHaveFarBoundary || db.RouteLSAs.live(ASBRSummaryLSA) != nil
}
