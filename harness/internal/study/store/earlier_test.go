package store

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"microloop/experiments"
	"microloop/topologies"
)

func TestEarlierTrialsLearnWhichPairsWereMeasured(t *testing.T) {
	const remark = `"the watched pair A to B is not connected both before and after, so its disruption is not measured"`
	cases := []struct {
		scenario, remarks, measured string
		want                        [2]bool // A to B, and B to A
	}{
		{scenario: "link-fail A B", want: [2]bool{true, true}},
		{scenario: "link-fail A B", remarks: remark, want: [2]bool{false, true}},
		{scenario: "link-down C D; at 30ms router-fail A"},
		{scenario: "router-up B"},
		{scenario: "router-fail A; at 5s router-up A", want: [2]bool{true, true}},
		{scenario: "router-down C", want: [2]bool{true, true}},
		{scenario: "link-fail A B", measured: `,"measured":false`},
		{scenario: "router-fail A", remarks: remark, measured: `,"measured":true`, want: [2]bool{true, true}},
	}
	var lines []string
	for i, c := range cases {
		lines = append(lines, fmt.Sprintf(`{"topology":"abilene","scenario":%q,"remarks":[%s],"watched":[`+
			`{"source":"A","destination":"B","disruption_ms":0%[3]s},`+
			`{"source":"B","destination":"A","disruption_ms":0%[3]s}],"index":%d}`,
			c.scenario, c.remarks, c.measured, i))
	}
	head, err := json.Marshal(demo(t, ""))
	check(t, err)
	for name, text := range map[string]string{
		logFile:     string(head) + "\n" + strings.Join(lines, "\n") + "\n",
		ResultsFile: strings.Replace(string(head), `"trials":null`, `"trials":[`+strings.Join(lines, ",")+"]", 1),
	} {
		dir := t.TempDir()
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
		results, err := Peek(dir)
		check(t, err)
		for i, c := range cases {
			trial := results.Trials[i]
			if got := [2]bool{trial.Watched[0].Measured, trial.Watched[1].Measured}; got != c.want {
				t.Errorf("%s, %+v: measured %v", name, c, got)
			}
			if trial.Phases == nil || trial.Attempts == nil || trial.PairMS.Loop.Measured {
				t.Errorf("%s: the new fields read as %+v", name, trial)
			}
		}
	}
}

func TestPhasesAndAttemptsAreNeverNull(t *testing.T) {
	dir := t.TempDir()
	f := begin(t, dir, demo(t, ""), 0)
	defer f.Close()
	phased := numbered(1)
	phased.Phases = []experiments.Phase{{}}
	check(t, f.Add(phased, Attachments{}))
	_, err := f.Finish([]int{0, 1})
	check(t, err)
	for _, want := range []string{`"phases":[]`, `"attempts":[]`, `"events":[]`} {
		if text := read(t, dir, ResultsFile); !strings.Contains(text, want) {
			t.Errorf("no %s in\n%s", want, text)
		}
	}
}

func TestWhatEarlierReleasesDidNotKeepIsNoDifference(t *testing.T) {
	with := func(links string, traffic *experiments.Traffic) *experiments.Experiment {
		network, err := topologies.Parse("f", []byte(links), topologies.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return &experiments.Experiment{Topologies: []*topologies.Topology{network}, Traffic: traffic}
	}
	for traffic, want := range map[*experiments.Traffic]int{nil: 0, {Load: "50%"}: 1} {
		keys, err := Differences(with("A B 1", traffic), with("from,to,bw,from_port\nA,B,5,e1", traffic))
		if len(keys) != want || err != nil {
			t.Errorf("with traffic %v: %q, %v", traffic, keys, err)
		}
	}
}
