package figures

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"microloop/reports/internal/compare"
)

// harm sets each mode's disruption against its convergence time. The best lie at the bottom left.
func harm(g *compare.Group) *figure {
	standings, scenarios := g.Standings()
	if scenarios == 0 {
		return nil
	}
	const xLabel, yLabel = "Convergence (ms)", "Disruption (ms)"
	f := &figure{plot: newPlot(xLabel, yLabel), height: plotHeight + 3*vg.Length(len(standings))}
	f.title = "The worst pair's disruption against convergence time, as means for each mode"
	f.notes = append(leftOut(g.Series, "Includes"), unshared(g, scenarios)...)
	f.record([]string{"Mode", xLabel, yLabel, compare.LoopTime.Heading()})
	for _, s := range standings {
		f.record([]string{s.Label()}, s.ConvergenceMS, s.DisruptionMS, s.LoopMS)
		// The names need room beside the outermost points.
		const room = 1.1
		f.plot.X.Max = max(f.plot.X.Max, room*s.ConvergenceMS)
		f.plot.Y.Max = max(f.plot.Y.Max, room*s.DisruptionMS)
	}
	fromZero(&f.plot.X, false)
	fromZero(&f.plot.Y, false)
	f.plot.Y.Tick.Marker = plot.ConstantTicks(roundTicks{}.Ticks(0, f.plot.Y.Max))
	// Modes that do no harm would otherwise lie on the axis, with no room for names below them.
	f.plot.Y.Min = -f.plot.Y.Max * (0.04 + min(0.2, 0.012*float64(len(standings))))
	addGrid(f.plot)
	f.plot.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		var spots []*spot
		for _, s := range standings {
			spots = addToSpots(spots, s.Series, at(s.ConvergenceMS, s.DisruptionMS))
		}
		placeNames(spots, c.Rectangle)
		for _, s := range spots {
			s.draw(c)
		}
	}))
	return f
}
