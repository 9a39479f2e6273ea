package lsdbtext

import (
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"microloop/topologies/internal/lsdb"
)

// routeFields are what an LSA says of the routes that enter an area.
type routeFields struct {
	router, forward netip.Addr
	maskLength      int
	// metric is nil until it is read.
	metric   *uint32
	isType2  bool
	areaKind lsdb.AreaKind
}

// listings keeps track of the types of LSA that a text shows in full, though it may have none of them.
type listings struct {
	// externals has the external LSAs of each instance.
	externals map[string]*lsdb.RouteLSAs
	// heading is the type that the last heading names, and junosKinds has those of Junos's LSAs below it.
	heading    lsdb.LSAType
	junosKinds []lsdb.LSAType
	// hasExternalCommand is set by the command itself, since IOS prints no heading above an empty listing.
	hasExternalCommand bool
}

var (
	externalHeading = regexp.MustCompile(`^(?:Type-5 )?AS External Link States|^OSPF AS SCOPE link state database`)
	externalCommand = regexp.MustCompile(`[#>] ?sh\w* ip os\w* (?:\d+ )?da\w* ext(?:e|er|ern|erna|ernal)?$`)

	routerField = regexp.MustCompile(`^Advertising Router: (\S+)`)
	maskField   = regexp.MustCompile(`^(?:Network Mask:|mask) (?:/(\d+)|` + dotted + `)`)
	metricField = regexp.MustCompile(`^` + anyOf(
		`(?:TOS|MTID):? 0,? `,
		`Topology default \(ID 0\) -> `,
		`Type:? [12], (?:TOS \S+ )?`,
	) + `?[Mm]etric:? (\d+)`)
	typeField    = regexp.MustCompile(`^(?:Metric Type:|Type:?) ([12])\b`)
	forwardField = regexp.MustCompile(`(?:Forward Address:|[Ff]wd addr:?) ` + dotted)
	bitsField    = regexp.MustCompile(`^(?:Flags:|bits) (0x` + hex + `+)`)
	optionsField = regexp.MustCompile(`^Options: (0x` + hex + `+)`)
)

// lsaTypeOf takes any system's name or heading for a type, and returns 0 for one that is not read.
func lsaTypeOf(name string) lsdb.LSAType {
	name = strings.ToLower(name)
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(name, part) })
	}
	switch word := strings.TrimSuffix(firstWord(name), "-lsa"); {
	case word == "router":
		return lsdb.RouterLSA
	case word == "network" && !has("summary"):
		return lsdb.NetworkLSA
	case has("opaq"):
		return 0
	case has("nssa", "type-7"):
		return lsdb.NSSALSA
	case has("extern", "as scope"):
		return lsdb.ExternalLSA
	case has("asb", "as boundary"):
		return lsdb.ASBRSummaryLSA
	case has("summary"):
		return lsdb.SummaryLSA
	}
	return 0
}

func (l *lsa) readRouteField(line string) {
	if l.kind == 0 || l.kind == lsdb.RouterLSA {
		l.readFlags(line)
		return
	}
	if m := routerField.FindStringSubmatch(line); m != nil {
		l.router = addressIn(m[1])
	} else if m := maskField.FindStringSubmatch(line); m != nil {
		l.setMask(m[1], addressIn(m[2]))
	} else if strings.Contains(line, "(AS Boundary Router address)") {
		l.kind = lsdb.ASBRSummaryLSA // FRR calls both kinds of summary the same.
	}
	if m := metricField.FindStringSubmatch(line); m != nil && l.metric == nil {
		l.metric = new(number(m[1], 10))
	}
	if m := typeField.FindStringSubmatch(line); m != nil {
		l.isType2 = m[1] == "2"
	}
	if m := forwardField.FindStringSubmatch(line); m != nil {
		l.forward = addressIn(m[1])
	}
}

func (l *lsa) setMask(length string, mask netip.Addr) {
	if mask.Is4() {
		l.maskLength = lsdb.MaskLength(mask)
	} else if length != "" {
		l.maskLength = int(number(length, 10))
	}
}

func (l *lsa) readFlags(line string) {
	if m := bitsField.FindStringSubmatch(line); m != nil {
		l.SetBits(number(m[1], 16))
	} else if m := optionsField.FindStringSubmatch(line); m != nil {
		l.setOptions(m[1])
	}
	l.Border = l.Border || strings.EqualFold(line, "Area Border Router")
	l.Boundary = l.Boundary || strings.EqualFold(line, "AS Boundary Router")
}

// setOptions takes them as a number, or as FRR's letters.
func (l *lsa) setOptions(options string) {
	switch {
	case strings.HasPrefix(options, "0x"):
		l.areaKind = lsdb.AreaKindOf(number(options, 16))
	case strings.Contains(options, "|E|"):
		l.areaKind = lsdb.NormalArea
	case strings.Contains(options, "|"):
		l.areaKind = lsdb.StubArea
	}
}

// routeLSAs returns the set that holds those of one type.
func (s *session) routeLSAs(scope lsdb.Scope, kind lsdb.LSAType) *lsdb.RouteLSAs {
	if kind != lsdb.ExternalLSA {
		return s.area(scope).RouteLSAs
	}
	if s.externals[scope.Instance] == nil {
		s.externals[scope.Instance] = lsdb.NewRouteLSAs()
	}
	return s.externals[scope.Instance]
}

func (s *session) keepRouteLSA(l *lsa) {
	s.values += valuesPerAdvert
	if l.kind == lsdb.ExternalLSA && s.heading == lsdb.NSSALSA {
		l.kind = lsdb.NSSALSA // Only IOS's heading tells these apart.
	}
	if l.kind == lsdb.ASBRSummaryLSA {
		l.maskLength = l.id.BitLen()
	}
	set := s.routeLSAs(l.scope, l.kind)
	kept := lsdb.RouteLSA{
		LSAKey:   lsdb.LSAKey{Type: l.kind, Prefix: netip.PrefixFrom(l.id, l.maskLength), Router: l.router},
		Sequence: l.Sequence,
		Purged:   l.Purged,
		IsType2:  l.isType2,
		Forward:  l.forward,
	}
	isExternal := l.kind == lsdb.ExternalLSA || l.kind == lsdb.NSSALSA
	isWhole := kept.Prefix.IsValid() && l.router.Is4() && l.metric != nil && (!isExternal || l.forward.IsValid())
	if isWhole {
		kept.Metric = *l.metric
		set.Add(kept)
	} else if !l.Purged {
		set.List(l.kind, l.id, l.router)
	}
}

func (s *session) beginOSPFListing(heading string) {
	title, area, _ := strings.Cut(heading, "(")
	s.heading = lsaTypeOf(title)
	if strings.Contains(area, "[Stub]") || strings.Contains(area, "[NSSA]") {
		s.area(s.scope()).Kind = lsdb.StubArea
	}
}

// endListing notes what the listing that ends here has shown.
func (s *session) endListing() {
	s.endLSA()
	shown := []lsdb.LSAType{s.heading}
	// Junos lists either one type, or all.
	if len(slices.Compact(s.junosKinds)) > 1 {
		shown = lsdb.RouteTypes
	}
	for _, kind := range shown {
		if slices.Contains(lsdb.RouteTypes, kind) {
			s.routeLSAs(s.scope(), kind).Show(kind)
		}
	}
	s.heading = 0
	s.junosKinds = nil
}

// wholeArea returns an area's database, with the external LSAs of its instance.
func (s *session) wholeArea(scope lsdb.Scope) *lsdb.Database {
	db := s.area(scope)
	db.Externals = s.routeLSAs(scope, lsdb.ExternalLSA)
	if s.hasExternalCommand {
		db.Externals.Show(lsdb.ExternalLSA)
	}
	return db
}
