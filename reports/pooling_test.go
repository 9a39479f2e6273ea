package reports_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"microloop/experiments"
	"microloop/reports"
)

// documents returns what a reader can look at, by name.
func documents(t *testing.T, run reports.Run) map[string]string {
	out := written(t, run)
	all := map[string]string{"terminal": summary(t, run)}
	for _, name := range []string{"summary.md", "summary.tex", "report.html"} {
		all[name] = read(t, out, name)
	}
	return all
}

// mixedRun drains the first three links of a ring, and fails the other three.
func mixedRun(t *testing.T) reports.Run {
	run := madeUpRun(t, numberedRing(6), 2, "plain", "ofib")
	for i := 12; i < 24; i++ {
		trial := &run.Results.Trials[i]
		trial.Scenario = strings.Replace(trial.Scenario, "link-down", "link-fail", 1)
	}
	return run
}

func assertRowStarts(t *testing.T, name, document string, starts ...string) {
	t.Helper()
	rows := "\n" + strings.Join(tableRows(document), " \n") + " "
	for _, start := range starts {
		assert.True(t, strings.Contains(rows, "\n"+start+" "), "%s has no row %q", name, start)
	}
}

func TestKindsOfEventAreNeverPooled(t *testing.T) {
	for name, document := range documents(t, mixedRun(t)) {
		counts := "plain 6 6 "
		if strings.HasPrefix(name, "summary") {
			counts = "plain 6 0 0 6 "
		}
		assertRowStarts(t, name, document, counts+"60.5 71.8 20.5 31.8", counts+"91.3 102.5 51.3 62.5")
		assert.Contains(t, document, "ring: 3 scenarios of link-fail", name)
		if name != "terminal" {
			assertRowStarts(t, name, document, "ofib Loop time (ms) -21.0", "ofib Loop time (ms) -51.8")
			assert.Regexp(t, `-21\.0 \S+ \S+ 6 0 0 0\.031`, strings.Join(tableRows(document), "\n"), name)
		}
	}
	out := written(t, mixedRun(t))
	assert.Contains(t, read(t, out, "figures", "cdf-loop-time.txt"), "Pools 2 kinds of event.")
	drained := svgTexts(t, read(t, out, "figures", "link-down-cdf-loop-time.svg"))
	assert.Contains(t, strings.Join(drained, " "), " 25 30 35 Trials")
	assert.Equal(t, "link-fail", csvRecords(t, out)[12]["kind"])
}

func TestLostProbesAreNotPooledOverScenarios(t *testing.T) {
	run := mixedRun(t)
	for name, document := range documents(t, run) {
		assert.NotContains(t, strings.Join(tableRows(document), "\n"), " 6000 ", name)
		assert.NotContains(t, strings.Join(tableRows(document), "\n"), "ofib Probes lost", name)
	}
	out := written(t, run)
	markdown := read(t, out, "summary.md")
	assertRowStarts(t, "summary.md", markdown, "## Probes on ring: link-fail r4 r5", "plain 2000 41 20 21 8 4 4")
	assert.Contains(t, read(t, out, "figures", "link-down-cdf-lost.txt"), "Only the worst scenario: link-down r2 r3")
	run.Results.Trials = run.Results.Trials[4:8]
	assertRowStarts(t, "summary.md", read(t, written(t, run), "summary.md"), "ofib Probes lost -1 – – 2 0 0 0.5")
}

func TestAWatchedPairThatIsCutOffIsInNoStatistic(t *testing.T) {
	run := madeUpRun(t, numberedRing(5), 1, "plain")
	for i, ms := range []float64{0, 0, 0, 194, 250} {
		run.Results.Trials[i].Watched = []experiments.PairDisruption{
			{Source: "r0", Destination: "r2", DisruptionMS: ms, Measured: ms > 0},
		}
	}
	for name, document := range documents(t, run) {
		assert.Contains(t, tableRows(document), "plain 2 194.0 250.0", name)
	}
	const note = "Did not measure a watched pair, and are left out of its statistics: 3 of 5 trials."
	assert.Contains(t, summary(t, run), note)
	var cells []string
	for _, record := range recordsOf(t, written(t, run), "watched.csv")[2:4] {
		cells = append(cells, fmt.Sprint(record["measured"], ":", record["disruption_ms"], ":", record["outage_ms"]))
	}
	assert.Equal(t, []string{"false::", "true:194:"}, cells)
}

func TestCellsOfWhatWasNotMeasuredAreEmpty(t *testing.T) {
	run := oneScenario(t, "plain")
	run.Results.Trials[0].Packets = experiments.Packets{}
	run.Results.Trials[0].AffectedPairs = 0
	out := written(t, run)
	record := csvRecords(t, out)[0]
	assert.Equal(t, "0", record["packets_sent"])
	delete(record, "packets_sent")
	unmeasured := []string{"packets_", "added_delay", "peak_load", "ratios_", "mean_disruption", "pair_ms", "phases"}
	for name, value := range record {
		for _, prefix := range unmeasured {
			if strings.HasPrefix(name, prefix) {
				assert.Empty(t, value, name)
			}
		}
	}
	assertRowStarts(t, "the audit", read(t, out, "report.html"), "plain 1 0 0 0 0 – 0 –")
}

func TestReleasedColumnsKeepTheirPlaces(t *testing.T) {
	const released = "run,index,topology,scenario,mode,runtime,repeat,variant,valid,problems,fallback,remarks," +
		"convergence_ms,loop_ms,loops,disruption_ms,affected_pairs,mean_disruption_ms," +
		"ratios_delivery,ratios_drop,ratios_loop,packets_sent,packets_delivered,packets_lost," +
		"packets_lost_by_ttl,packets_lost_by_dead_link,packets_lost_by_discard,packets_lost_by_no_route," +
		"packets_last_loss_ms,packets_looped,packets_turned_back,packets_reordered,packets_unexplained," +
		"added_delay_ms,peak_load_peak_per_second,peak_load_normal_per_second,cut_off_pairs,cut_off_loop_ms," +
		"control,fib_writes,updated_routers,shortcuts,max_rank,metric_steps," +
		"lateness_wire_p99_ms,lateness_wire_max_ms,lateness_timer_p99_ms,lateness_timer_max_ms," +
		"time_scale,retries,capture,"
	assert.Equal(t, released, read(t, written(t, oneScenario(t, "plain")), "trials.csv")[:len(released)])
}
