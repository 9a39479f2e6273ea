package lsdbtext

import (
	"strings"
	"testing"

	"microloop/topologies/internal/draft"
)

// birdRouter writes the block of the router whose ID has four times one digit.
func birdRouter(digit string, items ...string) string {
	return "\n\trouter " + routerID(digit) + "\n\t\tdistance 1\n\t\t" + strings.Join(items, "\n\t\t")
}

func routerID(digit string) string { return strings.Repeat(digit+".", 3) + digit }

// birdLine has three routers in a line, with further items for each, and then what else is given.
func birdLine(area string, items ...string) string {
	items = append(items, "", "", "")
	return join("area "+area,
		birdRouter("1", "router 2.2.2.2 metric 1", items[0]),
		birdRouter("2", "router 1.1.1.1 metric 2", "router 3.3.3.3 metric 3", items[1]),
		birdRouter("3", "router 2.2.2.2 metric 4", items[2]),
		join(items[3:]...))
}

const (
	ospfLine    = "1.1.1.1>2.2.2.2 1/2, 2.2.2.2>3.3.3.3 3/4"
	withBorders = ospfLine + ", 1.1.1.1 border, 3.3.3.3 border"
	backbone    = "0.0.0.0"
	outer       = "0.0.0.1"
)

func routed(links, destinations string, notices ...string) want {
	return want{Links: links, Destinations: destinations, Notices: notices}
}

func TestPreferenceAmongRoutesOfOSPF(t *testing.T) {
	const (
		stub    = "stubnet 9.0.0.0/8 metric 50"
		summary = "xnetwork 9.0.0.0/8 metric 40"
		type1   = "external 9.0.0.0/8 metric 30"
		type2   = "external 9.0.0.0/8 metric2 20 tag 0000000a"
	)
	ends := func(links, cost string) want {
		return routed(links, "9.0.0.0/8 1.1.1.1="+cost+" 3.3.3.3="+cost+", all")
	}
	check(t, "within the area", ends(ospfLine+", 2.2.2.2 border", "50"), birdLine(backbone, stub, summary, stub))
	check(t, "a summary", ends(withBorders, "40"), birdLine(backbone, summary, type1, summary))
	check(t, "type 1", ends(ospfLine, "30"), birdLine(backbone, type1, type2, type1))
	check(t, "type 2", ends(ospfLine, "0"), birdLine(backbone, type2, "external 9.0.0.0/8 metric2 21", type2))
	check(t, "a summary that is withdrawn", routed(ospfLine+", 1.1.1.1 border", "all"),
		birdLine(backbone, summary, "", "xnetwork 9.0.0.0/8 metric 16777215"))
	const nssa = "nssa-ext 9.0.0.0/8 metric 6"
	check(t, "an NSSA takes only its own", ends(ospfLine, "6"),
		birdLine(outer, nssa, "external 9.0.0.0/8 metric 1", nssa))
}

func TestExternalRoutesFromOtherAreas(t *testing.T) {
	far := func(item string) string { return "other ASBRs\n\n\trouter 7.7.7.7\n\t\t" + item }
	const near, further = "xrouter 7.7.7.7 metric 5", "xrouter 7.7.7.7 metric 8"
	const type2 = "external 9.0.0.0/8 metric2 20"
	check(t, "type 1", routed(withBorders, "9.0.0.0/8 1.1.1.1=25 3.3.3.3=28, all"),
		birdLine(outer, near, "", further, far("external 9.0.0.0/8 metric 20")))
	check(t, "type 2", routed(withBorders, "9.0.0.0/8 1.1.1.1=5 3.3.3.3=8, all"),
		birdLine(outer, near, "", further, far(type2)))
	check(t, "with no way there", routed(ospfLine, "all"), birdLine(outer, type2, "", "", far(type2)))
	check(t, "beside exits within the area",
		routed(ospfLine+", 1.1.1.1 border",
			"9.0.0.0/8 1.1.1.1=5 2.2.2.2=0 3.3.3.3=0, 9.0.0.0/8@intra-area 2.2.2.2=0 3.3.3.3=0, all",
			"warning: loops through that router: 9.0.0.0/8"),
		birdLine(outer, near, type2, type2, far(type2)))
}

func TestAForwardingAddress(t *testing.T) {
	const via = "external 9.0.0.0/8 metric 20 via 8.0.0.1"
	check(t, "leads to the longest match", routed(ospfLine, "8.0.0.0/24+9.0.0.0/8 1.1.1.1=5 3.3.3.3=6, all"),
		birdLine(backbone, "stubnet 8.0.0.0/24 metric 5", join("stubnet 8.0.0.0/8 metric 1", via),
			"stubnet 8.0.0.0/24 metric 6"))
	check(t, "needs a route", routed(ospfLine, "none"), birdLine(backbone, via, "", via))

	d := draft.New("f", draft.Options{})
	err := Read(d, birdLine(backbone, "stubnet 8.0.0.0/30 metric 1", "stubnet 8.0.0.0/30 metric 2", via))
	if err != nil || len(d.Destinations) != 2 || len(d.Edges[0].Warnings) != 1 || d.Edges[1].Warnings != nil {
		t.Errorf("on a link's subnet, got %+v, %v", d, err)
	}
}

func TestTheLayoutOfBIRD(t *testing.T) {
	const port = "network 8.0.0.0/24 metric 5"
	const network = "\tnetwork 8.0.0.0/24\n\t\tdr 1.1.1.1\n\t\tdistance 5\n" +
		"\t\trouter 1.1.1.1\n\t\trouter 2.2.2.2\n\t\trouter 3.3.3.3"
	const stale = "\tnetwork 8.0.0.0/24\n\t\tdr 2.2.2.2\n\t\tunreachable\n\t\trouter 2.2.2.2\n\t\trouter 9.9.9.9"
	const lan = ospfLine + ", lan:8.0.0.0/24 1.1.1.1 5 2.2.2.2 5 3.3.3.3 5"
	const subnet = "8.0.0.0/24 1.1.1.1=5 2.2.2.2=5 3.3.3.3=5 #2"
	whole := birdLine(backbone, join(port, "stubnet 9.0.0.0/8 metric 1"), port, port, stale, network)
	check(t, "a network", routed(lan, subnet+", all"), whole)
	check(t, "without indentation", routed(lan, subnet+", all"),
		strings.NewReplacer("\t", "", "\n\n", "\n").Replace(whole))
	check(t, "twice", routed(lan, subnet+", all"), whole, whole)
	check(t, "the topology alone", routed(lan, subnet, "warning: `show ospf topology`"),
		birdLine(backbone, port, port, port, network))
	check(t, "an unreachable router", links(ospfLine, "unreachable are left out: 4.4.4.4"),
		birdLine(backbone), "router 4.4.4.4", "unreachable", "router 5.5.5.5 metric 1")
	check(t, "a network without an LSA", links(ospfLine, "warning: only one end"),
		birdLine(backbone, "network [8.0.0.1] metric 5"))
	check(t, "a virtual link",
		links("1.1.1.1>2.2.2.2 1/2, 1.1.1.1>3.3.3.3 9/9, 2.2.2.2>3.3.3.3 3/4", "link warning: virtual"),
		birdLine(backbone, "vlink 3.3.3.3 metric 9", "", "vlink 1.1.1.1 metric 9"))

	areas := join(birdLine(backbone), "area "+outer, birdRouter("3"))
	check(t, "two areas", refusal("--area: 0.0.0.0, 0.0.0.1"), areas)
	links(ospfLine+", 3.3.3.3 border", "only 0.0.0.0 is read").Check(t, "0", func(d *draft.Draft) error {
		return Read(d, areas)
	})
}

func TestDamagedOutputOfBIRDIsRefused(t *testing.T) {
	for _, item := range []string{
		"router 3.3.3.3", "stubnet 9.0.0.0/8 metric", "stubnet 9.0.0/8 metric 1", "via 1.2.3.4",
	} {
		check(t, item, refusal("f:6: this line of BIRD's is not understood"), birdLine(backbone, item))
	}
	check(t, "a missing router", refusal("lacks: 4.4.4.4; paste the whole output of `show ospf state all`"),
		birdLine(backbone, "router 4.4.4.4 metric 1"))
	check(t, "a missing network", refusal("lacks: the network of 8.0.0.0/24"),
		birdLine(backbone, "network 8.0.0.0/24 metric 1"))
	check(t, "two instances", refusal("1.1.1.1 also stands on line 3"),
		birdLine(backbone), birdLine(backbone, "stubnet 9.0.0.0/8 metric 1"))
	check(t, "OSPFv3", refusal("OSPFv3"), birdLine(backbone, "stubnet 2001:db8::/64 metric 1"))
}
