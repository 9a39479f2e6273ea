package reports_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/experiments"
	"microloop/reports"
)

var (
	separators = regexp.MustCompile(`</?t[dr][^>]*>|[|│&]|\\\\`)
	minus      = strings.NewReplacer("$-$", "-")
)

// tableRows reduces the rows of any of the formats to words with single spaces.
func tableRows(document string) []string {
	var rows []string
	for line := range strings.Lines(minus.Replace(document)) {
		rows = append(rows, strings.Join(strings.Fields(separators.ReplaceAllString(line, " ")), " "))
	}
	return rows
}

// The expected rows were computed apart, in Python, from the formulas of madeUpTrial.
func TestEveryFormatGivesTheSameStatistics(t *testing.T) {
	run := madeUpRun(t, numberedRing(5), 3, "plain", "ofib")
	spoil(&run.Results.Trials[1])
	run.Results.Trials[4].Fallback = "the failure is not protected"
	out := written(t, run)
	documents := documents(t, run)

	const plainTimes = "71.8 93.3 31.8 53.3 15.9 26.6"
	const ofibTimes = "319.0 340.0 0 0 0 0"
	overview := []string{"plain 14 14 1 0 " + plainTimes + " 14 13 12", "ofib 15 0 0 1 " + ofibTimes + " 15 0 0"}
	differences := []string{"ofib Loop time (ms) -31.8 -34.1 -29.4 14 0 0 0.00012"}
	statistics := []string{
		"plain 14 1 0 14 " + plainTimes,
		"ofib 15 0 1 0 " + ofibTimes,
		"plain 14 13 12",
	}
	for name, groups := range map[string][][]string{
		"terminal":    {overview},
		"report.html": {overview, differences},
		"summary.md":  {statistics, differences},
		"summary.tex": {statistics, differences},
	} {
		for _, rows := range groups {
			assert.Subset(t, tableRows(documents[name]), rows, name)
		}
		if name != "report.html" {
			assert.NotContains(t, documents[name], "77777", "%s uses the invalid trial", name)
		}
		if name != "summary.tex" {
			assert.Contains(t, documents[name], "left out of every statistic: 1 of 30 trials", name)
			assert.Contains(t, documents[name], "plain, trial 1: the host ran late", name)
			assert.Contains(t, documents[name], "ofib, trial 4: the failure is not protected", name)
		}
	}
	figure := read(t, out, "figures", "cdf-loop-time.svg")
	assert.Contains(t, read(t, out, "figures", "cdf-loop-time.txt"), "Leaves out 1 invalid trial of 30.")
	assert.Contains(t, strings.Join(svgTexts(t, figure), " "), "Loop time (ms) 0 10 20 30 40 50 60 Trials",
		"the axis should end just above the longest valid loop")
}

func csvRecords(t *testing.T, dir string) []map[string]string { return recordsOf(t, dir, "trials.csv") }

func recordsOf(t *testing.T, dir, name string) []map[string]string {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(read(t, dir, name))).ReadAll()
	require.NoError(t, err)
	var records []map[string]string
	for _, line := range lines[1:] {
		record := map[string]string{}
		for i, name := range lines[0] {
			record[name] = line[i]
		}
		records = append(records, record)
	}
	return records
}

// flatten gives each scalar of a JSON object under the name that trials.csv should use for it.
func flatten(prefix string, object json.RawMessage, into map[string]string) {
	var fields map[string]json.RawMessage
	if json.Unmarshal(object, &fields) == nil {
		for name, value := range fields {
			flatten(prefix+"_"+name, value, into)
		}
	} else if object[0] != '[' {
		into[prefix[1:]] = strings.Trim(string(object), `"`)
	}
	if string(object) == "null" {
		into[prefix[1:]] = ""
	}
}

func TestCSVEndsWithTheDaemonAndTheModesOwnCounts(t *testing.T) {
	run := oneScenario(t, "plain")
	run.Results.Trials[0].Daemon = experiments.Software{Name: "bird-ospf", Version: "2.0.12"}
	lines := strings.Split(read(t, written(t, run), "trials.csv"), "\n")
	assert.Regexp(t, `,daemon,daemon_version,own_messages,counters,own_packets_sent,.*,extra_entries$`, lines[0])
	assert.Regexp(t, `,bird-ospf,2\.0\.12,,,,,,,$`, lines[1])
}

func TestCSVHoldsEveryNumberOfTheResultsUnrounded(t *testing.T) {
	run := measureAll(madeUpRun(t, numberedRing(3), 1, "plain"))
	// Each number gets a value of its own, so that two columns cannot be swapped unseen.
	trial := &run.Results.Trials[0]
	text, err := json.Marshal(trial)
	require.NoError(t, err)
	next := 0
	text = regexp.MustCompile(`"\w+":[\d.]+`).ReplaceAllFunc(text, func(field []byte) []byte {
		name, _, _ := strings.Cut(string(field), ":")
		next++
		if strings.HasSuffix(name, `_ms"`) {
			return fmt.Appendf(nil, "%s:%d.0123456789", name, next)
		}
		return fmt.Appendf(nil, "%s:%d", name, next)
	})
	require.NoError(t, json.Unmarshal(text, trial))
	trial.Control = map[string]int{"lsp": 4, "completion": 3}

	record := csvRecords(t, written(t, run))[0]
	want := map[string]string{}
	flatten("", text, want)
	for name, value := range want {
		if _, err := strconv.ParseFloat(value, 64); err == nil {
			assert.Equal(t, value, record[name], name)
		}
	}
	assert.Greater(t, len(want), 50)
	assert.Equal(t, "7", record["control"])
	assert.Equal(t, "1", record["loops"])
	assert.Equal(t, "true", record["valid"])
}

func oneScenario(t *testing.T, modes ...string) reports.Run {
	run := madeUpRun(t, numberedRing(4), 1, modes...)
	run.Results.Trials = run.Results.Trials[len(modes) : 2*len(modes)]
	return run
}

func TestSummaryOfOneScenario(t *testing.T) {
	run := oneScenario(t, "plain", "ofib")
	run.Results.Trials[0].Watched = []experiments.PairDisruption{
		{Source: "r0", Destination: "r2", DisruptionMS: 0.04, Measured: true},
	}
	assert.Equal(t, `ring: link-down r1 r2
┌───────┬─────────────┬───────────┬────────────┬────────────────────┐
│ Mode  │ Convergence │ Loop time │ Disruption │             Probes │
│       │          ms │        ms │         ms │ sent  looped  lost │
├───────┼─────────────┼───────────┼────────────┼────────────────────┤
│ plain │        60.5 │      20.5 │       10.3 │ 1000       5     1 │
│ ofib  │       307.0 │         0 │          0 │ 1000       0     0 │
└───────┴─────────────┴───────────┴────────────┴────────────────────┘

Disruption of r0 to r2 on ring: link-down r1 r2
┌───────┬────────────┐
│ Mode  │ Disruption │
│       │         ms │
├───────┼────────────┤
│ plain │      0.040 │
│ ofib  │          – │
└───────┴────────────┘

1 loop in 1 trial
┌───────┬─────────┬────────┬────────────┐
│ Mode  │ Routers │ Toward │  Time (ms) │
│       │         │        │ from    to │
├───────┼─────────┼────────┼────────────┤
│ plain │ r1 ↔ r0 │ r2     │ 40.0  60.5 │
└───────┴─────────┴────────┴────────────┘

Timing assumed: the results do not record it.
The order of FIB writes was left to the default, in which each router has its own. With one order on all routers
(fib_order: same), as FRR and BIRD have, loops can be far shorter.
`, summary(t, run))
}

func TestSummaryStatesWhatItsNumbersLeaveOut(t *testing.T) {
	run := oneScenario(t, "plain", "ofib")
	trial := &run.Results.Trials[1]
	trial.TimeScale = 4
	trial.CutOff = experiments.CutOff{Pairs: 6, LoopMS: 3}
	trial.Remarks = []string{"no repair path"}
	run.Results.PlannedTrials = 8
	assert.Subset(t, strings.Split(summary(t, run), "\n"), []string{
		"This is only a part of the experiment: 2 of 8 trials.",
		"Disconnected some pairs of routers, which are not counted: 1 of 2 trials.",
		"Had loops toward routers that were cut off, which are not counted: 1 of 2 trials.",
		"Ran with delays and timers stretched, and their times scaled back: 1 of 2 trials.",
		"  ofib, trial 3: no repair path",
	})
}

func TestWhatWasNotMeasuredIsNotZero(t *testing.T) {
	run := oneScenario(t, "plain", "ofib")
	spoil(&run.Results.Trials[0])
	run.Results.Trials[1].Packets = experiments.Packets{}
	text := summary(t, run)
	assert.Subset(t, tableRows(text), []string{"plain 1 – – – – – –", "ofib 0 307.0 0 0 – – –"})
	assert.Contains(t, text, "No loop in any valid trial.")
	out := written(t, run)
	assert.NoFileExists(t, out+"/figures/cdf-lost.pdf")
	assert.NoFileExists(t, out+"/figures/timeline-plain.pdf")
	assert.FileExists(t, out+"/figures/timeline-ofib.pdf")
}

func TestSummaryOfASweepStaysShortAndShowsTheRareLoop(t *testing.T) {
	run := madeUpRun(t, numberedRing(50), 40, "plain", "ofib")
	for i := range 200 {
		spoil(&run.Results.Trials[i])
		run.Results.Trials[i].Problems = []string{fmt.Sprintf("a wire ran %d ms late", i)}
	}
	rare := &run.Results.Trials[3999]
	rare.LoopMS = 0.5
	rare.Loops = []experiments.Loop{{Destination: "r9", Routers: []string{"r1", "r2", "r3"}, StartMS: 1, EndMS: 1.5}}
	text := summary(t, run)
	assert.Less(t, strings.Count(text, "\n"), 40)
	assert.Contains(t, tableRows(text), "3999 ofib link-down r49 r0 r1 · r2 · r3 r9 1.0 1.5")
	assert.Contains(t, text, "1881 loops in 1881 trials")
	assert.Contains(t, text, "200 of 4000 trials")
}

func TestLoopsWithLongNamesAreListedNotTabled(t *testing.T) {
	long := strings.Repeat("x", 30)
	text := summary(t, madeUpRun(t, ring("a"+long, "b"+long, "c"+long), 1, "plain"))
	const want = "  trial 0, plain on ring: link-down a b\n    40.0 to 50.3 ms, toward b: a ↔ c\n"
	assert.Contains(t, strings.ReplaceAll(text, long, ""), want)
}

func TestRunsAndTimingsAreNeverPooled(t *testing.T) {
	sim := oneScenario(t, "plain")
	docker := oneScenario(t, "plain")
	other := madeUpRun(t, numberedRing(3), 1, "plain")
	docker.Results.Trials[0].Runtime = "docker"
	docker.Results.Trials[0].ConvergenceMS = 61
	for i := range other.Results.Trials {
		other.Results.Trials[i].Runtime = "netns"
	}
	other.Results.Trials[2].Variant = "spf=10ms"
	out := written(t, sim, docker, other)
	assert.Subset(t, tableRows(read(t, out, "summary.md")), []string{
		"## Times on ring: link-down r1 r2",
		"plain (sim) 1 0 0 1 60.5 60.5 20.5 20.5 10.3 10.3", "plain (docker) 1 0 0 1 61.0 61.0 20.5 20.5 10.3 10.3",
		"## Times on ring (netns): 2 scenarios of link-down", "## Times on ring (netns), spf=10ms: link-down r2 r0",
	})
	assert.FileExists(t, out+"/figures/ring-timeline-plain-docker.svg")
	assert.FileExists(t, out+"/figures/ring-netns-spf-10ms-ratios.pdf")
	assert.Equal(t, "docker", csvRecords(t, out)[1]["run"])
}
