package lsdbtext

import (
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/lsdb"
)

const birdAdvice = "paste the whole output of `show ospf state all`"

var (
	// birdSign matches an area's heading, and the start of its first router or network.
	birdSign = regexp.MustCompile(`(?m)^[\s\d-]*area ` + dotted + `\s+(?:router|network) \S+\s+(?:dr \S+\s+)?` +
		`(?:distance \d|unreachable)`)
	// birdCode stands before a line that comes straight from the control socket.
	birdCode     = regexp.MustCompile(`^\d{4}[- ]`)
	birdArea     = regexp.MustCompile(`^area ` + dotted + `$`)
	birdNode     = regexp.MustCompile(`^(router|network) (\S+)$`)
	birdDistance = regexp.MustCompile(`^(?:distance \d+|unreachable)$`)
	birdItem     = regexp.MustCompile(`^(?P<kind>[a-z-]+) (?P<target>\S+) metric(?P<type2>2?) ` + metric +
		`(?: via (?P<via>\S+))?(?: tag ` + hex + `+)?$`)
	// likeBIRDItem matches a line that is meant as an item, however damaged.
	likeBIRDItem = regexp.MustCompile(`^(?:x?router|x?network|vlink|stubnet|external|nssa-ext|metric2?|via)\b`)
	// ofOSPFv3 matches its name for a network, or a prefix of IPv6.
	ofOSPFv3 = regexp.MustCompile(`^\[[\d.]+-\d+\]$|:.*/`)
)

// birdBlock is a router or a network of BIRD's output.
type birdBlock struct {
	lsdb.Advert
	line int
	// area is nil for a router that is known only by its external routes.
	area *lsdb.Database
}

// birdReader reads the output of `show ospf state`.
type birdReader struct {
	*draft.Draft
	line      int
	areas     map[lsdb.Scope]*lsdb.Database
	externals *lsdb.RouteLSAs
	blocks    []*birdBlock
	// area is nil below `other ASBRs`, and block before the first router or network.
	area  *lsdb.Database
	block *birdBlock
	// hasPrefixes is set by any line that `show ospf topology` leaves out.
	hasPrefixes bool
}

func readBIRD(d *draft.Draft, text string) error {
	r := &birdReader{Draft: d, areas: map[lsdb.Scope]*lsdb.Database{}, externals: lsdb.NewRouteLSAs()}
	r.externals.Show(lsdb.ExternalLSA)
	if strings.Count(text, "\n") > mostValues {
		return d.Errorf(0, "the database has more entries than the limit of %d", mostValues)
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = birdCode.ReplaceAllString(tidy(line), "")
	}
	for i, line := range lines {
		r.line = i + 1
		if err := r.readLine(line, lines[i+1:]); err != nil {
			return err
		}
	}
	db, err := r.choose()
	if err != nil {
		return err
	}
	return db.Build(d)
}

// readLine does not go by indentation, which pasting may lose.
func (r *birdReader) readLine(line string, below []string) error {
	if m := birdArea.FindStringSubmatch(line); m != nil {
		r.beginArea(m[1])
	} else if line == "other ASBRs" {
		r.area = nil
		r.block = nil
	} else if m := birdNode.FindStringSubmatch(line); m != nil {
		return r.readNode(m[1], m[2], below)
	} else if r.block == nil {
		return nil
	} else if item := firstMatch(line, birdItem); item != nil {
		return r.readItem(item)
	} else if designated, isFound := strings.CutPrefix(line, "dr "); isFound && r.block.Network.IsValid() {
		r.block.ID.LAN = designated
	} else if line == "unreachable" {
		r.block.Purged = true
	} else if likeBIRDItem.MatchString(line) {
		return r.notUnderstood()
	}
	return nil
}

func (r *birdReader) notUnderstood() error {
	return r.Errorf(r.line, "this line of BIRD's is not understood; is it cut short or wrapped, or are lines missing?")
}

func (r *birdReader) refuseOSPFv3() error {
	return r.Errorf(r.line, "this is a database of OSPFv3, which is not read; give that of OSPFv2")
}

func (r *birdReader) beginArea(area string) {
	scope := lsdb.Scope{Protocol: lsdb.OSPF, Area: area}
	if r.areas[scope] == nil {
		db := lsdb.New(scope, "text", birdAdvice)
		db.Externals = r.externals
		db.RouteLSAs.Show(lsdb.RouteTypes...)
		r.areas[scope] = db
	}
	r.area = r.areas[scope]
	r.block = nil
}

// readNode starts a router or a network, unless the line names a member of the current network.
func (r *birdReader) readNode(kind, name string, below []string) error {
	next := slices.IndexFunc(below, func(line string) bool { return line != "" })
	hasDistance := next >= 0 && birdDistance.MatchString(below[next])
	isInNetwork := r.block != nil && r.block.Network.IsValid()
	network, _ := netip.ParsePrefix(name)
	advert := lsdb.Advert{ID: lsdb.ID{Router: name}}
	switch {
	case ofOSPFv3.MatchString(name):
		return r.refuseOSPFv3()
	case kind == "network" && network.IsValid() && r.area != nil:
		advert.ID.LAN = unknownDesignated
		advert.Network = network.Masked()
	case kind == "network", !addressIn(name).Is4():
		return r.notUnderstood()
	case !hasDistance && isInNetwork:
		r.block.Entries = append(r.block.Entries, lsdb.Entry{To: advert.ID})
		return nil
	case !hasDistance && r.area != nil:
		return r.notUnderstood()
	}
	r.block = &birdBlock{Advert: advert, line: r.line, area: r.area}
	if r.area != nil {
		r.blocks = append(r.blocks, r.block)
	}
	return nil
}

var birdRouteTypes = map[string]lsdb.LSAType{
	"xnetwork": lsdb.SummaryLSA,
	"xrouter":  lsdb.ASBRSummaryLSA,
	"external": lsdb.ExternalLSA,
	"nssa-ext": lsdb.NSSALSA,
}

func (r *birdReader) readItem(item groups) error {
	kind := item("kind")
	target := item("target")
	cost := number(item("metric"), 10)
	prefix, _ := netip.ParsePrefix(target)
	address := addressIn(target)
	if kind == "xrouter" {
		prefix = netip.PrefixFrom(address, address.BitLen())
	}
	b := r.block
	switch {
	case ofOSPFv3.MatchString(target):
		return r.refuseOSPFv3()
	case b.Network.IsValid(), b.area == nil && kind != "external":
		return r.notUnderstood()
	case (kind == "router" || kind == "vlink") && address.Is4():
		b.Entries = append(b.Entries, lsdb.Entry{To: lsdb.ID{Router: target}, Metric: cost, Virtual: kind == "vlink"})
	case kind == "network":
		b.Entries = append(b.Entries, lsdb.Entry{To: lsdb.ID{Router: target, LAN: unknownDesignated}, Metric: cost})
	case kind == "stubnet" && prefix.IsValid():
		b.Routes = append(b.Routes, lsdb.Route{Prefix: prefix.Masked(), Metric: cost})
		r.hasPrefixes = true
	case birdRouteTypes[kind] != 0 && prefix.IsValid():
		r.addRouteLSA(lsdb.RouteLSA{
			LSAKey:  lsdb.LSAKey{Type: birdRouteTypes[kind], Prefix: prefix, Router: addressIn(b.ID.Router)},
			IsType2: item("type2") != "",
			Metric:  cost,
			Forward: addressIn(item("via")),
		})
	default:
		return r.notUnderstood()
	}
	return nil
}

func (r *birdReader) addRouteLSA(l lsdb.RouteLSA) {
	r.hasPrefixes = true
	if l.Type == lsdb.ExternalLSA || l.Type == lsdb.NSSALSA {
		r.block.Boundary = true
	}
	if l.Type == lsdb.ExternalLSA {
		r.externals.Add(l)
	} else {
		r.block.area.RouteLSAs.Add(l)
	}
}
