package reports_test

import (
	"io/fs"
	"os"
	"path"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/experiments"
	"microloop/reports"
)

// partlyOverloaded has two scenarios, of which the first is overloaded. All that grows with the
// length of an overloaded trial is set to the given number.
func partlyOverloaded(t *testing.T, grown int) reports.Run {
	run := madeUpRun(t, numberedRing(4), 2, "plain", "ofib")
	run.Results.Trials = run.Results.Trials[:8]
	for i := range run.Results.Trials {
		trial := &run.Results.Trials[i]
		trial.Replay = ""
		if trial.Scenario != run.Results.Trials[0].Scenario {
			setLosses(trial, 3)
			continue
		}
		setLosses(trial, grown*(i+1))
		trial.Traffic.Overload = experiments.Overload{From: "r1", To: "r2", Load: 1.25, LossMbps: 2.5}
	}
	return run
}

func setLosses(trial *experiments.Trial, n int) {
	ms := experiments.Optional{Value: float64(n), Measured: true}
	trial.Packets.Lost = n
	trial.Packets.LostBy.Queue = n
	trial.Packets.LastLossMS = ms.Value
	trial.Packets.OutageMS = ms
	trial.Packets.ImpairedMS = ms
	trial.AddedDelayMS = ms.Value
	trial.Watched = []experiments.PairDisruption{
		{Source: "r0", Destination: "r2", Measured: true, OutageMS: ms, ImpairedMS: ms},
	}
	trial.Retries = []string{"late"}
	trial.Attempts = []experiments.Attempt{{Packets: trial.Packets}}
	trial.Traffic = experiments.Carried{
		IntervalMS:            10,
		Sent:                  9000,
		Lost:                  n,
		QueueDrops:            n,
		BystandersSent:        5000,
		BystandersLost:        n,
		BystandersMeanDelayMS: ms,
		BystandersMaxDelayMS:  ms,
	}
}

func TestTheLossesOfAnOverloadedTrialReachOnlyTheCSVFiles(t *testing.T) {
	short := partlyOverloaded(t, 0)
	long := partlyOverloaded(t, 777)
	long.Dir = short.Dir
	assert.Equal(t, summary(t, short), summary(t, long))

	shortOut := written(t, short)
	longOut := written(t, long)
	var differing []string
	err := fs.WalkDir(os.DirFS(longOut), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && read(t, shortOut, name) != read(t, longOut, name) {
			differing = append(differing, path.Base(name))
		}
		return err
	})
	require.NoError(t, err)
	assert.Equal(t, []string{"attempts.csv", "trials.csv", "watched.csv"}, differing)

	markdown := read(t, longOut, "summary.md")
	assert.Contains(t, markdown, "| ofib | r1 to r2 | 2 | 125.0 | 2.5 | 2.5 |")
	assert.Contains(t, markdown, "| ofib | 18000 | – | – | 10000 | – | – |")
	assert.Contains(t, markdown, "| ofib | 18000 | 6 | 6 | 10000 | 6 | 3.0 |", "the other scenario still compares")
	assert.Contains(t, read(t, longOut, "summary.tex"), "leave out 4 overloaded trials")
	assert.Contains(t, read(t, longOut, "figures", "cdf-outage.txt"), "Leaves out 4 overloaded trials")
}
