package lsdbtext

import (
	"fmt"
	"net/netip"
	"regexp"
	"strings"

	"microloop/topologies/internal/lsdb"
)

var (
	// prefixLines have the metric first, as Cisco's IOS writes it, or last.
	prefixLines = []*regexp.Regexp{
		regexp.MustCompile(`^Metric: ` + metric + ` (?P<label>(?:MT \([^)]*\) )?IP.*) ` + prefix + `$`),
		regexp.MustCompile(`^(?:(?P<label>[^:]*(?:IP|Reachability)[^:]*): )?` + prefix +
			`,? (?P<middle>(?:In|Ex)ternal, )?\(?[Mm]etric ?:? (?:default )?` + metric + `(?P<flags>.*)`),
	}
	// likePrefix matches a line that is meant as a prefix, however damaged.
	likePrefix = regexp.MustCompile(`^` + anyOf(
		`Metric: \S* ?(MT \([^)]*\) )?IP`,
		`(Extended |MT )?IP(v6)? Reachability`,
		`Reachability`,
		`Extended IP`,
		`IP(v6)? (extended |external )?prefix`,
	))
	attachedMark = regexp.MustCompile(`Attached|DefaultAtt`)
	downMark     = regexp.MustCompile(`(?i)inter-?area|InAr|\bdown\b|\(D\b`)
	narrowLabel  = regexp.MustCompile(`^IP(?:-External|-Interarea| Reachability` +
		`| (?:external )?prefix| (?:In|Ex)ternal)?$|\(Narrow`)
	// topologyName finds it in a label of Cisco's, Arista's or Junos's, or among FRR's flags.
	topologyName = regexp.MustCompile(`MT \([^)]*\)|\(MT[^)]*\)|^IPV[46] \w+cast|\bipv[46]-\w+$`)

	topologyNumber = regexp.MustCompile(`^(?:MT-IPv6 Prefx ?: )?TopoId ?: (\d+)$`)
	// ipv6Flags are as FRR and Arista, IOS XR, NX-OS and IOS XE write those of IPv6's topology.
	ipv6Flags = []*regexp.Regexp{
		regexp.MustCompile(`^(?:MT Router Info: ipv6-unicast|Topology: 2 \(IPv6\))(?P<words>.*)`),
		regexp.MustCompile(`^MT: IPv6 Unicast (?P<attached>[01])/[01]/(?P<overload>[01])`),
		regexp.MustCompile(`TopoId:2 Att: (?P<attached>[01]) Ol: (?P<overload>[01])`),
		regexp.MustCompile(`IPv6 \(0x(?P<bits>[48Cc]002)`),
	}
)

// topologyNamed takes any system's name for a topology other than the standard one.
func topologyNamed(name string) lsdb.Topology {
	name = strings.ToLower(strings.Trim(name, "()"))
	isUnicast := strings.Contains(name, "unicast") || name == "mt-ipv6"
	if isUnicast && strings.Contains(name, "ipv6") {
		return lsdb.IPv6Unicast
	}
	return lsdb.OtherTopology
}

// flagsIn reads those that a line has as words.
func flagsIn(line string) lsdb.Flags {
	return lsdb.Flags{Overloaded: strings.Contains(line, "Overload"), Attached: attachedMark.MatchString(line)}
}

// readTopology reads a line that names a topology, or gives its flags.
func (s *session) readTopology(line string) {
	if !strings.Contains(line, "MT") && !strings.Contains(line, "Topo") && !strings.Contains(line, "(0x") {
		return
	}
	if m := topologyNumber.FindStringSubmatch(line); m != nil {
		s.lastTopology = lsdb.OtherTopology
		if number(m[1], 10) == lsdb.IPv6TopologyID {
			s.lastTopology = lsdb.IPv6Unicast
		}
	} else if group := firstMatch(line, ipv6Flags...); group != nil {
		bits := lsdb.TopologyFlags(uint16(number(group("bits"), 16)))
		words := flagsIn(group("words"))
		s.current.IPv6 = lsdb.Flags{
			Overloaded: words.Overloaded || bits.Overloaded || group("overload") == "1",
			Attached:   words.Attached || bits.Attached || group("attached") == "1",
		}
	}
}

// readPrefix reports whether a line is a prefix of an LSP.
func (s *session) readPrefix(line string) bool {
	group := firstMatch(line, prefixLines...)
	if group == nil {
		if likePrefix.MatchString(line) {
			s.doubtPrefix()
		}
		return false
	}
	label := strings.TrimSpace(group("label"))
	route := lsdb.Route{Metric: number(group("metric"), 10), Narrow: narrowLabel.MatchString(label)}
	if name := topologyName.FindString(label + group("flags")); name != "" {
		route.Topology = topologyNamed(name)
	} else if label == "" {
		route.Topology = s.lastTopology
	} else {
		s.lastTopology = lsdb.Standard
	}
	// IOS shows the bit of an external metric as a part of the metric.
	const externalBit = 64
	hasExternalBit := label == "IP-External" && route.Metric >= externalBit && s.hasNarrowLinks()
	switch {
	case hasExternalBit, group("middle") == "External, ", strings.HasPrefix(group("flags"), " Type: 2") && route.Narrow:
		route.Kind = lsdb.ExternalType2
	case downMark.MatchString(label + " " + group("flags")):
		route.Kind = lsdb.InterArea
	}
	s.addRoute(group("prefix"), route)
	return true
}

// hasNarrowLinks reports whether the current LSP has shown no link with a wide metric.
func (s *session) hasNarrowLinks() bool {
	entries := s.current.Entries
	return len(entries) == 0 || entries[len(entries)-1].Narrow
}

func (s *session) addRoute(prefix string, route lsdb.Route) {
	p, err := netip.ParsePrefix(prefix)
	if err != nil {
		s.doubtPrefix()
		return
	}
	route.Prefix = p.Masked()
	s.current.Routes = append(s.current.Routes, route)
	s.values++
}

func (s *session) doubtPrefix() {
	s.doubt(fmt.Sprintf("the prefix on line %d is not understood, so a plan may loop for it; "+
		"is the line cut short or wrapped?", s.line))
}

// doubt keeps the first reason why the current level may lack prefixes.
func (s *session) doubt(text string) {
	if s.doubts[s.levelScope] == nil {
		s.doubts[s.levelScope] = []string{text}
	}
}
