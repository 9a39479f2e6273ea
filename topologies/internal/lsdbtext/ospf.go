package lsdbtext

import (
	"cmp"
	"net/netip"
	"regexp"
	"strings"

	"microloop/topologies/internal/lsdb"
)

// unstated is the number of links, or the length of the mask, of an LSA that does not give it.
const unstated = -1

// lsa is one that is being read.
type lsa struct {
	lsdb.Advert
	line  int
	scope lsdb.Scope
	// kind is 0 until the text states it, and for one that is not read.
	kind    lsdb.LSAType
	isTyped bool
	id      netip.Addr
	routeFields
	// promised is the number of links that it says it has, and links the number that have been read.
	promised, links int
	link            ospfLink
}

// ospfLink is what has been read of a link. Its metric comes last.
type ospfLink struct {
	kind     lsdb.LinkType
	id, data netip.Addr
}

type ospfReader struct {
	areas     map[lsdb.Scope]*lsdb.Database
	areaScope lsdb.Scope
	// open is nil between LSAs.
	open *lsa
	listings
	hasAristaOSPF bool
}

var (
	processLine = regexp.MustCompile(`^OSPF Router with ID \([\d.]+\)` +
		`(?: \(Process ID ([^\s,)]+)(?:,? VRF ([^\s)]+))?)?`)
	areaLine  = regexp.MustCompile(`(?:Link States \(|^OSPF database, )Area ([\d.]+)`)
	ageLine   = regexp.MustCompile(`^LS age: (MAXAGE|\d+)`)
	fieldLine = regexp.MustCompile(`^(` + anyOf(
		`LS Type`, `Link State ID`, `LS Seq Number`, `Number of [Ll]inks`, `Link connected to`,
		`\(Link ID\)`, `\(Link Data\)`, `TOS 0 Metric`, `Attached Router`, `attached router`,
	) + `)[^:\d]*:? (.+)`)
	// junosStart has an LSA's kind, ID, router, sequence number, age and options.
	junosStart  = regexp.MustCompile(`^(\w+) \*?` + dotted + ` ([\d.]+) 0x(` + hex + `+) (\d+) (0x` + hex + `*)`)
	junosLink   = regexp.MustCompile(`^id ` + dotted + `, data ` + dotted + `, Type \w+ \(([1-4])\)`)
	junosCount  = regexp.MustCompile(`link count (\d+)`)
	junosMetric = regexp.MustCompile(`(?:Default metric:|TOS 0 metric) (\d+)`)
)

func (s *session) readOSPF(line string) {
	s.hasAristaOSPF = s.hasAristaOSPF || strings.HasPrefix(line, "OSPF Router with ID(")
	if m := processLine.FindStringSubmatch(line); m != nil {
		s.endListing()
		s.areaScope.Instance = instanceName(m[1], strings.TrimSuffix(m[2], "default"))
	} else if m := areaLine.FindStringSubmatch(line); m != nil {
		s.endListing()
		s.areaScope.Area = lsdb.Area(m[1])
		s.beginOSPFListing(line)
	} else if externalHeading.MatchString(line) {
		s.endListing()
		s.beginOSPFListing(line)
	} else if strings.HasPrefix(line, "Link ID ADV Router") {
		s.heading = 0 // This table has no masks or metrics.
	} else if externalCommand.MatchString(line) {
		s.endListing()
		s.hasExternalCommand = true
	} else if m := ageLine.FindStringSubmatch(line); m != nil {
		s.beginLSA(m[1] == "MAXAGE" || lsdb.IsMaxAge(number(m[1], 10)))
	} else if m := junosStart.FindStringSubmatch(line); m != nil {
		s.beginLSA(lsdb.IsMaxAge(number(m[5], 10)))
		s.setKind(m[1])
		s.open.id = addressIn(m[2])
		s.open.router = addressIn(m[3])
		s.open.setSequence(m[4])
		s.open.setOptions(m[6])
		s.junosKinds = append(s.junosKinds, s.open.kind)
	} else if s.open != nil {
		s.readField(line)
	}
}

func (s *session) readField(line string) {
	s.open.readRouteField(line)
	if m := fieldLine.FindStringSubmatch(line); m != nil {
		s.setField(m[1], m[2])
	} else if m := junosLink.FindStringSubmatch(line); m != nil {
		s.open.link = ospfLink{kind: lsdb.LinkType(number(m[3], 10)), id: addressIn(m[1]), data: addressIn(m[2])}
	} else if m := junosCount.FindStringSubmatch(line); m != nil {
		s.open.promised = int(number(m[1], 10))
	} else if m := junosMetric.FindStringSubmatch(line); m != nil {
		s.endLink(number(m[1], 10))
	}
}

// setField takes a value by the label that the router writes before it.
func (s *session) setField(label, value string) {
	l := s.open
	switch label {
	case "LS Type":
		s.setKind(value)
	case "Link State ID":
		l.id = addressIn(value)
	case "LS Seq Number":
		l.setSequence(value)
	case "Number of Links", "Number of links":
		l.promised = int(number(firstWord(value), 10))
	case "Link connected to":
		l.link.kind = linkTypeOf(value)
	case "(Link ID)":
		l.link.id = addressIn(value)
	case "(Link Data)":
		l.link.data = addressIn(value)
	case "TOS 0 Metric":
		s.endLink(number(firstWord(value), 10))
	case "Attached Router", "attached router":
		s.attach(value)
	}
}

// firstWord returns it in lower case.
func firstWord(value string) string {
	word, _, _ := strings.Cut(strings.ToLower(value), " ")
	return word
}

// addressIn returns the address with which a value starts, or the zero address.
func addressIn(value string) netip.Addr {
	address, _ := netip.ParseAddr(firstWord(value))
	return address
}

// linkTypeOf returns 0 for a description that it does not know.
func linkTypeOf(description string) lsdb.LinkType {
	description = strings.ToLower(description)
	switch {
	case strings.Contains(description, "point-to-point"):
		return lsdb.PointToPoint
	case strings.Contains(description, "transit"):
		return lsdb.ToTransit
	case strings.Contains(description, "stub"):
		return lsdb.ToStub
	case strings.Contains(description, "virtual"):
		return lsdb.VirtualLink
	}
	return 0
}

func (s *session) beginLSA(purged bool) {
	s.endLSA()
	s.open = &lsa{Advert: lsdb.Advert{Purged: purged}, line: s.line, scope: s.scope(), promised: unstated}
	s.open.maskLength = unstated
}

// scope is that of the LSAs that come next.
func (s *session) scope() lsdb.Scope {
	area := cmp.Or(s.areaScope.Area, lsdb.Backbone)
	return lsdb.Scope{Protocol: lsdb.OSPF, Instance: s.areaScope.Instance, Area: area}
}

// area returns the database of a scope, which it adds if that is new.
func (s *session) area(scope lsdb.Scope) *lsdb.Database {
	if s.areas[scope] == nil {
		s.areas[scope] = lsdb.New(scope, "text", advice+", which are `extensive` on Junos")
	}
	return s.areas[scope]
}

func (s *session) setKind(value string) {
	l := s.open
	if l.isTyped {
		s.flaw(l.scope, s.line, "a second LSA starts within that of line %d; are lines missing?", l.line)
	}
	l.kind = lsaTypeOf(value)
	l.isTyped = true
}

func (l *lsa) setSequence(value string) { l.Sequence = lsdb.LSASequence(number(firstWord(value), 16)) }

// endLink leaves out a link that lacks a part, so that the LSA falls short of what it promises.
func (s *session) endLink(metric uint32) {
	l := s.open
	if link := l.link; link.kind != 0 && link.id.Is4() && link.data.Is4() {
		l.AddLink(link.kind, link.id, link.data, metric)
		l.links++
		s.values++
	}
	l.link = ospfLink{}
}

// attach adds a router to a network's LSA.
func (s *session) attach(router string) {
	s.open.Entries = append(s.open.Entries, lsdb.Entry{To: lsdb.ID{Router: firstWord(router)}})
	s.values++
}

func (s *session) endLSA() {
	l := s.open
	s.open = nil
	if l == nil {
		return
	}
	switch l.kind {
	case lsdb.RouterLSA:
		l.ID = lsdb.ID{Router: l.id.String()}
		s.keepLSA(l)
	case lsdb.NetworkLSA:
		l.ID = lsdb.Transit(l.id)
		l.Network = netip.PrefixFrom(l.id, l.maskLength).Masked()
		if !l.Network.IsValid() {
			l.Network = netip.PrefixFrom(l.id, l.id.BitLen())
		}
		s.keepLSA(l)
	case lsdb.SummaryLSA, lsdb.ASBRSummaryLSA, lsdb.ExternalLSA, lsdb.NSSALSA:
		s.keepRouteLSA(l)
	}
}

func (s *session) keepLSA(l *lsa) {
	db := s.area(l.scope)
	if l.kind == lsdb.RouterLSA {
		db.Kind = cmp.Or(l.areaKind, db.Kind)
	}
	s.values += valuesPerAdvert
	isOnlyListed := l.promised == unstated && l.Entries == nil
	switch {
	case !l.id.Is4():
		s.flaw(l.scope, l.line, "this LSA has no Link State ID; are lines missing?")
	case l.Purged:
		db.Add(&l.Advert)
	case isOnlyListed:
		db.Listed[lsdb.Version{ID: l.ID}] = l.Sequence
	case l.kind == lsdb.RouterLSA && l.links != l.promised:
		s.flaw(l.scope, l.line, "the LSA of %s has %d links, but the text lacks %d of them; %s",
			l.id, l.promised, l.promised-l.links, advice)
	default:
		db.Add(&l.Advert)
	}
}
