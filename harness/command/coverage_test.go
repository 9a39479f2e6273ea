package command

import (
	"encoding/json"
	"strings"
	"testing"

	"microloop/harness/internal/advice/coverage"
)

func TestCoverageGivesEachRouteAndTheInequalitiesThatFail(t *testing.T) {
	// A ring with one dear link, and a leaf. Names stay text.
	path := topologyFile(t, "=A B 1\nB C 1\nC D 9\nD =A 1\nD L 1\n")
	const noRemote = "no remote LFA: no router of the extended P-space is in the Q-space; for the farthest, "
	want := `router,next_hop,destination,lfa,remote_lfa,ti_lfa_segments,ecmp,lfa_avoids_router,nth,reasons
'=A,D,L,false,false,2,false,false,1,"no LFA: d(B,L) < d(B,=A) + d(=A,L) fails as 3 = 1 + 2; ` +
		noRemote + `d(C,D) < d(C,=A) + w(=A,D) fails as 3 = 2 + 1"
B,'=A,L,false,false,1,false,false,1,"no LFA: d(C,L) < d(C,B) + d(B,L) fails as 4 = 1 + 3; ` +
		noRemote + `d(C,=A) < d(C,B) + w(B,=A) fails as 2 = 1 + 1"
C,B,L,true,true,0,false,true,1,
D,L,L,false,false,,false,false,1,no repair: every path crosses this link
`
	if got := offlineOutput(t, "coverage", path, "--destination", "L", "--format", "csv"); got != want {
		t.Errorf("got\n%s", got)
	}
	var report coverageJSON
	output := offlineOutput(t, "coverage", path, "--router", "L", "--format", "json")
	if err := json.Unmarshal([]byte(output), &report); err != nil {
		t.Fatal(err)
	}
	if len(report.Routers) != 1 || len(report.Routes) != 4 {
		t.Fatalf("%+v", report)
	}
	if report.Total != (coverage.Tally{Routes: 4}) || report.Routes[0].Segments != nil {
		t.Errorf("%+v", report)
	}
}

func TestTheCoverageTable(t *testing.T) {
	table := offlineOutput(t, "coverage", "abilene")
	const reason = "CHIN to KSCY by IPLS\n" +
		"  no LFA: d(NYCM,KSCY) < d(NYCM,CHIN) + d(CHIN,KSCY) fails as 1508 = 700 + 808\n"
	for _, want := range []string{"72 (65.45%)", "110 (100.00%)", reason} {
		if !strings.Contains(table, want) {
			t.Errorf("no %q in\n%s", want, table)
		}
	}
	table = offlineOutput(t, "coverage", "ring:routers=9")
	if strings.Count(table, "no LFA") != mostReasons || !strings.Contains(table, "There are 14 more") {
		t.Errorf("got\n%s", table)
	}
}

func TestCoverageTakesALANAsOneInterfaceAndFindsSharedDestinations(t *testing.T) {
	path := topologyFile(t, ringWithLAN)
	asCSV := func(flags ...string) []string { return append([]string{"coverage", path, "--format", "csv"}, flags...) }
	requireInOutput(t, asCSV("--router", "C"),
		`C,lan:x,E,false,true,0,false,false,1,"no LFA: d(D,E) < d(D,lan:x) + d(lan:x,E) fails as 30 = 30 + 0"`)
	// Both of E's next hops are on the LAN, so they are one route, and no equal-cost repair.
	requireInOutput(t, asCSV("--router", "E", "--destination", "ntp"), "reasons\nE,lan:x,'=dns,false,false,,false,")
	requireInOutput(t, asCSV("--destination", "dns"), `there is no router or destination "dns"`, `"=dns"`)
}
