package lsdb

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"microloop/topologies/internal/draft"
)

// NarrowMax is the greatest of IS-IS's narrow metrics.
const NarrowMax = 63

// builder adds a database's routers, links and destinations to a draft. It keeps the first error.
type builder struct {
	*draft.Draft
	// db is the part of the whole database that is in the chosen topology.
	db, whole *Database
	nodes     map[ID]*node
	// order has the nodes in the order of their IDs.
	order    []*node
	subnets  map[routerPair][]sharedSubnet
	segments []*segment
	offers   offers
	variants map[netip.Prefix]variant
	// owners has the segment of each subnet.
	owners map[netip.Prefix]*segment
	// withdrawn has, for some routers, the prefixes that turn to unlisted origins without them.
	withdrawn map[*node]map[netip.Prefix]bool
	notes     map[note][]string
	err       error
}

// Build adds the routers, in the order of their IDs, the links that both their ends advertise, and the destinations.
func (db *Database) Build(d *draft.Draft) error {
	view, err := db.chooseTopology(d)
	if err != nil {
		return err
	}
	if db.Protocol == OSPF {
		view.inferNetworks(d)
	}
	if err := view.checkComplete(d); err != nil {
		return err
	}
	d.Protocol = db.Protocol
	d.Area = db.Area
	b := newBuilder(view, db, d)
	b.addRouters()
	b.findSegments()
	if b.err == nil && b.segments != nil {
		b.addPrefixes()
		b.draftSegments()
	}
	b.report()
	if b.segments == nil {
		b.fail("the %s hold no link that both of its ends advertise", db.advertsWord())
	}
	return b.err
}

// chooseTopology takes that of IPv6 if the options ask for it, or if it alone has links.
func (db *Database) chooseTopology(d *draft.Draft) (*Database, error) {
	_, wantsIPv6 := cutIPv6(d.Options.Area)
	hasIPv6 := db.has(IPv6Unicast)
	switch {
	case wantsIPv6 && !hasIPv6:
		return nil, d.Errorf(0, "%s has no separate topology for IPv6; leave ipv6 out of --area", db.Scope)
	case wantsIPv6, hasIPv6 && !db.has(Standard):
		d.Family = ipv6
		return db.in(IPv6Unicast), nil
	}
	return db.in(Standard), nil
}

func newBuilder(db, whole *Database, d *draft.Draft) *builder {
	b := &builder{
		Draft:     d,
		db:        db,
		whole:     whole,
		nodes:     map[ID]*node{},
		order:     db.nodes(),
		offers:    offers{},
		variants:  map[netip.Prefix]variant{},
		owners:    map[netip.Prefix]*segment{},
		withdrawn: map[*node]map[netip.Prefix]bool{},
		notes:     map[note][]string{},
	}
	b.subnets = subnetsByPair(b.order)
	for _, n := range b.order {
		n.Hostname = db.hostnameOf(n)
		b.nodes[n.ID] = n
	}
	return b
}

func (b *builder) findSegments() {
	for _, n := range b.order {
		switch {
		case b.err != nil:
			return
		case n.isLAN():
			b.addLAN(n)
		default:
			b.addLinks(n)
		}
	}
}

func (b *builder) addPrefixes() {
	b.gatherOffers()
	// A source with no prefix at all has had them taken out.
	b.AllPrefixes = b.db.Doubts == nil && len(b.offers) > 0
	b.offerDefaults()
	b.findSubnets()
	b.addDestinations()
	b.draftWithdrawn()
	for _, doubt := range b.db.Doubts {
		b.Warnf("%s", doubt)
	}
	if b.db.Protocol == OSPF {
		b.checkRouteLSAs()
	} else {
		b.markLevelBorders()
	}
}

// hostnameOf returns a name that may be empty, or another node's too.
func (db *Database) hostnameOf(n *node) string {
	switch {
	case n.isLAN() && db.Protocol == OSPF:
		return "LAN " + n.ID.Router
	case n.isLAN():
		return "LAN " + db.name(Version{ID: n.ID})
	case db.Protocol == OSPF:
		return cmp.Or(printable(n.Hostname), n.ID.Router)
	}
	return printable(n.Hostname)
}

func (b *builder) fail(format string, args ...any) {
	b.err = cmp.Or(b.err, b.Errorf(0, format, args...))
}

func (b *builder) addRouters() {
	uses := map[string]int{}
	for _, n := range b.order {
		uses[n.Hostname]++
	}
	for _, n := range b.order {
		if n.isLAN() {
			continue
		}
		if n.Hostname == "" || uses[n.Hostname] > 1 {
			b.rename(n, uses)
		}
		b.err = b.addRouter(n)
		if b.err != nil {
			return
		}
	}
}

// rename adds a router's ID to its hostname until no other has that name.
func (b *builder) rename(n *node, uses map[string]int) {
	id := cmp.Or(printable(n.ID.Router), "?")
	for n.Hostname == "" || uses[n.Hostname] > 0 {
		n.Hostname = strings.TrimPrefix(n.Hostname+"_"+id, "_")
	}
	uses[n.Hostname]++
	b.note(noteRenamed, n)
}

func (b *builder) addRouter(n *node) (err error) {
	if n.index, err = b.Router(0, n.Hostname); err != nil {
		return err
	}
	router := &b.Routers[n.index]
	router.ISISTag = printable(n.Tag)
	router.Overloaded = n.Overloaded
	router.Border = n.Border
	if slices.ContainsFunc(n.Entries, func(e Entry) bool { return e.Narrow }) {
		b.MaxMetric = NarrowMax
	}
	return draft.CheckName(n.Tag)
}

func printable(text string) string {
	text = strings.ToValidUTF8(text, "?")
	text = strings.Map(dropUnprintable, text)
	return strings.TrimSpace(norm.NFC.String(text))
}

func dropUnprintable(c rune) rune {
	if unicode.IsPrint(c) {
		return c
	}
	return -1
}

// neighboursOf returns the other nodes that one advertises, without those that are purged.
func (b *builder) neighboursOf(n *node) (far []*node) {
	for _, id := range slices.SortedFunc(maps.Keys(n.toward), ID.compare) {
		if other := b.nodes[id]; other != nil && other != n {
			far = append(far, other)
		}
	}
	return far
}

func (b *builder) addLinks(n *node) {
	neighbours := b.neighboursOf(n)
	// One neighbour that does not answer may be a line that the source has lost.
	answers := func(far *node) bool { return far.toward[n.ID] != nil }
	if len(neighbours) > 1 && !slices.ContainsFunc(neighbours, answers) {
		b.note(noteGone, n)
		return
	}
	for _, far := range neighbours {
		if !answers(far) {
			b.note(warnOneWay, n, far)
		} else if !far.isLAN() && far.index > n.index {
			b.addParallel(n, far)
		}
	}
}
