package lsdbtext

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"microloop/topologies/internal/lsdb"
)

// document is what FRR shows of either protocol with `json`.
type document struct {
	// Areas is a list for IS-IS. In OSPF's summary it is a map, which has no links.
	Areas                                                            json.RawMessage
	RouterLinkStates, NetworkLinkStates                              jsonListing
	SummaryLinkStates, ASBRSummaryLinkStates, NSSAExternalLinkStates jsonListing
	ASExternalLinkStates                                             jsonExternals
}

type jsonListing struct{ Areas map[string][]jsonLSA }

// jsonExternals is nil unless the document lists the external LSAs.
type jsonExternals []jsonLSA

// UnmarshalJSON passes over any other form.
func (list *jsonExternals) UnmarshalJSON(data []byte) error {
	if !bytes.HasPrefix(data, []byte("[")) {
		return nil
	}
	return json.Unmarshal(data, (*[]jsonLSA)(list))
}

type jsonLSA struct {
	LSAAge                                 uint32
	LinkStateID, LSASeqNumber              string
	NumOfLinks                             int
	RouterLinks                            map[string]jsonLink
	AdvertisingRouter, Options, MetricType string
	ForwardAddress, NSSAForwardAddress     string
	Flags                                  uint32
	NetworkMask, TOS0Metric, Metric        *uint32
	// FRR spells it without its second a.
	AttachedRouters map[string]struct{} `json:"attchedRouters"`
}

// jsonLink has one of three fields for the link's ID and one of two for its data, by its type.
type jsonLink struct {
	LinkType                                                  string
	NeighborRouterID, DesignatedRouterAddress, NetworkAddress string
	RouterInterfaceAddress, NetworkMask                       string
	TOS0Metric                                                uint32
}

type jsonArea struct {
	Area   struct{ Name string }
	Levels []struct {
		ID int
		// LSP stands here in releases that write each LSP over the one before.
		LSP   *struct{}
		LSPs  []jsonLSP
		Count *int
	}
}

type jsonLSP struct {
	LSP                                   struct{ ID string }
	SeqNumber, AttPOl, Hostname, AreaAddr string
	// Holdtime is text for a purge.
	Holdtime json.RawMessage
	ExtReach []struct {
		MtID, MtName, ID                  string
		Metric, LinkLocalID, LinkRemoteID uint32
		LocalIfaceIP, RemoteIfaceIP       netip.Addr
	}
	OldReachStyle []struct {
		IsReach string
		Metric  uint32
	}
	ExtIPReach, IPv6Reach []jsonPrefix
	// OldIPReachStyle is a list, or in some releases only its last entry.
	OldIPReachStyle json.RawMessage
	MT              []struct {
		MtID                     int
		OverloadBit, AttachedBit bool
	}
	SRLG []struct{}
}

// jsonPrefix has one of two fields each for the prefix, the metric and the topology.
type jsonPrefix struct {
	IPReach, Prefix       string
	IPReachMetric, Metric uint32
	MtName                string
	OldMtName             string `json:"mt-name"`
	Down                  bool
}

// mostObjects bounds the memory of one document.
const mostObjects = 1_000_000

// readJSON reads the document at the start of a text, and returns what follows it.
func (s *session) readJSON(text string) (rest string, err error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	doc, isisAreas, err := decodeDocument(decoder)
	if err != nil {
		return "", s.Errorf(s.line, "the JSON that starts here cannot be read: %w", err)
	}
	s.addOSPF(doc)
	for _, area := range isisAreas {
		if err := s.addLevels(area); err != nil {
			return "", err
		}
	}
	end := decoder.InputOffset()
	// The document's last line is counted when the rest of it is read.
	s.line += strings.Count(text[:end], "\n") - 1
	return text[end:], nil
}

func decodeDocument(decoder *json.Decoder) (doc document, isisAreas []jsonArea, err error) {
	var raw json.RawMessage
	if err := decoder.Decode(&raw); err != nil {
		return doc, nil, err
	}
	const valuesPerObject = 4
	objects := bytes.Count(raw, []byte("{"))
	values := bytes.Count(raw, []byte(","))
	if objects+values/valuesPerObject > mostObjects {
		return doc, nil, errors.New("it is too large")
	}
	if err := json.Unmarshal(raw, &doc); err != nil {
		return doc, nil, err
	}
	if bytes.HasPrefix(doc.Areas, []byte("[")) {
		err = json.Unmarshal(doc.Areas, &isisAreas)
	}
	return doc, isisAreas, err
}

func (s *session) addOSPF(doc document) {
	s.endListing()
	for kind, listing := range map[lsdb.LSAType]jsonListing{
		lsdb.RouterLSA:      doc.RouterLinkStates,
		lsdb.NetworkLSA:     doc.NetworkLinkStates,
		lsdb.SummaryLSA:     doc.SummaryLinkStates,
		lsdb.ASBRSummaryLSA: doc.ASBRSummaryLinkStates,
		lsdb.NSSALSA:        doc.NSSAExternalLinkStates,
	} {
		for area, list := range listing.Areas {
			// A word such as [Stub] may follow the area.
			s.areaScope = lsdb.Scope{Area: lsdb.Area(firstWord(area))}
			s.addLSAs(kind, list)
		}
	}
	// The summary of the database lists them too, without their details.
	isBrief := func(l jsonLSA) bool { return l.LinkStateID == "" }
	if doc.ASExternalLinkStates != nil && !slices.ContainsFunc(doc.ASExternalLinkStates, isBrief) {
		s.areaScope.Instance = ""
		s.addLSAs(lsdb.ExternalLSA, doc.ASExternalLinkStates)
	}
}

func (s *session) addLSAs(kind lsdb.LSAType, list []jsonLSA) {
	s.routeLSAs(s.scope(), kind).Show(kind)
	for _, l := range list {
		s.beginLSA(lsdb.IsMaxAge(l.LSAAge))
		s.open.kind = kind
		s.open.isTyped = true
		s.open.fillFrom(l)
		s.open.id = addressIn(l.LinkStateID)
		s.open.setSequence(l.LSASeqNumber)
		s.open.promised = l.NumOfLinks
		for _, key := range slices.Sorted(maps.Keys(l.RouterLinks)) {
			link := l.RouterLinks[key]
			s.open.link = ospfLink{
				kind: linkTypeOf(link.LinkType),
				id:   addressIn(cmp.Or(link.NeighborRouterID, link.DesignatedRouterAddress, link.NetworkAddress)),
				data: addressIn(cmp.Or(link.RouterInterfaceAddress, link.NetworkMask)),
			}
			s.endLink(link.TOS0Metric)
		}
		for router := range l.AttachedRouters {
			s.attach(router)
		}
	}
	s.endLSA()
}

// fillFrom takes what an LSA says of routes.
func (l *lsa) fillFrom(source jsonLSA) {
	l.SetBits(source.Flags)
	l.setOptions(source.Options)
	l.router = addressIn(source.AdvertisingRouter)
	l.isType2 = strings.HasPrefix(source.MetricType, "E2")
	l.forward = addressIn(cmp.Or(source.ForwardAddress, source.NSSAForwardAddress))
	l.metric = cmp.Or(source.Metric, source.TOS0Metric)
	if source.NetworkMask != nil {
		l.maskLength = int(*source.NetworkMask)
	}
}

var wholeNodeID = regexp.MustCompile(`^` + nodeID + `$`)

func (s *session) addLevels(area jsonArea) error {
	s.setInstance(area.Area.Name, "")
	for _, level := range area.Levels {
		if level.LSP != nil {
			return s.Errorf(s.line, "this release of FRR writes only the last LSP and its last neighbour as JSON, "+
				"so it lacks the others; give the text of `show isis database detail`")
		}
		s.beginListing(level.ID)
		for _, l := range level.LSPs {
			if start := firstMatch(l.LSP.ID, lspStart); start != nil {
				s.beginLSP(start)
				s.fillLSP(l)
			}
		}
		count := len(level.LSPs)
		if level.Count != nil {
			count = *level.Count
		}
		s.checkCount(count)
	}
	return nil
}

func (s *session) fillLSP(l jsonLSP) {
	own := s.current
	own.Sequence = int64(number(l.SeqNumber, 16))
	own.Purged = bytes.HasPrefix(l.Holdtime, []byte(`"`))
	own.Overloaded = strings.HasSuffix(l.AttPOl, "1")
	own.Attached = strings.HasPrefix(l.AttPOl, "1")
	own.Hostname = l.Hostname
	for _, mt := range l.MT {
		if mt.MtID == lsdb.IPv6TopologyID {
			own.IPv6 = lsdb.Flags{Overloaded: mt.OverloadBit, Attached: mt.AttachedBit}
		}
	}
	for _, r := range l.ExtReach {
		topology := lsdb.Standard
		if r.MtID != "Extended" {
			topology = topologyNamed(r.MtName)
		}
		if topology == lsdb.OtherTopology {
			continue
		}
		key := lsdb.LinkKey{
			LocalID:  r.LinkLocalID,
			RemoteID: r.LinkRemoteID,
			Local:    r.LocalIfaceIP,
			Remote:   r.RemoteIfaceIP,
		}
		s.addEntryTo(r.ID, l.LSP.ID, lsdb.Entry{Metric: r.Metric, Topology: topology, LinkKey: key})
	}
	for _, r := range l.OldReachStyle {
		s.addEntryTo(r.IsReach, l.LSP.ID, lsdb.Entry{Metric: r.Metric, Narrow: true})
	}
	s.addPrefixes(l)
	own.detailed = l.Hostname != "" || l.AreaAddr != "" || own.Entries != nil || own.Routes != nil
	if l.SRLG != nil {
		s.hasRisks = true
	}
}

func (s *session) addPrefixes(l jsonLSP) {
	for _, p := range slices.Concat(l.ExtIPReach, l.IPv6Reach) {
		s.addRoute(cmp.Or(p.IPReach, p.Prefix), p.route())
	}
	var narrow []jsonPrefix
	if l.OldIPReachStyle != nil && json.Unmarshal(l.OldIPReachStyle, &narrow) != nil && l.ExtIPReach == nil {
		s.doubt("this JSON has only the last of a router's prefixes with narrow metrics; " +
			"give the text of `show isis database detail`")
	}
	for _, p := range narrow {
		s.addRoute(p.Prefix, lsdb.Route{Metric: p.Metric, Narrow: true})
	}
}

func (p jsonPrefix) route() lsdb.Route {
	route := lsdb.Route{Metric: cmp.Or(p.IPReachMetric, p.Metric)}
	if name := cmp.Or(p.MtName, p.OldMtName); name != "" {
		route.Topology = topologyNamed(name)
	}
	if p.Down {
		route.Kind = lsdb.InterArea
	}
	return route
}

func (s *session) addEntryTo(neighbour, lspID string, e lsdb.Entry) {
	group := firstMatch(neighbour, wholeNodeID)
	if group == nil {
		s.flaw(s.levelScope, s.line, "the neighbour %.40q of %s is not understood", neighbour, lspID)
		return
	}
	e.To = idOf(group)
	s.addEntry(e)
}
