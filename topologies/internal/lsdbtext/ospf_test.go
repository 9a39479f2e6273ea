package lsdbtext

import (
	"fmt"
	"strings"
	"testing"
)

// routerText is a router LSA as IOS shows it.
func routerText(router, age, sequence string, links ...string) string {
	return join(
		"LS age: "+age,
		"LS Type: Router Links",
		"Link State ID: "+router,
		"LS Seq Number: "+sequence,
		fmt.Sprint("Number of Links: ", len(links)),
		join(links...),
	)
}

func linkText(kind, id, data string, metric int) string {
	return join(
		"Link connected to: "+kind,
		"(Link ID) Neighbor: "+id,
		"(Link Data) Address: "+data,
		fmt.Sprint("TOS 0 Metrics: ", metric),
	)
}

func pointToPoint(router string, metric int) string {
	return linkText("another Router (point-to-point)", router, "0.0.0.1", metric)
}

// thirdRouter writes the LSA of 3.3.3.3, with one link to 1.1.1.1, in each system's way.
var thirdRouter = map[string]func(age int, sequence string, metric int) string{
	"IOS": func(age int, sequence string, metric int) string {
		return routerText("3.3.3.3", fmt.Sprint(age), sequence, pointToPoint("1.1.1.1", metric))
	},
	"Junos": func(age int, sequence string, metric int) string {
		return join(
			fmt.Sprintf("Router *3.3.3.3 3.3.3.3 0x%s %d 0x22 0x1111 48", sequence, age),
			"bits 0x0, link count 1",
			"id 1.1.1.1, data 0.0.0.1, Type PointToPoint (1)",
			fmt.Sprint("Topology count: 0, Default metric: ", metric),
			"Topology default (ID 0)",
			"Default metric: 99",
		)
	},
	"JSON": func(age int, sequence string, metric int) string {
		return fmt.Sprintf(`{"routerLinkStates": {"areas": {"0.0.0.0 [Stub]": [{
			"lsaAge": %d, "lsaType": "router-LSA", "linkStateId": "3.3.3.3", "lsaSeqNumber": %q, "numOfLinks": 1,
			"routerLinks": {"link0": {"linkType": "another Router (point-to-point)", "neighborRouterId": "1.1.1.1",
			"routerInterfaceAddress": "0.0.0.1", "tos0Metric": %d}}}]}}}`, age, sequence, metric)
	},
}

var (
	twoRouters = join(
		routerText("1.1.1.1", "5", "80000001", pointToPoint("2.2.2.2", 1), pointToPoint("3.3.3.3", 1)),
		routerText("2.2.2.2", "5", "80000001", pointToPoint("1.1.1.1", 2)),
	)
	withoutThird = links("1.1.1.1>2.2.2.2 1/2")
	withThird    = links("1.1.1.1>2.2.2.2 1/2, 1.1.1.1>3.3.3.3 1/3")
)

func TestSequenceNumbersOfLSAsAreSigned(t *testing.T) {
	for system, lsa := range thirdRouter {
		check(t, system, withThird, twoRouters, lsa(5, "80000001", 8), lsa(5, "00000001", 3), lsa(5, "ffffffff", 9))
	}
}

func TestAnLSAAtMaxAgeWinsAtAnEqualNumber(t *testing.T) {
	for system, lsa := range thirdRouter {
		check(t, system, withoutThird, twoRouters, lsa(5, "80000001", 3), lsa(3600, "80000001", 3))
		check(t, system+" just before", withThird, twoRouters, lsa(3599, "80000001", 3))
	}
	check(t, "in words, and without links", withoutThird,
		twoRouters, "LS age: MAXAGE(3601)", "LS Type: Router", "Link State ID: 3.3.3.3")
}

func TestDoNotAgeIsNoPartOfTheAge(t *testing.T) {
	const doNotAge = 0x8000
	for system, lsa := range thirdRouter {
		check(t, system, withThird, twoRouters, lsa(doNotAge+5, "80000001", 3))
		check(t, system+" at MaxAge", withoutThird, twoRouters, lsa(doNotAge+3600, "80000001", 3))
	}
}

func TestEachTypeOfLink(t *testing.T) {
	stub := linkText("a Stub Network", "10.0.0.0", "255.255.255.252", 1)
	check(t, "virtual and stub", links("1.1.1.1>2.2.2.2 1/1 10.0.0.0/30 10.0.0.0/30", "link warning: virtual"),
		routerText("1.1.1.1", "5", "1", linkText("a Virtual Link", "2.2.2.2", "0.0.0.1", 1), stub),
		routerText("2.2.2.2", "5", "1", linkText("a Virtual Link", "1.1.1.1", "0.0.0.1", 1), stub))

	members := join(
		routerText("1.1.1.1", "5", "1", linkText("a Transit Network", "10.0.0.1", "10.0.0.1", 1)),
		routerText("2.2.2.2", "5", "1", linkText("a Transit Network", "10.0.0.1", "10.0.0.2", 2)),
	)
	across := links("1.1.1.1>2.2.2.2 1/2 10.0.0.1 10.0.0.2")
	check(t, "transit", across, members,
		"LS age: 5", "LS Type: Network Links", "Link State ID: 10.0.0.1 (address of Designated Router)",
		"Attached Router: 1.1.1.1", "attached router 2.2.2.2")
	check(t, "transit as JSON", across, members, `{"networkLinkStates": {"areas": {"0": [{"lsaType": "network-LSA",
		"linkStateId": "10.0.0.1", "attchedRouters": {"1.1.1.1": {}, "2.2.2.2": {}}}]}}}`)
}

func TestDamagedLSAsAreRefused(t *testing.T) {
	whole := routerText("1.1.1.1", "5", "1", pointToPoint("2.2.2.2", 1), pointToPoint("2.2.2.2", 1))
	const short = "f:1: the LSA of 1.1.1.1 has 2 links, but the text lacks 1 of them"
	for _, label := range []string{"point-to-point", "(Link ID)", "(Link Data)", "TOS 0"} {
		last := strings.LastIndex(whole, label)
		check(t, "without "+label, refusal(short), whole[:last]+"x"+whole[last+len(label):])
	}
	check(t, "no ID", refusal("f:1: this LSA has no Link State ID"), "LS age: 5", "LS Type: Router")
	check(t, "no age", refusal("a second LSA starts within that of line 1"), whole, "LS Type: Router")
	check(t, "only listed", refusal("lacks: 4.4.4.4;"),
		twoRouters, thirdRouter["IOS"](5, "1", 3), "Router 4.4.4.4 4.4.4.4 0x80000001 5 0x22")
}

func TestHeadingsOfProcessesAndAreas(t *testing.T) {
	lsa := routerText("1.1.1.1", "5", "1")
	check(t, "tell databases apart", refusal("--area: 0.0.0.0, 1/0.0.0.0, 1/0.0.0.7, 2@red/0.0.0.7"),
		lsa,
		"OSPF Router with ID (1.1.1.1) (Process ID 1, VRF default)", lsa,
		"Router Link States (Area 7)", lsa,
		"OSPF Router with ID (1.1.1.1) (Process ID 2 VRF red)", lsa)
	check(t, "the area of JSON", refusal("--area: 0.0.0.0, 0.0.0.7"),
		"Router Link States (Area 7)", lsa, thirdRouter["JSON"](5, "1", 3))
	for _, heading := range []string{"OSPF Router with ID (1.1.1.1)", "OSPF database, Area 0.0.0.0"} {
		check(t, "end an LSA", withThird, twoRouters, thirdRouter["IOS"](5, "1", 3), heading, "LS Type: Router")
	}
	check(t, "so does JSON", withThird, twoRouters, thirdRouter["JSON"](5, "1", 3), "LS Type: Router")
}
