package formats

import (
	"bytes"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"microloop/internal/yamlfile"
	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/lsdbtext"
)

const (
	known = "Microloop reads its own YAML and JSON, edge lists, CSV, GraphML, GML, node-link JSON, DOT, SNDlib, " +
		"REPETITA, Rocketfuel, containerlab, IS-IS and OSPF databases as FRR, BIRD, Cisco, Arista and Junos " +
		"show them, and captures of those protocols"
	fromRouters = "start the network, and give the output of a router's `show isis database detail` " +
		"or `show ip ospf database router`"
	fromElsewhere = "give a capture of the protocol, made while an adjacency comes up, " +
		"or the database of a router in the same area that runs FRR, BIRD, IOS or Junos"
	// inXML matches what may stand before the first telling element.
	inXML = `\A(?s:<.{0,1000})?`
)

// unread is a format that is recognised only to say what to do.
type unread struct {
	sign         *regexp.Regexp
	what, advice string
	// likeOSPFv2 is set if its headings also pass for those of a database that is read.
	likeOSPFv2 bool
}

var unreadTexts = []unread{
	{
		sign:   regexp.MustCompile(`(?m)^["']?[\w.-]+\[\d+\]\s*=\s*\S+\s*$`),
		what:   "a lab of Kathará or Netkit",
		advice: fromRouters,
	},
	{
		sign:   regexp.MustCompile(inXML + `<gexf\b`),
		what:   "GEXF",
		advice: "export it from Gephi as GraphML",
	},
	{
		sign:   regexp.MustCompile(inXML + `<(mxfile|mxGraphModel|svg)\b`),
		what:   "a drawing of draw.io, or SVG",
		advice: "write its links as lines of `from to metric`",
	},
	{
		sign:   regexp.MustCompile(inXML + `<network\b[^>]*sndlib`),
		what:   "SNDlib's XML",
		advice: "take the same network in SNDlib's native format",
	},
	{
		sign:   regexp.MustCompile(inXML + `<(\w+:)?(rpc-reply|Workbook)\b`),
		what:   "XML from a router or a spreadsheet",
		advice: "save it as plain text or CSV",
	},
	{
		sign:   regexp.MustCompile(`(?i)\A(%.*\n|\*network.*\n)*\*vertices\s+\d`),
		what:   "Pajek's format",
		advice: "convert it to GraphML, as with NetworkX",
	},
	{
		sign:   regexp.MustCompile(`\A(c\b.*\n|\n)*p [a-z]+ \d+ \d+\s*\n(c\b.*\n|\n)*[aen] \d`),
		what:   "DIMACS's format",
		advice: "keep the lines of its arcs or edges, without their first letters",
	},
	{
		sign:   regexp.MustCompile(`\A(\d+[ \t]+\pL.*\n)+#[ \t]*\n\d+[ \t]+\d+(\s|$)`),
		what:   "the Trivial Graph Format",
		advice: "save it from yEd as GraphML",
	},
	{
		sign: regexp.MustCompile(`OSPFv3 (Router with ID|\d+ address-family)` +
			`|OSPF3 database, Area|Area Scoped Link State Database`),
		what:       "a database of OSPFv3",
		advice:     "give that of OSPFv2 or IS-IS",
		likeOSPFv2: true,
	},
	{
		sign:   regexp.MustCompile(`(?m)^\s*(OSPF Process \d+ with Router ID|Database information for IS-?IS\()`),
		what:   "a database as Huawei or H3C shows it",
		advice: fromElsewhere,
	},
	{
		sign: regexp.MustCompile(`(?m)^(Rtr Base |Router Base )?(ISIS|OSPFv2) Instance \d+ ` +
			`(Database|Link State Database)`),
		what:   "a database as Nokia's SR OS shows it",
		advice: fromElsewhere,
	},
	{
		sign:   regexp.MustCompile(`(?m)^\s*Type\s+LS ID\s+Router\s+(Sequence\s+Age|Age\s+Sequence)\s+Checksum`),
		what:   "BIRD's list of LSAs without their links",
		advice: "give the output of `show ospf state all`",
	},
	{
		sign:   regexp.MustCompile(`(?m)^interface \S+\n +(ip|ipv4|description|isis|no) `),
		what:   "one router's configuration",
		advice: "give a containerlab file that binds it, or " + fromRouters,
	},
}

func refuseText(d *draft.Draft, start string) error {
	for _, u := range unreadTexts {
		if u.sign.MatchString(start) && !u.isBesideDatabase(start) {
			return d.Errorf(0, "this is %s, which is not read; %s", u.what, u.advice)
		}
	}
	return nil
}

// isBesideDatabase reports whether a text also shows a database that is read, as a terminal's log may.
func (u unread) isBesideDatabase(start string) bool {
	if u.likeOSPFv2 && !strings.Contains(start, "OSPF Router with ID") {
		return false
	}
	return lsdbtext.Is(start)
}

// The octets with which files of other programs start.
const (
	zipMagic      = "PK\x03\x04"
	oldExcelMagic = "\xd0\xcf\x11\xe0"
	xzMagic       = "\xfd7zXZ"
	bzip2Magic    = "BZh91AY"
	zstdMagic     = "\x28\xb5\x2f\xfd"
	sevenZipMagic = "7z\xbc\xaf"
)

func refuseBinary(d *draft.Draft, start []byte) error {
	has := func(magics ...string) bool {
		return slices.ContainsFunc(magics, func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) })
	}
	switch {
	case has(zipMagic) && isZippedSheet(d.File, start), has(oldExcelMagic):
		return d.Errorf(0, "this is a spreadsheet, such as Excel's, which is not read; save the sheet of links as CSV")
	case has(zipMagic):
		return d.Errorf(0, "this is a zip archive or a spreadsheet, which is not read; "+
			"unpack it, or save the sheet of links as CSV")
	case has(xzMagic, bzip2Magic, zstdMagic, sevenZipMagic), isTar(start):
		return d.Errorf(0, "this is an archive, and only gzip of one file is read; unpack it first")
	}
	return nil
}

func isZippedSheet(file string, start []byte) bool {
	extension := strings.ToLower(filepath.Ext(file))
	if slices.Contains([]string{".xlsx", ".xlsm", ".ods", ".numbers"}, extension) {
		return true
	}
	return bytes.Contains(start, []byte("spreadsheet")) || bytes.Contains(start, []byte("xl/"))
}

func isTar(start []byte) bool {
	const magicAt = 257
	return len(start) > magicAt && bytes.HasPrefix(start[magicAt:], []byte("ustar\x00"))
}

// isNetlab tells its topologies from node-link data, whose links are never bare words or maps of nodes.
func isNetlab(root *yamlfile.Node) bool {
	nodes := root.Get("nodes")
	if nodes == nil {
		return false
	}
	for _, key := range []string{"module", "provider", "defaults", "defaults.device"} {
		if root.Get(key) != nil {
			return true
		}
	}
	links := root.Get("links")
	if links == nil || len(links.Items) == 0 {
		return false
	}
	first := links.Items[0]
	return first.Kind == yamlfile.Scalar || nodes.Kind == yamlfile.Map && first.Get("from") == nil
}
