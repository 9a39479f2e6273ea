package figures

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"microloop/experiments"
	"microloop/reports/internal/compare"
)

func group(mode string, trials ...experiments.Trial) *compare.Group {
	s := &compare.Series{Run: &compare.Run{}, Mode: mode}
	for i := range trials {
		s.Trials = append(s.Trials, &compare.Trial{Trial: &trials[i]})
	}
	return &compare.Group{Series: []*compare.Series{s}}
}

// bars draws a plot, and returns the left, right and height of each bar in the axes' units.
func bars(t *testing.T, f *figure) (found [][]float64) {
	require.NotNil(t, f)
	var tape recorder.Canvas
	canvas := draw.NewCanvas(&tape, columnWidth, f.height)
	f.plot.BackgroundColor = nil
	f.plot.Draw(canvas)
	area := f.plot.DataCanvas(canvas)
	size := area.Size()
	x := f.plot.X
	y := f.plot.Y
	toX := func(at vg.Length) float64 { return x.Min + (x.Max-x.Min)*float64((at-area.Min.X)/size.X) }
	for _, action := range tape.Actions {
		if fill, ok := action.(*recorder.Fill); ok {
			low := fill.Path[0].Pos
			high := fill.Path[2].Pos
			height := (y.Max - y.Min) * float64((high.Y-low.Y)/size.Y)
			found = append(found, []float64{toX(low.X), toX(high.X), height})
		}
	}
	return found
}

func assertBars(t *testing.T, want [][]float64, f *figure) {
	t.Helper()
	got := bars(t, f)
	require.Len(t, got, len(want))
	for i := range want {
		assert.InDeltaSlice(t, want[i], got[i], 1e-6)
	}
}

func TestRanksCountOnlyTrialsThatWereOrdered(t *testing.T) {
	ordered := func(rank int) experiments.Trial { return experiments.Trial{Valid: true, MaxRank: rank} }
	trials := []experiments.Trial{
		ordered(1),
		ordered(3),
		ordered(3),
		ordered(3),
		{Valid: true, Fallback: "unprotected"},
		{MaxRank: 9},
	}
	assertBars(t, [][]float64{{0.6, 1.4, 25}, {2.6, 3.4, 75}}, ranks(group("ofib-timers", trials...)))
	assert.Nil(t, ranks(group("plain", trials...)))
}

func TestRatiosStackTheMeansOfTrialsThatHaveThem(t *testing.T) {
	trial := func(valid bool, pairs int, ratios experiments.Ratios) experiments.Trial {
		return experiments.Trial{Valid: valid, AffectedPairs: pairs, ConvergenceMS: 1, Ratios: ratios}
	}
	g := group("plain",
		trial(true, 1, experiments.Ratios{Delivery: 0.6, Drop: 0.4}),
		trial(true, 9, experiments.Ratios{Delivery: 0.8, Loop: 0.2}),
		trial(true, 0, experiments.Ratios{Delivery: 1}),
		trial(false, 1, experiments.Ratios{Loop: 1}))
	assertBars(t, [][]float64{{0, 70, 0.7}, {70, 90, 0.7}, {90, 100, 0.7}}, lisfRatios(g))
}

// The slow mode delivers for more of its own convergence time, and yet loses more.
func TestASlowModeCannotDiluteItsLoss(t *testing.T) {
	modes := func(plain, slow experiments.Trial) *compare.Group {
		plain.Valid = true
		slow.Valid = true
		return &compare.Group{Series: append(group("plain", plain).Series, group("plsn", slow).Series...)}
	}
	times := func(drop, discard, loop float64) experiments.Trial {
		measured := func(ms float64) experiments.Optional { return experiments.Optional{Value: ms, Measured: true} }
		return experiments.Trial{PairMS: experiments.PairTimes{
			Drop:    measured(drop),
			Discard: measured(discard),
			Loop:    measured(loop),
		}}
	}
	recorded := modes(times(600, 0, 400), times(1500, 200, 0))
	assertBars(t, [][]float64{{0, 0.6, 0.7}, {0.6, 1, 0.7}, {0, 1.5, 0.7}, {1.5, 1.7, 0.7}}, pairTimes(recorded))

	ratios := func(convergence float64, r experiments.Ratios) experiments.Trial {
		return experiments.Trial{AffectedPairs: 10, ConvergenceMS: convergence, Ratios: r}
	}
	derived := modes(
		ratios(200, experiments.Ratios{Delivery: 0.5, Drop: 0.3, Loop: 0.2}),
		ratios(1000, experiments.Ratios{Delivery: 0.83, Drop: 0.17}))
	assertBars(t, [][]float64{{0, 0.6, 0.7}, {0.6, 1, 0.7}, {0, 1.7, 0.7}}, pairTimes(derived))
}

func TestCurves(t *testing.T) {
	trial := func(scenario string, ms float64) experiments.Trial {
		return experiments.Trial{Valid: true, Scenario: scenario, ConvergenceMS: ms}
	}
	invalid := experiments.Trial{Scenario: "z"}
	s := group("plain", trial("x", 30), trial("x", 50), trial("y", 10), trial("y", 10), invalid).Series[0]
	sorted, _ := sortedPoints(s)
	assert.Equal(t, plotter.XYs{{X: 1, Y: 10}, {X: 2, Y: 30}}, sorted)
	_, steps := cdfPoints(compare.Convergence.Sample(s.Trials))
	assert.Equal(t, plotter.XYs{{X: 10, Y: 25}, {X: 10, Y: 50}, {X: 30, Y: 75}, {X: 50, Y: 100}}, steps)
}
