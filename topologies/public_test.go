package topologies_test

import (
	"cmp"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"microloop/internal/testenv"
	"microloop/topologies"
)

func publicFiles(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(testenv.Shared(t, "data"), pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no file matches %s (%v)", pattern, err)
	}
	return paths
}

func TestPublicFilesLoadAndConvertUnchanged(t *testing.T) {
	patterns := []string{"rocketfuel/*/weights.intra", "geant/*", "repetita/*", "topohub/*.json", "zoo/*/*"}
	for _, pattern := range patterns {
		for _, path := range publicFiles(t, pattern) {
			checkRoundTrip(t, load(t, path, topologies.Options{}))
		}
	}
}

func TestPublicFilesHaveTheirPublishedSizes(t *testing.T) {
	for path, want := range map[string][2]int{
		"rocketfuel/3967/weights.intra": {79, 294}, "rocketfuel/1755/weights.intra": {87, 322},
		"rocketfuel/1221/weights.intra": {108, 306}, "rocketfuel/6461/weights.intra": {141, 748},
		"rocketfuel/3257/weights.intra": {161, 656}, "rocketfuel/1239/weights.intra": {315, 1944},
		"geant/geant.ntf": {22, 72}, "repetita/Abilene.graph": {11, 28}, "repetita/rf1755_real_hard.graph": {87, 322},
		"topohub/Uninett2011.json": {66, 186}, "topohub/germany50.json": {50, 176}, "zoo/gml/Abilene.gml": {11, 28},
	} {
		t.Run(path, func(t *testing.T) {
			top := load(t, testenv.Shared(t, "data", path), topologies.Options{})
			if got := [2]int{len(top.Routers), 2 * len(top.Links)}; got != want {
				t.Errorf("%s has %v routers and directed links, want %v", path, got, want)
			}
		})
	}
}

func TestRocketfuelTakesItsLatenciesAndFractions(t *testing.T) {
	path := testenv.Shared(t, "data", "rocketfuel/1755/weights.intra")
	for fractions, metric := range map[string]uint32{"scale": 15, "floor": 7} {
		l := load(t, path, topologies.Options{Fractions: fractions}).Links[2]
		if l.Metric != metric || l.Delay != 3*time.Millisecond {
			t.Errorf("with %s, the third link is %+v", fractions, l)
		}
	}
}

func TestGMLAndGraphMLGiveTheSameGraph(t *testing.T) {
	// The two files list the same links in different orders and directions.
	sorted := func(path string) *topologies.Topology {
		top := load(t, path, topologies.Options{})
		for k, l := range top.Links {
			top.Links[k].From = min(l.From, l.To)
			top.Links[k].To = max(l.From, l.To)
		}
		slices.SortFunc(top.Links, func(a, b topologies.Link) int { return cmp.Or(a.From-b.From, a.To-b.To) })
		return top
	}
	for _, path := range publicFiles(t, "zoo/gml/*.gml") {
		twin := testenv.Shared(t, "data/zoo/graphml", strings.TrimSuffix(filepath.Base(path), "gml")+"graphml")
		fromGML := sorted(path)
		fromGraphML := sorted(twin)
		if !reflect.DeepEqual(fromGML, fromGraphML) {
			t.Errorf("%s differs from its GraphML:\n%+v\n%+v", path, fromGML, fromGraphML)
		}
	}
}

func TestPublicCaptures(t *testing.T) {
	for file, want := range map[string]string{
		"ISIS_p2p_adjacency.pcap":    "R1>R2 10/10",
		"ISIS_level2_adjacency.pcap": "R3>R4 10/10",
		"isis_iid_tlv.pcap":          "1111.1111.1111>2222.2222.2222 10/10",
		"ISIS_level1_adjacency.pcap": "lacks: 3333.3333.3333.02-00;",
		"ISIS_external_lsp.pcap":     "lacks: 3333.3333.3333.00-00, 3333.3333.3333.02-00;",
		"isis_cap_tlv.pcap":          "lacks: 0192.0168.0002.02-00,",
	} {
		path := testenv.Shared(t, "data", "isis-captures", file)
		got := describe(topologies.Load(path, topologies.Options{}))
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", file, got, want)
		}
	}
}

func BenchmarkLoadSprint(b *testing.B) {
	path := testenv.Shared(b, "data", "rocketfuel/1239/weights.intra")
	for b.Loop() {
		if _, err := topologies.Load(path, topologies.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}

// publicDatabases names files, each perhaps with an area after it. What is wanted is the number of
// routers and links, or a part of the error.
var publicDatabases = []struct{ file, want string }{
	{file: "ospf-captures/OSPFv2_Capture_FINAL.pcapng", want: "3 3"},
	{file: "containerlab/frr01/frr01.clab.yml", want: "3 3"},
	{file: "lsdb/bgplab/2-explore-0.txt", want: "lacks the LSPs of 0000.0000.0002, 0000.0000.0003"},
	{file: "lsdb/bgplab/2-explore-1.txt", want: "lacks the LSPs of 0000.0000.0002, 0000.0000.0003"},
	{file: "lsdb/bgplab/4-metric-0.txt", want: "lacks the LSPs of 0000.0000.0002, 0000.0000.0003"},
	{file: "lsdb/bgplab/4-metric-1.txt", want: "lacks the LSPs of 0000.0000.0001, 0000.0000.0003"},
	{file: "lsdb/bgplab/4-metric-2.txt", want: "lacks the LSPs of 0000.0000.0002, 0000.0000.0003"},
	{file: "lsdb/bgplab/6-level-2-0.txt", want: "--area: Gandalf/level-1, Gandalf/level-2"},
	{file: "lsdb/bgplab/6-level-2-0.txt 1", want: "lacks the LSPs of 0000.0000.0001, 0000.0000.0003"},
	{
		file: "lsdb/genieparser/iosxe-ShowIpOspfDatabaseRouter1.txt",
		want: "--area: 1/0.0.0.0, 2/0.0.0.1, 3/0.0.0.0, 3/0.0.0.11",
	},
	{file: "lsdb/genieparser/iosxe-ShowIpOspfDatabaseRouter1.txt 1/0", want: "4 5"},
	{file: "lsdb/genieparser/iosxe-ShowIsisDatabaseDetail.txt 2", want: "2 1"},
	{file: "lsdb/genieparser/iosxe-ShowIsisDatabaseDetail1.txt test/level-2", want: "3 3"},
	{file: "lsdb/genieparser/iosxe-ShowIsisDatabaseVerbose3.txt", want: "lacks: R2.00-00, R3.00-00"},
	{file: "lsdb/genieparser/iosxr-ShowIsisDatabaseDetail_1.txt L1", want: "5 4"},
	{file: "lsdb/genieparser/iosxr-ShowIsisDatabaseDetail_2.txt 1", want: "2 2"},
	{
		file: "lsdb/genieparser/iosxr-ShowIsisDatabaseDetail_4.txt",
		want: "lacks: bl1-genie.00-00, bl2-genie.00-00, tcore3-genie.00-00, tcore4-genie.00-00",
	},
	{file: "lsdb/genieparser/iosxr-ShowOspfVrfAllInclusiveDatabaseRouter_1.txt mpls1@VRF1", want: "6 6"},
	{file: "lsdb/genieparser/junos-ShowOspfDatabaseExtensive_4.txt 1", want: "2 1"},
	{file: "lsdb/genieparser/nxos-ShowIsisDatabaseDetail.txt test/2", want: "3 3"},
	{file: "databases/bird/ospf-state.txt", want: "591 1190"},
	{file: "databases/genieparser/iosxe-ShowIsisDatabaseVerbose10.txt", want: "lacks: pireg-ultra3-1.00-00,"},
	{file: "databases/genieparser/iosxr-ShowIsisDatabaseDetail_5.txt", want: "8 10"},
	{file: "databases/genieparser/iosxr-ShowIsisDatabaseDetail_6.txt", want: "4 4"},
	{file: "lsdb/topolograph/Cisco_ospf.txt", want: "2 1"},
	{file: "lsdb/topolograph/Juniper_ospf.txt", want: "the LSA of 10.2.2.10 has 7 links, but the text lacks 1"},
	{file: "lsdb/topolograph/demo_LSDB.txt 0", want: "11 18"},
}

func TestPublicDatabasesLoadOrSayWhatTheyLack(t *testing.T) {
	read := func(name string) (*topologies.Topology, error) {
		file, area, _ := strings.Cut(name, " ")
		return topologies.Load(testenv.Shared(t, "data", file), topologies.Options{Area: area})
	}
	for _, db := range publicDatabases {
		top, err := read(db.file)
		isRefused := err != nil && strings.Contains(err.Error(), db.want)
		isRead := err == nil && fmt.Sprint(len(top.Routers), len(top.Links)) == db.want
		if !isRefused && !isRead {
			t.Errorf("%s: got %s, want %s", db.file, summary(top, err), db.want)
		}
	}
	// Two systems show one network.
	const want = "R1_xe>R2_xr 10/10, R1_xe>R3_nx 10/40, R2_xr>R3_nx 10/40"
	for _, name := range []string{"iosxe-ShowIsisDatabaseDetail1.txt", "nxos-ShowIsisDatabaseDetail.txt"} {
		if got := summary(read("lsdb/genieparser/" + name + " test/2")); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}
