package topologies_test

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"microloop/internal/testenv"
	"microloop/topologies"
)

func TestNetworksAsRoutersShowThem(t *testing.T) {
	for _, r := range []reading{
		{file: "xe-long-name-1.txt", want: "harbour-core-rtr-01>p2 10/10, harbour-core-rtr-01>p3 30/30, p2>p3 10/10"},
		{file: "xe-untagged-and-tagged.txt", want: "p1>p2 10/10", opts: topologies.Options{Area: "level-2"}},
		{file: "xe-untagged-and-tagged.txt", want: "m1>p1 40/40", opts: topologies.Options{Area: "METRO"}},
		{file: "ipv6-only-xe.txt", want: "a>b 10/10, a>c 30/30, b>c 10/10"},
		{file: "clab-ospf-instance/lab.clab.yml", want: "r1>r2 10/20 eth1 198.51.100.1 eth1 198.51.100.2"},
		{file: "unread-bird.txt", want: "192.0.2.1>192.0.2.2 15/25"},
		{file: "unread-arista.txt", want: "a>b 10/10, a>d 20/20, b>c 50/50, c>d 50/50"},
		{file: "unread-huawei.txt", want: "!as Huawei or H3C shows it, which is not read; give a capture"},
		{file: "xr-summary-only.txt", want: "!links; paste the whole output of `show isis database detail`"},
	} {
		r.opts.Dir = "testdata/networks"
		r.check(t, topologies.Load)
	}
}

// bearings writes what a topology has beside its links' metrics and subnets.
func bearings(top *topologies.Topology) string {
	texts := []string{strings.TrimSpace(top.Area + " " + top.Family)}
	addIf := func(holds bool, words ...string) {
		if holds {
			texts = append(texts, strings.Join(words, " "))
		}
	}
	addIf(top.MaxMetric != 0, "at most", fmt.Sprint(top.MaxMetric))
	addIf(!top.AllPrefixes, "routers only")
	addIf(top.Warnings != nil, top.Warnings...)
	for _, r := range top.Routers {
		addIf(r.Overloaded, r.Name, "overloaded")
		addIf(r.Border, r.Name, "border")
	}
	isSubnet := map[string]bool{}
	for _, l := range top.Links {
		isSubnet[l.Subnet] = true
		link := endsAndMetrics(top, l)
		addIf(l.LAN != "", link, "on", l.LAN)
		addIf(l.AlsoIn != nil, link, "also", strings.Join(l.AlsoIn, "+"))
		addIf(l.Warnings != nil, link, "warns")
		addIf(l.Subnet == "" && top.AllPrefixes, link, "unnumbered")
		addIf(max(l.Metric, l.ReverseMetric) >= 65535, link)
	}
	for _, dest := range top.Destinations {
		words := []string{dest.Name}
		for _, origin := range dest.Origins {
			words = append(words, fmt.Sprint(top.Routers[origin.Router].Name, "=", origin.Cost))
		}
		addIf(!isSubnet[dest.Name], words...)
	}
	return strings.Join(texts, ", ")
}

func TestWhatBearsOnAPlanIsRead(t *testing.T) {
	for name, want := range map[string]string{
		"anycast-isis.txt":          "level-2, 192.0.2.53/32 b=10 c=10",
		"level1-two-exits.txt":      "level-1, b border, c border, 0.0.0.0/0 b=0 c=0",
		"transition-frr.txt":        "level-2, at most 63",
		"overload-frr.txt":          "level-2, d overloaded",
		"overload-router-up-xe.txt": "level-2, routers only, d overloaded",
		"drained-link-frr.txt":      "level-2, a>b 16777214/16777214",
		"ipv6-only-xe.txt":          "level-2 ipv6, routers only",
		"ospf-max-metric-frr.txt":   "0.0.0.0, 10.255.0.1>10.255.0.4 10/65535, 10.255.0.3>10.255.0.4 10/65535",
		"lan-three-frr.txt": "level-2, a>b 10/10 on 10.1.1.0/24, a>c 10/10 on 10.1.1.0/24, " +
			"b>c 10/10 on 10.1.1.0/24",
		"mt-ipv6-frr.txt": "level-2, a>b 10/10 also ipv6, a>d 10/10 also ipv6, b>c 20/20 also ipv6, " +
			"c>d 20/20 also ipv6",
		"mt-ipv6-frr.txt ipv6": "level-2 ipv6, a>b 10/10 also ipv4, a>b 10/10 unnumbered, " +
			"a>d 10/10 also ipv4, a>d 10/10 unnumbered, b>c 20/20 also ipv4, b>c 20/20 unnumbered, " +
			"c>d 20/20 also ipv4, c>d 20/20 unnumbered",
		"two-levels-frr.txt level-2": "level-2, a>b 10/10 also level-1, a>d 20/20 also level-1, " +
			"b>c 50/50 also level-1, c>d 50/50 also level-1",
	} {
		file, area, _ := strings.Cut(name, " ")
		top := load(t, "testdata/networks/"+file, topologies.Options{Area: area})
		if got := bearings(top); got != want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
		checkRoundTrip(t, top)
	}
}

// In these labs of FRR's, 198.19.0.0 is in area 1 and 198.19.0.6 in the backbone, with two border routers between.
// The first redistributes its own network, and the last a default route.
func TestRoutesIntoAnAreaAsFRRShowsThem(t *testing.T) {
	for name, want := range map[string]string{
		"two-areas-frr.txt 1": "0.0.0.0/0 198.19.0.2=10 198.19.0.4=20, 198.18.0.4/31 198.19.0.2=10 198.19.0.4=30",
		"two-areas-frr.txt 0": "198.19.0.0/31 198.19.0.2=8 198.19.0.4=9",
		"nssa-json-frr.txt 1": "0.0.0.0/0 198.19.0.2=1 198.19.0.4=1",
	} {
		file, area, _ := strings.Cut(name, " ")
		top := load(t, "testdata/networks/"+file, topologies.Options{Area: area})
		if got := bearings(top); !strings.Contains(got, want) || !top.AllPrefixes {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}

// distancesFrom returns the cost from one router to each.
func distancesFrom(top *topologies.Topology, root int) map[int]uint32 {
	distances := map[int]uint32{root: 0}
	for isChanged := true; isChanged; {
		isChanged = false
		relax := func(from, to int, metric uint32) {
			near, isReached := distances[from]
			if far, isKnown := distances[to]; isReached && (!isKnown || near+metric < far) {
				distances[to] = near + metric
				isChanged = true
			}
		}
		for _, l := range top.Links {
			relax(l.From, l.To, l.Metric)
			relax(l.To, l.From, l.ReverseMetric)
		}
	}
	return distances
}

func TestTheTopologyFromBIRDGivesBIRDsOwnDistances(t *testing.T) {
	path := testenv.Shared(t, "data", "databases/bird/ospf-state.txt")
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	top := load(t, path, topologies.Options{})
	names := top.RouterNames()
	stated := regexp.MustCompile(`router (\S+)\s+distance (\d+)`).FindAllStringSubmatch(string(text), -1)
	root := stated[slices.IndexFunc(stated, func(m []string) bool { return m[2] == "0" })][1]
	distances := distancesFrom(top, slices.Index(names, root))
	for _, m := range stated {
		if got := distances[slices.Index(names, m[1])]; strconv.Itoa(int(got)) != m[2] {
			t.Errorf("%s is at %d, but BIRD has it at %s", m[1], got, m[2])
		}
	}
	if len(stated) != 591 || !top.AllPrefixes || top.Warnings != nil {
		t.Errorf("got %d distances, all prefixes: %v, and the warnings %q", len(stated), top.AllPrefixes, top.Warnings)
	}
}

func BenchmarkLoadBIRD(b *testing.B) {
	path := testenv.Shared(b, "data", "databases/bird/ospf-state.txt")
	for b.Loop() {
		if _, err := topologies.Load(path, topologies.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
