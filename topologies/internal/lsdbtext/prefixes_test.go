package lsdbtext

import (
	"fmt"
	"strings"
	"testing"

	"microloop/topologies/internal/draft"
)

// prefixLayouts have the metric 7. The first of each pair is preferred to the second.
var prefixLayouts = map[string][2]string{
	"FRR":    {"Extended IP Reachability: %s (Metric: 7)", "Extended IP Reachability: %s (Metric: 7) Down"},
	"IOS":    {"Metric: 7 IP %s", "Metric: 7 IP-Interarea %s"},
	"IOS XR": {"Metric: 7 IP-Extended %s", "Metric: 7 IP-Extended-Interarea %s"},
	"NX-OS":  {"Extended IP : %s Metric : 7 (U)", "Extended IP : %s Metric : 7 (D)"},
	"Arista": {"Reachability : %s Metric: 7 Type: 1 Up", "Reachability : %s Metric: 7 Type: 1 Down"},
	"Junos":  {"IP extended prefix: %s metric 7 up", "IP extended prefix: %s metric 7 down"},
	"Junos's narrow": {
		"IP prefix: %s, Internal, Metric: default 7, Up",
		"IP external prefix: %s, External, Metric: default 1, Up",
	},
	"FRR, IPv6":       {"IPv6 Reachability: %s (Metric: 7) External", "IPv6 Reachability: %s (Metric: 7) Down"},
	"IOS XR, IPv6":    {"Metric: 7 IPv6 %s", "Metric: 7 IPv6-Ext-InAr %s"},
	"Junos, IPv6":     {"IPv6 prefix: %s Metric 7 Up", "IPv6 prefix: %s Metric 7 Down"},
	"NX-OS, for IPv6": {"IPv6 Prefix : %s Metric : 7 (U/I)", "IPv6 Prefix : %s Metric : 7 (D/I)"},
}

func TestEachLayoutOfAPrefix(t *testing.T) {
	for system, layouts := range prefixLayouts {
		prefix := "9.0.0.1/32"
		if strings.Contains(system, "IPv6") {
			prefix = "2001:db8::1/128"
		}
		up := fmt.Sprintf(layouts[0], prefix)
		down := fmt.Sprintf(layouts[1], prefix)
		check(t, system, routed("a>b 1/2, b>c 3/4", prefix+" a=7 c=7, all"),
			level1, lspA, up, lspB, to("c", 3), down, first("c"), to("b", 4), up)
	}
}

func TestADamagedPrefixIsNotPassedOver(t *testing.T) {
	for _, line := range []string{
		"Metric: 7 IP-Extended", "Extended IP Reachability: 9.0.0.1/32", "Metric: 7 IP 9.0.0.1/33",
	} {
		check(t, line, routed("a>b 1/2", "none", "warning: the prefix on line 4 is not understood"),
			lspA, "Metric: 1 IP 8.0.0.0/8", line, lspB)
	}
}

// ipv6Layouts have a neighbour N at metric 9, a prefix at 7, and the overload bit of IPv6's topology.
var ipv6Layouts = map[string][3]string{
	"FRR": {
		"MT Reachability: N.00 (Metric: 9) ipv6-unicast",
		"MT IPv6 Reachability: 2001:db8::1/128 (Metric: 7) ipv6-unicast",
		"MT Router Info: ipv6-unicast Overload",
	},
	"IOS XE": {"Metric: 9 IS (MT-IPv6) N.00", "Metric: 7 IPv6 (MT-IPv6) 2001:db8::1/128", "IPv6 (0x8002 OL)"},
	"IOS XR": {
		"Metric: 9 MT (IPv6 Unicast) IS-Extended N.00",
		"Metric: 7 MT (IPv6 Unicast) IPv6 2001:db8::1/128",
		"MT: IPv6 Unicast 0/0/1",
	},
	"NX-OS": {
		"TopoId: 2\nMtExtend IS : N.00 Metric : 9",
		"MT-IPv6 Prefx : TopoId : 2\n2001:db8::1/128 Metric : 7 (U/I)",
		"MT TopoId : TopoId:2 Att: 0 Ol: 1",
	},
}

func TestTheTopologyOfIPv6(t *testing.T) {
	for system, layout := range ipv6Layouts {
		toward := func(name string) string { return strings.Replace(layout[0], "N.00", name+".00", 1) }
		text := join(lspA, toward("b"), layout[1],
			lspB, to("c", 3), toward("a"), layout[1], layout[2],
			first("c"), to("b", 4))
		check(t, system, routed("a>b 1/2 also ipv6, b>c 3/4", "none"), text)
		routed("a>b 9/9 also ipv4, b overloaded, in ipv6", "2001:db8::1/128 a=7 b=7, all").
			Check(t, "level-2/ipv6", func(d *draft.Draft) error { return Read(d, text) })
	}
	check(t, "may lack a router", pair, lspA, lspB, "Metric: 9 IS (MT-IPv6) c.00")
	refusal("no separate topology").Check(t, "ipv6", func(d *draft.Draft) error { return Read(d, join(lspA, lspB)) })
}

func TestTheLayoutOfArista(t *testing.T) {
	const heading = "IS-IS Instance: CORE VRF: default\nIS-IS Level 1 Link State Database"
	a := join("a.00-00 12 4660 900 120 L2 0000.0000.0001.00-00 <DefaultAtt>",
		"IS Neighbor : b.00 Metric: 100", "IPv4 Neighbor Address: 10.0.0.2", "IPv4 Interface Address: 10.0.0.1")
	b := join("b.00-00 12 4660 900 120 L1 <DBOverload>", "IS Neighbor : 0000.0000.0001.00 Metric: 2")
	const link = "a>b 100/2 10.0.0.1 10.0.0.2, a border, b overloaded"
	check(t, "flags and addresses", links(link), heading, a, b)
	check(t, "an unreachable router", links(link), heading, a, b,
		"U c.00-00 12 4660 900 120 L1 <>", "Hostname: c", "IS Neighbor : d.00 Metric: 2")
	check(t, "narrow", links(link+", at most 63"), heading, a, b,
		"IS Neighbor (Narrow metrics, unsupported): a.00 Metric: 2")
}
