package command

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"microloop/internal/testenv"
)

// firstColumns returns the header, and then the rows sorted.
func firstColumns(t *testing.T, text string) []string {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	rows := make([]string, len(records))
	for i, record := range records {
		rows[i] = strings.Join(record[:7], "|")
	}
	slices.Sort(rows[1:])
	return rows
}

func TestAnalyzeEqualsTheBruteForceAnswers(t *testing.T) {
	for answers, topology := range map[string]string{
		"abilene.csv":      "abilene",
		"geant.csv":        testenv.Shared(t, "data/geant/geant.ntf"),
		"ebone-floor.csv":  testenv.Shared(t, "data/rocketfuel/1755/weights.intra"),
		"exodus-floor.csv": testenv.Shared(t, "data/rocketfuel/3967/weights.intra"),
	} {
		want, err := os.ReadFile(testenv.Shared(t, "expected", answers))
		if err != nil {
			t.Fatal(err)
		}
		got := offlineOutput(t, "analyze", topology, "--format", "csv", "--fractions", "floor")
		if !slices.Equal(firstColumns(t, got), firstColumns(t, string(want))) {
			t.Errorf("%s differs:\n%s", answers, got)
		}
	}
}

func TestAnalyzeSummary(t *testing.T) {
	table := offlineOutput(t, "analyze", "abilene", "--summary")
	if !strings.Contains(table, "32.14% │ 75.00% │ 100.00%") || strings.Contains(table, "KSCY") {
		t.Errorf("got\n%s", table)
	}
	var report linkReport
	output := offlineOutput(t, "analyze", topologyFile(t, "A B 1"), "--format", "json")
	if err := json.Unmarshal([]byte(output), &report); err != nil {
		t.Fatal(err)
	}
	if len(report.Links) != 2 || report.Summary.Mechanisms[0].Removed != nil {
		t.Errorf("a network with no loop gave %+v", report)
	}
}

// ringWithLAN has a subnet on the link from A to B, and a name that a spreadsheet would run.
const ringWithLAN = `
links:
  - {from: A, to: B, metric: 10, subnet: ab}
  - {from: A, to: D, metric: 10}
  - {from: D, to: C, metric: 50}
lans: [{name: x, members: {B: 10, E: 10, C: 10}}]
destinations:
  - {name: ab, at: {A: 10, B: 10}}
  - {name: =dns, at: {B: 0, C: 0}, also: [ntp]}
`

func requireInOutput(t *testing.T, args []string, wanted ...string) {
	t.Helper()
	stdout, stderr, err := offline(t, args...)
	got := stdout + stderr
	if err != nil {
		got = "refused: " + err.Error()
	}
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			t.Errorf("%q lacks %q in\n%s", args, want, got)
		}
	}
}

func TestAnalyzeNamesSharedDestinationsAndLANsAndWhatItLeavesOut(t *testing.T) {
	path := topologyFile(t, ringWithLAN)
	analyze := func(flags ...string) []string { return append([]string{"analyze", path}, flags...) }
	requireInOutput(t, analyze(), "9 directed links", "own subnet is left out", "Interfaces to LANs")
	requireInOutput(t, analyze("--format", "csv"), "\nA,B,10,4,4,2,1,4,1,1,'=dns,ab\n", "\nB,lan:x,10,2,2,")
	requireInOutput(t, analyze("--format", "json"), `"to": "lan:x"`, `"left_out": "ab"`, `"shared_destinations": 2`)
	const leftOut = "Left out for link-down A B, since a link's own subnet changes with the link: ab."
	requireInOutput(t, analyze("--event", "link-down A B"), "=dns", "Possible loops: 6.", leftOut)
	requireInOutput(t, analyze("--event", "link-down A B", "--format", "csv"), "link-down A B,'=dns,A D,", leftOut)
	requireInOutput(t, analyze("--event", "link-down A B", "--format", "json"), `"subnets"`)
}

func TestAnalyzeOfRealDatabases(t *testing.T) {
	for _, c := range []struct{ file, event, want string }{
		{"lan-three-frr.txt", "", "a,lan:10.1.1.0/24,10,3,2,1,1,2,"},
		{"lan-three-frr.txt", "link-down a b", "b,a d,a d\nlink-down a b,c,a d,a d\n"},
		{"anycast-isis.txt", "link-down a b", "192.0.2.53/32,a d,a d\n"},
		{"overload-router-up-xe.txt", "router-up d", "region\n" +
			"router-up d,a,b c,b c\nrouter-up d,b,e a,a e\nrouter-up d,c,e a,a e\nrouter-up d,e,b c,b c\n"},
		{"ospf-max-metric-frr.txt", "router-up 10.255.0.4", "lacks their real metrics; write the topology out"},
		{"drained-link-frr.txt", "link-up a b", "lacks its real metrics; use the event `metric a b N`"},
		{"drained-link-frr.txt", "metric a b 10", "b,d a,a d\n"},
	} {
		path := filepath.Join(testenv.Root(), "topologies", "testdata", "networks", c.file)
		args := []string{"analyze", path, "--format", "csv"}
		if c.event != "" {
			args = append(args, "--event", c.event)
		}
		requireInOutput(t, args, c.want)
	}
}

func TestAnalyzeListsLoopsAndKeepsNamesAsText(t *testing.T) {
	path := topologyFile(t, "=X @Y 1\n=X S 1\n@Y R 1\nS R 2\n")
	const want = "event,destination,routers,region\nlink-down =X @Y,'=X,'@Y R,'@Y R\nlink-down =X @Y,'@Y,'=X S,'=X S\n"
	if got := offlineOutput(t, "analyze", path, "--event", "link-down =X @Y", "--format", "csv"); got != want {
		t.Errorf("got\n%s", got)
	}
	if got := offlineOutput(t, "analyze", path, "--format", "csv"); !strings.Contains(got, "\n'=X,'@Y,1,") {
		t.Errorf("got\n%s", got)
	}
}
