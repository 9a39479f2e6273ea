package lsdbtext

import (
	"net/netip"
	"regexp"
	"strings"

	"microloop/topologies/internal/lsdb"
)

var (
	ownName = regexp.MustCompile(`^Hostname ?: (.+?)(?: Length ?: \d+)?$`)
	// neighbours are as FRR, IOS, NX-OS or Arista, and Junos write them.
	neighbours = []*regexp.Regexp{
		regexp.MustCompile(`^(?P<kind>Extended|IS) Reachability: ` + nodeID + ` \(Metric: ` + metric + `\)$`),
		regexp.MustCompile(`^Metric: ` + metric + ` (?P<kind>IS-Extended|IS) ` + nodeID + `$`),
		regexp.MustCompile(`^(?P<kind>Extended IS|IS Neighbor(?: \(Narrow[^)]*\))?|IS) ?: ` +
			nodeID + ` Metric ?: ` + metric),
		regexp.MustCompile(`^(?P<kind>IS extended|IS) neighbor: ` + nodeID +
			`,(?: Internal,| External,)? Metric: default ` + metric),
	}
	// otherNeighbours are those of further topologies, as FRR, IOS XE, IOS XR, Arista, NX-OS and Junos write them.
	otherNeighbours = []*regexp.Regexp{
		regexp.MustCompile(`^MT Reachability: ` + nodeID + ` \(Metric: ` + metric + `\) (?P<topology>\S+)$`),
		regexp.MustCompile(`^Metric: ` + metric + ` IS(?:-Extended)? \((?P<topology>MT[^)]*)\) ` + nodeID + `$`),
		regexp.MustCompile(`^Metric: ` + metric + ` MT \((?P<topology>[^)]*)\) IS-Extended ` + nodeID + `$`),
		regexp.MustCompile(`^IS Neighbor \((?P<topology>MT[^)]*)\) ?: ` + nodeID + ` Metric: ` + metric),
		regexp.MustCompile(`^MtExtend IS ?: ` + nodeID + ` Metric ?: ` + metric),
		regexp.MustCompile(`^(?P<topology>IPV[46] \w+) IS (?:extended )?neighbor: ` + nodeID +
			`, Metric: default ` + metric),
	}
	// continued is a neighbour of NX-OS's that has the kind of the one above.
	continued = regexp.MustCompile(`^` + nodeID + ` Metric ?: \d+$`)
	// likeNeighbour matches a line that is meant as a neighbour of the standard topology, however damaged.
	likeNeighbour = regexp.MustCompile(`^` + anyOf(
		`Metric: \S* ?IS(-Ext\S*)?( [^(]|$)`,
		`(Extended|IS) Reachability`,
		`Extended IS`,
		`IS (extended )?[nN]eighbor ?:`,
	))
	localAddress  = addressLine(`Local Interface IP Address\(es\)`, `Interface IP Address`, `IP address`)
	remoteAddress = addressLine(
		`Remote Interface IP Address\(es\)`, `Neighbor IP Address`, `IP Neighbor Address`, `Neighbor's IP address`,
	)
	aristaLabels = strings.NewReplacer("IPv4 Interface", "Interface IP", "IPv4 Neighbor", "Neighbor IP")
	localID      = regexp.MustCompile(`^(?:Local Interface ID|Local interface index|Link Local ID): (\d+)`)
	remoteID     = regexp.MustCompile(`(?:Remote Interface ID|Remote interface index|Link Remote ID): (\d+)`)
	// otherTLV ends what is said of a neighbour.
	otherTLV = regexp.MustCompile(`^` + anyOf(
		`Metric: `, `MT `, `Mt`, `TopoId`, `Extended I`, `IP (extended )?prefix`, `IPv6 prefix`,
		`IP router id`, `Router `, `IPV[46] \w+ IS`,
	))
)

func addressLine(labels ...string) *regexp.Regexp {
	return regexp.MustCompile(`^` + anyOf(labels...) + ` ?: ([\d.]+)$`)
}

// readSummary reads what Junos writes above the TLVs, of which only the flags are not repeated below.
func (s *session) readSummary(line string) {
	if strings.Contains(line, "Attributes:") {
		s.current.Flags = flagsIn(line)
	}
	if line == "TLVs:" {
		s.inSummary = false
		s.current.detailed = true
	}
}

func (s *session) readTLV(line string) {
	if strings.Contains(line, ": ") {
		s.current.detailed = true
	}
	if strings.Contains(line, "SRLG") || strings.Contains(line, "Shared Risk") {
		s.hasRisks = true
	}
	line = s.withKind(line)
	if m := ownName.FindStringSubmatch(line); m != nil {
		s.setHostname(m[1])
	} else if group := firstMatch(line, neighbours...); group != nil {
		s.readNeighbour(group)
	} else if group := firstMatch(line, otherNeighbours...); group != nil {
		s.readOtherNeighbour(group)
	} else if likeNeighbour.MatchString(line) {
		s.flaw(s.levelScope, s.line, "this neighbour is not understood; is the line cut short or wrapped?")
	} else {
		s.readDetail(line)
	}
}

// withKind completes a line of NX-OS's, which writes the kind only before the first of several neighbours.
func (s *session) withKind(line string) string {
	if continued.MatchString(line) {
		return s.lastKind + ": " + line
	}
	kind, _, _ := strings.Cut(line, ":")
	if strings.Contains(kind, " IS") || strings.HasPrefix(kind, "IS") {
		s.lastKind = kind
	}
	return line
}

func (s *session) setHostname(hostname string) {
	l := s.current
	if l.Hostname != "" && l.Hostname != hostname {
		s.flaw(s.levelScope, s.line, "a second hostname stands in the LSP of line %d; are lines missing?", l.line)
	}
	l.Hostname = hostname
}

func (s *session) readNeighbour(group groups) {
	kind := strings.ToLower(group("kind"))
	isNarrow := !strings.Contains(kind, "extended")
	if s.current.isArista {
		isNarrow = strings.Contains(kind, "narrow")
	}
	s.addEntry(lsdb.Entry{To: idOf(group), Metric: number(group("metric"), 10), Narrow: isNarrow})
	s.entry = &s.current.Entries[len(s.current.Entries)-1]
}

func (s *session) readOtherNeighbour(group groups) {
	topology := s.lastTopology
	if name := group("topology"); name != "" {
		topology = topologyNamed(name)
	}
	s.entry = nil
	if topology == lsdb.IPv6Unicast {
		s.addEntry(lsdb.Entry{To: idOf(group), Metric: number(group("metric"), 10), Topology: topology})
		s.entry = &s.current.Entries[len(s.current.Entries)-1]
	}
}

func (s *session) addEntry(e lsdb.Entry) {
	s.current.Entries = append(s.current.Entries, e)
	s.values++
}

func (s *session) readDetail(line string) {
	s.readTopology(line)
	if s.readPrefix(line) || otherTLV.MatchString(line) {
		s.entry = nil
	}
	if s.entry != nil && s.current.isArista {
		// FRR has Arista's words for a link's address as those for the router's own.
		line = aristaLabels.Replace(line)
	}
	if s.entry != nil {
		readLinkKey(&s.entry.LinkKey, line)
	}
}

// readLinkKey keeps the first of several addresses. One line may have both identifiers.
func readLinkKey(key *lsdb.LinkKey, line string) {
	if m := localAddress.FindStringSubmatch(line); m != nil && !key.Local.IsValid() {
		key.Local, _ = netip.ParseAddr(m[1])
	}
	if m := remoteAddress.FindStringSubmatch(line); m != nil && !key.Remote.IsValid() {
		key.Remote, _ = netip.ParseAddr(m[1])
	}
	if m := localID.FindStringSubmatch(line); m != nil {
		key.LocalID = number(m[1], 10)
	}
	if m := remoteID.FindStringSubmatch(line); m != nil {
		key.RemoteID = number(m[1], 10)
	}
}
