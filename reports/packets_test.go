package reports_test

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/experiments"
	"microloop/reports"
)

func measured(v float64) experiments.Optional { return experiments.Optional{Value: v, Measured: true} }

// measureAll gives a run's trials every field that earlier results lack. Times grow with the repeat.
func measureAll(run reports.Run) reports.Run {
	for i := range run.Results.Trials {
		t := &run.Results.Trials[i]
		r := float64(t.Repeat)
		t.Packets.OutageMS = measured(140 + r)
		t.Packets.ImpairedMS = measured(150 + r)
		t.Packets.ResolutionMS = measured(2 + r)
		t.Packets.WitnessedShare = measured(0.75 + r/100)
		t.PairMS = experiments.PairTimes{
			Loop:    measured(1000 + r),
			Discard: measured(2000 + r),
			Drop:    measured(3000 + r),
		}
		t.Watched = []experiments.PairDisruption{{
			Source:       "r0",
			Destination:  "r2",
			Measured:     true,
			DisruptionMS: 60 + r,
			OutageMS:     measured(70 + r),
			ImpairedMS:   measured(80 + r),
			ResolutionMS: measured(1),
		}}
		t.Phases = []experiments.Phase{
			{Events: []string{"link-down r1 r2"}, ConvergenceMS: 210 + r, LoopMS: 21 + r, DisruptionMS: 22 + r},
			{
				AtMS:          5000,
				Events:        []string{"at 5s router-fail r3"},
				ConvergenceMS: 310 + r,
				LoopMS:        31 + r,
				DisruptionMS:  32 + r,
				PairsApart:    6,
				Fallback:      "why",
			},
		}
		t.Retries = []string{"late"}
		t.Attempts = []experiments.Attempt{{
			TimeScale:     1,
			ConvergenceMS: 900 + r,
			LoopMS:        90 + r,
			DisruptionMS:  95 + r,
			Packets:       experiments.Packets{Sent: 9, Lost: 8, OutageMS: measured(99 + r)},
			Lateness:      experiments.Lateness{WireMaxMS: 44},
		}}
	}
	return run
}

func repeatedScenario(t *testing.T) reports.Run {
	run := measureAll(madeUpRun(t, numberedRing(4), 3, "plain"))
	run.Results.Trials = run.Results.Trials[3:6]
	return run
}

func TestEveryFormatShowsOutagesPairTimesPhasesAndAttempts(t *testing.T) {
	const outages = "141.0 142.0 151.0 152.0 4.0"
	for name, document := range documents(t, repeatedScenario(t)) {
		assertRowStarts(t, name, document,
			"plain 3 61.0 62.0 71.0 72.0 81.0 82.0 1.0",
			"link-down r1 r2 plain 3 0 211.0 22.0 23.0 0", "at 5s router-fail r3 plain 3 3 311.0 32.0 33.0 6",
			"plain 3 901.0 61.5 91.0 21.5 96.0 10.8 100.0 141.0")
		if strings.HasPrefix(name, "summary") {
			assertRowStarts(t, name, document, "plain 3 "+outages+" 75.0", "plain 3 6003.0 6006.0 1001.0 2001.0 3001.0")
		} else {
			assertRowStarts(t, name, document, "plain "+outages+" 3000 18 3 1001.0 2001.0 3001.0")
			assert.Contains(t, document, "as few as 75.0% of the FIB writes: 3 of 3 trials.", name)
		}
	}
	out := written(t, repeatedScenario(t))
	assertRowStarts(t, "the audit", read(t, out, "report.html"), "plain 3 0 0 3 3000 0 0 75.0")
	assert.Contains(t, read(t, out, "figures", "cdf-outage.txt"), "The worst flow, accurate to 4.0 ms.")
	assert.Contains(t, read(t, out, "figures", "cdf-impaired-r0-to-r2.txt"), "r0 to r2, accurate to 1.0 ms.")
}

func TestOneTrialShowsItsOutageInTheFirstTable(t *testing.T) {
	run := measureAll(oneScenario(t, "lisf-pipo"))
	trial := &run.Results.Trials[0]
	trial.Phases = trial.Phases[:1]
	trial.Packets.WitnessedShare = measured(1)
	text := summary(t, run)
	assert.Equal(t, "lisf-pipo 307.0 0 0 140.0 150.0 2.0 1000 0 0", tableRows(text)[5])
	assertRowStarts(t, "terminal", text, "lisf-pipo 1000.0 2000.0 3000.0", "lisf-pipo 60.0 70.0 80.0 1.0")
	assert.NotContains(t, text, "Phases")
	assert.NotContains(t, text, "Audited in part")
}

func TestTheTerminalNeedsNoMoreThan120Columns(t *testing.T) {
	run := measureAll(madeUpRun(t, numberedRing(6), 2, "plain", "ofib-shortcut-dest"))
	spoil(&run.Results.Trials[0])
	run.Results.Trials[3].Fallback = "why"
	run.Results.Trials[3].ConvergenceMS = 123456
	run.Results.Trials[3].Phases[0].Events = []string{strings.Repeat("link-down r1 r2; ", 9)}
	text := summary(t, run)
	for line := range strings.SplitSeq(text, "\n") {
		assert.LessOrEqual(t, utf8.RuneCountInString(line), 120, line)
	}
	assert.Contains(t, text, "phases.csv has all 6 scenarios.")
}

func TestListsHaveCSVFilesWithEveryField(t *testing.T) {
	run := repeatedScenario(t)
	out := written(t, run)
	trial := run.Results.Trials[2]
	encoded := func(text []byte, err error) []byte {
		require.NoError(t, err)
		return text
	}
	for name, item := range map[string][]byte{
		"watched.csv":  encoded(json.Marshal(trial.Watched[0])),
		"phases.csv":   encoded(json.Marshal(trial.Phases[1])),
		"attempts.csv": encoded(json.Marshal(trial.Attempts[0])),
	} {
		want := map[string]string{"index": "5", "mode": "plain", "valid": "true", "position": "0"}
		flatten("", item, want)
		if name == "phases.csv" {
			want["position"] = "1"
			want["events"] = "at 5s router-fail r3"
		}
		records := recordsOf(t, out, name)
		assert.Subset(t, records[len(records)-1], want, name)
	}
}
