package topologies_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"microloop/topologies"
)

// frrLSP writes one as FRR shows it. A line that is a number and a metric stands for a neighbour.
func frrLSP(id, flags string, lines ...string) string {
	text := id + "   80   0x00000003  0x1111    1100    " + flags + "\n"
	for _, line := range lines {
		if system, metric, _ := strings.Cut(line, " "); len(system) == 1 {
			line = "Extended Reachability: 0000.0000.000" + system + ".00 (Metric: " + metric + ")"
		}
		text += "  " + line + "\n"
	}
	return text + "\n"
}

// ciscoLSA writes a router LSA. Each link is a type, an ID, its data and a metric.
func ciscoLSA(id string, age int, links ...string) string {
	text := fmt.Sprintf("  LS age: %d\n", age)
	text += "  LS Type: Router Links\n"
	text += "  Link State ID: " + id + "\n"
	text += "  LS Seq Number: 80000002\n"
	text += fmt.Sprintf("  Number of Links: %d\n", len(links))
	for _, link := range links {
		words := strings.Fields(link)
		text += "    Link connected to: a " + words[0] + "\n"
		text += "     (Link ID) x: " + words[1] + "\n"
		text += "     (Link Data) y: " + words[2] + "\n"
		text += "       TOS 0 Metrics: " + words[3] + "\n"
	}
	return text
}

var (
	frrHead = "a# show isis database detail\nArea CORE:\nIS-IS Level-2 link-state database:\n" +
		"LSP ID PduLen SeqNumber Chksum Holdtime ATT/P/OL\n"
	frrLine = frrHead +
		frrLSP("a.00-00 *", "0/0/0", "Hostname: a", "2 1") +
		frrLSP("b.00-00", "0/0/0", "Hostname: b", "1 2", "3 3")
	frrLast      = frrLSP("c.00-00", "0/0/0", "Hostname: c", "2 4")
	frrHostnames = "a# show isis hostname\nLevel  System ID      Dynamic Hostname\n2      0000.0000.0002 b\n" +
		"2      0000.0000.0003 c\n     * 0000.0000.0001 a\n"
	ciscoHead = "R1#sh ip ospf da router\n  OSPF Router with ID (1.1.1.1) (Process ID 1)\n" +
		"\t\tRouter Link States (Area 0)\n"
	ciscoPair = ciscoHead +
		ciscoLSA("1.1.1.1", 5, "point-to-point 2.2.2.2 10.0.0.1 1", "point-to-point 2.2.2.2 10.0.1.1 2") +
		ciscoLSA("2.2.2.2", 5, "point-to-point 1.1.1.1 10.0.1.2 3", "point-to-point 1.1.1.1 10.0.0.2 4")
)

const (
	junos = `IS-IS level 1 link-state database:

IS-IS level 2 link-state database:

p.00-00 Sequence: 0x5, Checksum: 0x1, Lifetime: 900 secs
   IS neighbor: q.00                         Metric:       5
  Packet: LSP ID: p.00-00, Length: 90 bytes, Lifetime : 1198 secs
    Checksum: 0x1, Sequence: 0x5, Attributes: 0x3 <L1 L2>
  TLVs:
    IP address: 10.9.9.9
    Hostname: p
    IS neighbor: q.00, Internal, Metric: default 63
    IS extended neighbor: q.00, Metric: default 500
      IP address: 10.0.0.0
      Neighbor's IP address: 10.0.0.1
---(more 50%)---
q.00-00 Sequence: 0x5, Checksum: 0x2, Lifetime: 900 secs
    Checksum: 0x2, Sequence: 0x5, Attributes: 0x7 <L1 L2 Overload>
  TLVs:
    Hostname: q
    IS extended neighbor: p.00, Metric: default 7
{master}
`
	nexus = `IS-IS Process: 1 LSP database VRF: default
IS-IS Level-2 Link State Database
  LSPID                 Seq Number   Checksum  Lifetime   A/P/O/T
  a-very-long-hostname.00-00
                      * 0x00000001   0x1111    1000       0/0/0/3
    Extended IS   :  b.00     Metric : 1
                     c.00     Metric : 2
    TopoId: 2
    MtExtend IS   :  b.00     Metric : 8
                     c.00     Metric : 9
  b.00-00               0x00000001   0x1111    1000       0/0/0/3
    Extended IS   :  a-very-long-hostname.00     Metric : 3
  c.00-00               0x00000001   0x1111    1000       0/0/0/3
    Extended IS   :  a-very-long-hostname.00     Metric : 4
`
	isisJSON = `{"areas": [{"area": {"name": "1"}, "levels": [{}, {"id": 2, "count": 2, "lsps": [
{"lsp": {"id": "a.00-00"}, "seqNumber": "0x2", "holdtime": 9, "attPOl": "0/0/0", "hostname": "a",
 "extReach": [{"mtId": "Extended", "id": "0000.0000.0002.00", "metric": 1},
              {"mtId": "MT", "id": "0000.0000.0002.00", "metric": 9}]},
{"lsp": {"id": "b.00-00"}, "seqNumber": "0x2", "holdtime": 9, "attPOl": "0/0/0", "hostname": "b",
 "extReach": [{"mtId": "Extended", "id": "0000.0000.0001.00", "metric": 2, "localIfaceIp": "10.0.0.2"}]}]}]}]}`
)

var databases = []reading{
	{file: frrLine + frrLast + "    3 LSPs\na# ", want: "a>b 1/2, b>c 3/4"},
	{
		file: strings.Replace(frrLine, "  Hostname: b", " --More-- \b\b\b\x1b[K  Hostname: b", 1) + frrLast,
		want: "a>b 1/2, b>c 3/4",
	},
	{file: frrLine, want: "!refers to LSPs that it lacks: 0000.0000.0003.00-00"},
	{file: frrLine + frrLast + "    4 LSPs\n", want: "!the router counts 4 LSPs, but 3 stand above"},
	{file: frrHead + frrLast + frrLine, want: "!add the output of `show isis hostname`"},
	{file: frrHead + frrLast + frrLine + frrHostnames, want: "a>b 1/2, b>c 3/4"},
	{
		file: frrLine + frrLSP("c.00-00", "0/0/1", "Hostname: c") + frrLSP("c.00-01", "0/0/0", "2 4"),
		want: "a>b 1/2, b>c 3/4",
	},
	{file: frrLine + strings.Replace(frrLast, "1100", "(17)", 1) + frrHostnames, want: "a>b 1/2"},
	{
		file: frrLine + strings.Replace(frrLast, " (Metric: 4)", "\n(Metric: 4)", 1),
		want: "!this neighbour is not understood",
	},
	{file: frrHead + frrLSP("a.00-00", "0/0/0"), want: "!lists LSPs without their links"},
	{
		file: frrLine + frrLast + strings.Replace(frrLine, "Level-2", "Level-1", 1),
		want: "!choose one with --area: CORE/level-1, CORE/level-2",
	},
	{
		file:   frrLine + frrLast + strings.Replace(frrLine, "Level-2", "Level-1", 1),
		want:   "a>b 1/2, b>c 3/4",
		notice: "only CORE/level-2 is read",
		opts:   topologies.Options{Area: "2"},
	},
	{file: frrLine + frrLast, want: `!there is no area or level "1"`, opts: topologies.Options{Area: "1"}},
	{file: junos, want: "p>q 500/7 10.0.0.0 10.0.0.1"},
	{file: "OSPF database, Area 0.0.0.0\nRouter *1.1.1.1 1.1.1.1 0x80000001 5 0x22", want: "!lists LSAs without"},
	{
		file: frrHead + frrLSP("a.00-00", "0/0/0") + frrLSP("b.00-00", "0/0/0") + "Last login: today",
		want: "!lists LSPs without their links",
	},
	{
		file: strings.Replace(frrLine, "b.00-00", "b.00-00\\\n", 1) + frrLast,
		want: "a>b 1/2, b>c 3/4",
	},
	{file: "OSPF Router with ID(1.1.1.1) (Instance ID 1) (VRF default)\nLS Age: 5", want: "!as Arista shows it"},
	{file: "Database information for ISIS(1)\nLevel-2 Link State Database", want: "!as Huawei or H3C shows it"},
	{file: "[admin@r1] > /routing ospf lsa print detail\n 0 type=router id=1.1.1.1", want: "!a layout that is not"},
	{file: nexus, want: "a-very-long-hostname>b 1/3, a-very-long-hostname>c 2/4"},
	{file: isisJSON, want: "a>b 1/2 10.0.0.2"},
	{file: ciscoPair, want: "1.1.1.1>2.2.2.2 1/4 10.0.0.1 10.0.0.2, 1.1.1.1>2.2.2.2 2/3 10.0.1.1 10.0.1.2"},
	{
		file: strings.TrimSuffix(ciscoPair, "       TOS 0 Metrics: 4\n"),
		want: "!has 2 links, but the text lacks 1 of them",
	},
	{
		file: ciscoHead +
			ciscoLSA("1.1.1.1", 5, "point-to-point 2.2.2.2 0.0.0.1 1", "point-to-point 3.3.3.3 0.0.0.2 1") +
			ciscoLSA("2.2.2.2", 5, "point-to-point 1.1.1.1 0.0.0.1 2") +
			ciscoLSA("3.3.3.3", 3600, "point-to-point 1.1.1.1 0.0.0.1 2"),
		want: "1.1.1.1>2.2.2.2 1/2",
	},
	{
		file: ciscoHead +
			ciscoLSA("9.9.9.9", 5, "Transit 10.0.0.9 10.0.0.9 1") +
			ciscoLSA("10.1.1.1", 5, "Transit 10.0.0.9 10.0.0.1 2"),
		want:   "9.9.9.9>10.1.1.1 1/2 10.0.0.9 10.0.0.1",
		notice: "networks with no LSA",
	},
	{
		file: ciscoHead +
			ciscoLSA("1.1.1.1", 5, "Transit 10.0.0.9 10.0.0.1 1") +
			ciscoLSA("2.2.2.2", 5, "Transit 10.0.0.9 10.0.0.2 2"),
		want: "!lacks: the network of 10.0.0.9",
	},
}

func TestDatabasesAsText(t *testing.T) {
	for _, r := range databases {
		r.check(t, parseText)
	}
	top, err := parseText(frrLine+frrLast, topologies.Options{})
	if err != nil || top.Protocol != "isis" || top.Routers[2].ISISTag != "CORE" || top.Warnings != nil {
		t.Errorf("got %+v, %v", top, err)
	}
}

const lab = `name: lab
topology:
  kinds: {linux: {binds: ["__clabNodeName__.conf:/etc/frr/frr.conf:ro"]}}
  defaults: {kind: linux}
  nodes: {c: , b: {exec: [ip addr add 10.0.0.2/30 dev eth1]}, a: , lan: {kind: bridge}, pc: {kind: host}}
  links:
    - endpoints: ["a:eth1", "b:eth1"]
    - {type: veth, endpoints: [{node: b, interface: eth2}, {node: a, interface: eth2}]}
    - endpoints: ["b:eth3", "lan:p1"]
    - endpoints: ["lan:p2", "c:eth1"]
    - endpoints: ["c:eth2", "pc:eth1"]
    - endpoints: ["c:eth3", "host:c3"]
`

func TestContainerlab(t *testing.T) {
	isis := func(metrics ...string) (config string) {
		for i, metric := range metrics {
			config += fmt.Sprintf("interface eth%d\n ip router isis T\n %s\nexit\n", i+1, metric)
		}
		return config + "router isis T\n net 49.0001.0000.0000.0001.00\n"
	}
	const ospf = "router ospf\n network 10.0.0.0/8 area 0\n"
	for _, c := range []struct {
		a, b, c string
		reading
	}{
		{
			a: isis("isis metric 1", "isis metric 9"),
			b: isis("isis metric 8", "isis metric 2", ""),
			c: isis("isis metric 3"),
			reading: reading{
				want:   "b>a 8/1 eth1 10.0.0.2 eth1, b>a 2/9 eth2 eth2, c>b 3/10 eth1 eth3",
				notice: "left out: pc",
			},
		},
		{
			a:       isis("isis metric level-1 5"),
			b:       isis(""),
			reading: reading{want: "!choose one with --area: level-1, level-2"},
		},
		{
			a: isis("isis metric level-1 5", "isis passive"),
			b: isis("", ""),
			reading: reading{
				want:   "b>a 10/5 eth1 10.0.0.2 eth1",
				notice: "no adjacency: b:eth2 to a:eth2",
				opts:   topologies.Options{Area: "level-1"},
			},
		},
		{
			a:       "interface eth1\n ip address 10.0.0.1/30\n ip ospf cost 4\n" + ospf,
			b:       ospf + " auto-cost reference-bandwidth 50000\n",
			reading: reading{want: "b>a 5/4 eth1 10.0.0.2 eth1 10.0.0.1"},
		},
		{a: isis("isis metric many"), reading: reading{want: `!a.conf:3: "many" is not a number`}},
		{
			reading: reading{
				want: "a>b 1/1 eth1 eth1, b>a 1/1 eth2 eth2, b>lan 1/1 eth3 p1, lan>c 1/1 p2 eth1, " +
					"c>pc 1/1 eth2 eth1",
				notice: "only the wiring",
			},
		},
		{a: "absent", reading: reading{want: `!lab.yml:3: the configuration of "a" is lacking`}},
	} {
		c.file = "lab.yml"
		c.opts.Dir = t.TempDir()
		for name, text := range map[string]string{"lab.yml": lab, "a.conf": c.a, "b.conf": c.b, "c.conf": c.c} {
			if text != "absent" {
				if err := os.WriteFile(filepath.Join(c.opts.Dir, name), []byte(text), 0o600); err != nil {
					t.Fatal(err)
				}
			}
		}
		c.check(t, topologies.Load)
	}
}
