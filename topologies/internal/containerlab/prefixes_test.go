package containerlab

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"microloop/internal/yamlfile"
	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/drafttest"
)

type want = drafttest.Want

// square joins a to b and c, and both of those to d.
const square = `["a:eth1", "b:eth1"], ["a:eth2", "c:eth1"], ["b:eth2", "d:eth1"], ["c:eth2", "d:eth2"]`

// check reads a lab with some links, and the configurations of a, b and so on. A semicolon ends a line of those.
func check(t *testing.T, area, links string, outcome want, configs ...string) {
	t.Helper()
	dir := t.TempDir()
	text := "topology:\n  nodes:\n    sw: {kind: bridge}\n"
	for i, config := range configs {
		name := string(rune('a' + i))
		path := filepath.Join(dir, name)
		text += fmt.Sprintf("    %s: {binds: [%q]}\n", name, path+":/etc/frr/frr.conf")
		if err := os.WriteFile(path, []byte(strings.ReplaceAll(config, ";", "\n")), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	text += "  links: [" + strings.NewReplacer("[", "{endpoints: [", "]", "]}").Replace(links) + "]\n"
	root, err := yamlfile.Outline("f", text)
	if err != nil {
		t.Fatal(err)
	}
	outcome.Check(t, area, func(d *draft.Draft) error { return Read(d, root) })
}

// ospfPort is unnumbered, by the address of its router.
func ospfPort(name string, router, area, cost int) string {
	return fmt.Sprintf("interface %s; ip address 10.0.0.%d/32; ip ospf area %d; ip ospf cost %d;",
		name, router, area, cost)
}

func TestRoutesBetweenAreas(t *testing.T) {
	a := ospfPort("eth1", 1, 1, 1) + ospfPort("eth2", 1, 1, 2) + "router ospf;"
	b := ospfPort("eth1", 2, 1, 1) + ospfPort("eth2", 2, 0, 10) + "router ospf;"
	c := ospfPort("eth1", 3, 1, 2) + ospfPort("eth2", 3, 0, 20) + "router ospf;"
	d := ospfPort("eth1", 4, 0, 10) + ospfPort("eth2", 4, 0, 20) + "ip route 9.0.0.0/8 blackhole;router ospf;"
	outcome := func(destinations string, notices ...string) want {
		return want{
			Links:        "a>b 1/1 10.0.0.1 10.0.0.2, a>c 2/2 10.0.0.1 10.0.0.3, b border, c border",
			Destinations: destinations,
			Notices:      append([]string{"only 0.0.0.1 is read"}, notices...),
		}
	}
	const static = " redistribute static metric 5 metric-type 1"
	check(t, "1", square, outcome("9.0.0.0/8+10.0.0.4/32 b=15 c=25, all"), a, b, c, d+static)
	const stub, totally = " area 1 stub", " area 1 stub no-summary"
	check(t, "1", square, outcome("0.0.0.0/0 b=1 c=1, 10.0.0.4/32 b=20 c=30, all"), a+stub, b+stub, c+stub, d+static)
	check(t, "1", square, outcome("0.0.0.0/0 b=1 c=1, all"), a+stub, b+totally, c+totally, d+static)
	check(t, "1", square, outcome("10.0.0.4/32 b=20 c=30", "warning: what these routers redistribute"),
		a, b, c, d+" redistribute bgp")
	check(t, "1", square, outcome("10.0.0.4/32 b=20 c=30", "warning: filter, merge or translate"),
		a, b+" area 0 range 10.0.0.0/8", c, d)
}

func isisPort(name string, lines ...string) string {
	return "interface " + name + "; ip router isis T; " + strings.Join(lines, "; ") + ";"
}

func TestPrefixesOfISIS(t *testing.T) {
	const router = "router isis T; net 49.0001.0000.0000.0001.00; is-type level-2-only;"
	const lan = `["a:eth1", "sw:1"], ["b:eth1", "sw:2"], ["c:eth1", "sw:3"]`
	member := func(n int) string { return isisPort("eth1", fmt.Sprintf("ip address 10.0.0.%d/24", n)) }
	anycast := isisPort("lo", "ip address 9.9.9.9/32", "isis passive", "isis metric 3")
	check(t, "", lan, want{
		Links:        "lan:sw a 10 b 10 c 10, b overloaded",
		Destinations: "9.9.9.9/32 a=3 c=3, 10.0.0.0/24 a=10 b=10 c=10 #0, all",
	}, member(1)+anycast+router, member(2)+router+" set-overload-bit", member(3)+anycast+router)
	check(t, "", lan, want{
		Links:        "lan:sw a 10 b 16777214 c 10",
		Destinations: "10.0.0.0/24 a=10 b=16777214 #0",
		Notices:      []string{"warning: database has them): c:eth1", "are drained"},
	}, member(1)+router, member(2)+router+" advertise-high-metrics", isisPort("eth1")+router)

	dual := isisPort("eth1", "ipv6 router isis T") + router + " topology ipv6-unicast"
	check(t, "", `["a:eth1", "b:eth1"]`, want{Links: "a>b 10/10 also ipv6", Destinations: "none"}, dual, dual)
}

func TestIPv6AloneGivesWayToIPv4(t *testing.T) {
	const link = `["a:eth1", "b:eth1"]`
	const config = "interface eth1; ip ospf area 0; ip ospf cost 4; ipv6 router isis T;" +
		"router ospf;router isis T; is-type level-2-only"
	check(t, "", link, want{Links: "a>b 4/4"}, config, config)
	check(t, "isis", link, want{Links: "a>b 10/10", Notices: []string{"only level-2 is read"}}, config, config)
}

func TestTheExitsOfLevel1(t *testing.T) {
	router := func(area, levels string) string {
		return isisPort("eth1") + isisPort("eth2") +
			"router isis T; net " + area + ".0000.0000.0001.00; is-type " + levels
	}
	exit := router("49.0001", "level-1-2")
	check(t, "1", square, want{
		Links:        "a>b 10/10, a>c 10/10",
		Destinations: "0.0.0.0/0 b=0 c=0",
		Notices:      []string{"only level-1 is read"},
	}, router("49.0001", "level-1"), exit, exit, router("49.0002", "level-2-only"))
}
