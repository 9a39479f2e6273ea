package lsdbtext

import (
	"cmp"
	"regexp"
	"strings"

	"microloop/topologies/internal/lsdb"
)

// lsp is an advert whose routers are still named as the text names them.
type lsp struct {
	lsdb.Advert
	line int
	// listing counts the headings above it. A router lists its LSPs in the order of their IDs.
	listing int
	// isArista marks a layout in which a neighbour's metric is wide unless the line says otherwise.
	isArista bool
	// detailed is set once anything follows its first line.
	detailed bool
}

type isisReader struct {
	levels map[lsdb.Scope][]*lsp
	// hostnames has the system IDs that `show isis hostname` gives.
	hostnames  map[string]string
	levelScope lsdb.Scope
	tag, vrf   string
	// listing counts the headings so far, and listed the LSPs below the last one.
	listing, listed int
	// current is the LSP that the next lines describe, and entry the neighbour. Either may be nil.
	current *lsp
	entry   *lsdb.Entry
	// wrapped is an LSP's ID that stood on a line of its own.
	wrapped string
	// lastKind is that of the line which NX-OS continues.
	lastKind string
	// lastTopology is the one that NX-OS has named for the lines below.
	lastTopology lsdb.Topology
	// inSummary is set between the first line of an LSP of Junos's and its TLVs.
	inSummary bool
	hasRisks  bool
}

var (
	tagLine      = regexp.MustCompile(`^(?:Area|Tag) (\S+):$`)
	tagVRFLine   = regexp.MustCompile(`^IS-IS Process: (\S+) LSP database VRF: (\S+)$`)
	instanceLine = regexp.MustCompile(`^IS-IS Instance: (\S+) VRF: (\S+)$`)
	levelLine    = regexp.MustCompile(`(?i)^IS-IS (?:(\S+) \()?level[- ]([12])\)? link.state database`)
	hostnameLine = regexp.MustCompile(`^(?:[12](?:,2)? )?(?:\* ?)?` +
		`(` + systemID + `)(?:\.00)?\*? (\S+)(?: Static| Dynamic)?$`)
	// lspStart may have Arista's marks: H for a hostname that is in conflict, and U for a node that is unreachable.
	lspStart = regexp.MustCompile(`^(?P<marks>(?:[HU]{1,2} ){0,2})` + nodeID + `-(?P<fragment>` + hex + `{2})` +
		`(?: ?\*)?(?: |\\?$)(?P<columns>(?s:.*))`)
	// lspColumns follow the ID in FRR's and Cisco's tables. FRR has a purge's time in brackets.
	lspColumns = regexp.MustCompile(`^(?:\* )?(?:\d+ )?0x(?P<sequence>` + hex + `+) 0x` + hex + `+ ` +
		`(?P<lifetime>\d+|\(\d+\))[ /*()\d]*? (?P<attached>[01])/[01]/(?P<overload>[01])(?:/\d)?(?: \(\d+\))?$`)
	junosColumns = regexp.MustCompile(`^Sequence: 0x(?P<sequence>` + hex + `+), ` +
		`Checksum: (?:0x)?` + hex + `+, Lifetime: (?P<lifetime>\d+) secs`)
	// aristaColumns have decimal numbers, and in newer releases the LSP's ID as it was received.
	aristaColumns = regexp.MustCompile(`^(?P<sequence>\d+) \d+ (?P<lifetime>\d+|\(\d+\)) (?:\d+ )?L[12] ` +
		`(?:(?P<received>` + systemID + `)\S+ )?<(?P<flags>[^>]*)>$`)
	countLine = regexp.MustCompile(`^(\d+) LSPs$`)
	// totalLine ends a listing of IOS XR.
	totalLine = regexp.MustCompile(`^Total Level-[12] LSP count`)
)

func (s *session) readISIS(line string) {
	if s.wrapped != "" {
		line = s.wrapped + " " + line
		s.wrapped = ""
	}
	if m := tagLine.FindStringSubmatch(line); m != nil {
		s.setInstance(m[1], "")
	} else if m := tagVRFLine.FindStringSubmatch(line); m != nil {
		s.setInstance(m[1], m[2])
	} else if m := instanceLine.FindStringSubmatch(line); m != nil {
		s.setInstance(m[1], m[2])
	} else if m := levelLine.FindStringSubmatch(line); m != nil {
		s.tag = cmp.Or(m[1], s.tag)
		s.beginListing(int(number(m[2], 10)))
	} else if m := hostnameLine.FindStringSubmatch(line); m != nil {
		s.hostnames[strings.ToLower(m[1])] = m[2]
		s.values++
	} else if start := firstMatch(line, lspStart); start != nil {
		s.readFirstLine(line, start)
	} else if m := countLine.FindStringSubmatch(line); m != nil {
		s.checkCount(int(number(m[1], 10)))
	} else if s.current != nil {
		s.readBody(line)
	}
}

// readBody reads a line below the first of an LSP.
func (s *session) readBody(line string) {
	switch {
	case totalLine.MatchString(line):
		s.current = nil
	case s.inSummary:
		s.readSummary(line)
	default:
		s.readTLV(line)
	}
}

// setInstance leaves out the words that stand for no tag and for no VRF.
func (s *session) setInstance(tag, vrf string) {
	s.tag = strings.TrimSuffix(tag, "null")
	s.vrf = strings.TrimSuffix(vrf, "default")
}

// instanceName joins a tag or process and its VRF, either of which may be empty.
func instanceName(tag, vrf string) string { return strings.Trim(tag+"@"+vrf, "@") }

func (s *session) beginListing(level int) {
	s.levelScope = lsdb.Scope{Protocol: lsdb.ISIS, Instance: instanceName(s.tag, s.vrf), Area: lsdb.Level(level)}
	s.listing++
	s.listed = 0
	s.current = nil
}

func (s *session) checkCount(count int) {
	s.current = nil
	if count != s.listed {
		s.flaw(s.levelScope, s.line, "the router counts %d LSPs, but %d stand above; %s", count, s.listed, advice)
	}
}

// idOf reads the groups of nodeID.
func idOf(group groups) lsdb.ID {
	router := group("system")
	if isSystemID.MatchString(router) {
		router = strings.ToLower(router)
	}
	return lsdb.ID{Router: router, LAN: strings.TrimPrefix(strings.ToLower(group("pseudonode")), "00")}
}

// beginLSP makes a new LSP the current one, given the groups of lspStart.
func (s *session) beginLSP(start groups) {
	if s.levelScope.Area == "" {
		s.beginListing(2)
	}
	advert := lsdb.Advert{ID: idOf(start), Fragment: int(number(start("fragment"), 16)), Tag: s.tag}
	s.current = &lsp{Advert: advert, line: s.line, listing: s.listing}
	s.levels[s.levelScope] = append(s.levels[s.levelScope], s.current)
	s.entry = nil
	s.lastTopology = lsdb.Standard
	s.inSummary = false
	s.listed++
	s.values += valuesPerAdvert
}

func (s *session) readFirstLine(line string, start groups) {
	columns := start("columns")
	if columns == "" || columns == `\` {
		s.wrapped = strings.TrimRight(line, ` \`)
		return
	}
	s.beginLSP(start)
	if column := firstMatch(columns, lspColumns); column != nil {
		s.current.setVersion(column, 16)
		s.current.Flags = lsdb.Flags{Overloaded: column("overload") == "1", Attached: column("attached") == "1"}
	} else if column := firstMatch(columns, junosColumns); column != nil {
		s.current.setVersion(column, 16)
		s.inSummary = true
	} else if column := firstMatch(columns, aristaColumns); column != nil {
		s.readAristaColumns(start("marks"), column)
	} else if !strings.HasPrefix(columns, "0x") {
		s.flaw(s.levelScope, s.line, "the first line of this LSP is not as FRR, Cisco, Arista or Junos write it; "+
			"for another system, give a capture")
	} else {
		s.flaw(s.levelScope, s.line, "the first line of this LSP is cut short, or is only a summary; "+
			"%s, which is `extensive` on Junos", advice)
	}
}

func (s *session) readAristaColumns(marks string, column groups) {
	l := s.current
	l.setVersion(column, 10)
	l.Flags = flagsIn(column("flags"))
	l.isArista = true
	l.Purged = l.Purged || strings.Contains(marks, "U")
	switch id := strings.ToLower(column("received")); {
	case id == "", isSystemID.MatchString(l.ID.Router):
	case strings.Contains(marks, "H"):
		l.ID.Router = id
	default:
		s.hostnames[id] = l.ID.Router
	}
}

func (l *lsp) setVersion(column groups, base int) {
	l.Sequence = int64(number(column("sequence"), base))
	lifetime := column("lifetime")
	l.Purged = lifetime == "0" || strings.HasPrefix(lifetime, "(")
}
