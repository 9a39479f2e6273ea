package figures

import (
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"microloop/internal/routing"
	"microloop/reports/internal/compare"
	"microloop/router"
)

func ranks(g *compare.Group) *figure {
	maxRank := func(t *compare.Trial) int { return t.MaxRank }
	return histogram(g, routing.Ranks, "Highest oFIB rank in the trial", maxRank)
}

func metricSteps(g *compare.Group) *figure {
	steps := func(t *compare.Trial) int { return t.MetricSteps }
	return histogram(g, routing.MetricSteps, "Metrics set in the trial (all directions, final ones included)", steps)
}

// shares returns the percentage of trials with each value, among the valid ones in which the
// mechanism ran.
func shares(s *compare.Series, value func(*compare.Trial) int) map[int]float64 {
	trials := compare.Filter(s.Valid(), func(t *compare.Trial) bool { return t.Fallback == "" })
	percent := map[int]float64{}
	for _, t := range trials {
		percent[value(t)] += 100 / float64(len(trials))
	}
	return percent
}

// figureOf also knows a driver's second mode, by its name, since a report needs no driver.
func figureOf(mode string) routing.Figure {
	if strings.HasSuffix(mode, routing.ByPlanSuffix) {
		return routing.MetricSteps
	}
	return router.Descriptions().Named(mode).Figure
}

func histogram(g *compare.Group, suits routing.Figure, xLabel string, value func(*compare.Trial) int) *figure {
	series := compare.Filter(g.Series, func(s *compare.Series) bool {
		return figureOf(s.Mode) == suits
	})
	f := &figure{plot: newPlot(xLabel, "Trials (%)"), height: plotHeight, notes: leftOut(series, "Leaves out")}
	addGrid(f.plot)
	series = compare.Filter(series, func(s *compare.Series) bool { return len(shares(s, value)) > 0 })
	if len(series) == 0 {
		return nil
	}
	f.title = xLabel
	f.record([]string{"Mode", xLabel, "Trials (%)"})
	width := 0.8 / float64(len(series))
	for i, s := range series {
		percent := shares(s, value)
		colour := s.Look().Colour
		highest := 0
		for _, v := range slices.Sorted(maps.Keys(percent)) {
			highest = v
			f.plot.Y.Max = max(f.plot.Y.Max, percent[v])
			f.record([]string{s.Label()}, float64(v), percent[v])
		}
		f.plot.X.Max = max(f.plot.X.Max, float64(highest)+0.5)
		f.key = append(f.key, barKey(label(s.Label(), columnWidth-2*sampleWidth), colour))
		f.plot.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
			for _, v := range slices.Sorted(maps.Keys(percent)) {
				left := float64(v) - 0.4 + float64(i)*width
				bar(c, colour, vg.Rectangle{Min: at(left, 0), Max: at(left+width, percent[v])})
			}
		}))
	}
	fromZero(&f.plot.Y, false)
	f.plot.X.Min = -0.5
	f.plot.X.Tick.Marker = roundTicks{whole: true}
	return f
}
