package figures

import (
	"cmp"
	"maps"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"microloop/reports/internal/compare"
)

// sortedConvergence is the oFIB paper's plot of convergence per link.
func sortedConvergence(g *compare.Group) *figure {
	f := curves(g, "Scenarios, sorted for each mode", compare.Convergence.Heading(), sortedPoints)
	if f != nil {
		f.title = "Convergence of each scenario, as the median of its repeats"
		fromZero(&f.plot.Y, false)
		byPosition(&f.plot.X)
	}
	return f
}

func sortedPoints(s *compare.Series) (line, marks plotter.XYs) {
	for i, v := range slices.Sorted(maps.Values(compare.Convergence.ByScenario(s))) {
		line = append(line, plotter.XY{X: float64(i + 1), Y: v})
	}
	return line, line
}

// cdf takes the worst scenario alone for a measure that does not compare across scenarios.
func cdf(g *compare.Group, m compare.Measure) *figure {
	var notes []string
	if !g.Compares(m) {
		g = g.WorstScenario()
		notes = append(notes, "Only the worst scenario: "+g.Subject()+".")
	}
	moving, flat := apartFromFlat(g, func(s *compare.Series) []float64 { return m.Sample(s.Trials) })
	notes = append(notes, flat...)
	f := curves(moving, m.Heading(), "Trials at or below (%)", func(s *compare.Series) (line, marks plotter.XYs) {
		return cdfPoints(m.Sample(s.Trials))
	})
	if f == nil {
		return nil
	}
	f.title = m.Heading() + ", as a distribution over the valid trials"
	f.notes = leftOut(g.Series, "Includes")
	overloaded := compare.Overloaded(g.Trials())
	withheld := len(overloaded) - len(m.Sample(overloaded))
	if withheld > 0 {
		notes = append(notes, "Leaves out "+compare.Count(withheld, "overloaded trial")+".")
	}
	lacking := compare.Tally(g.Trials()).Valid - len(m.Sample(g.Trials())) - withheld
	if lacking > 0 {
		notes = append(notes, "Leaves out "+compare.Count(lacking, "valid trial")+" that did not measure it.")
	}
	f.notes = append(f.notes, notes...)
	fromZero(&f.plot.X, m.Unit == "")
	fromZero(&f.plot.Y, false)
	return f
}

// apartFromFlat returns a group without the series whose values are all 0, and a note that names those.
// Their curves would lie on an axis, and on each other.
func apartFromFlat(g *compare.Group, values func(*compare.Series) []float64) (moving *compare.Group, notes []string) {
	moving = new(*g)
	moving.Series = nil
	var flat []string
	for _, s := range g.Series {
		if own := values(s); len(own) > 0 && slices.Max(own) == 0 {
			flat = append(flat, s.Label())
		} else {
			moving.Series = append(moving.Series, s)
		}
	}
	if flat != nil {
		notes = append(notes, "It is always 0 under "+compare.List(flat, "and")+", for which no curve is drawn.")
	}
	return moving, notes
}

// flowCDF says whose probes a measure is of, and how finely they were sent.
func flowCDF(g *compare.Group, flow compare.Flow, m compare.Measure) *figure {
	f := cdf(g, m)
	resolutions := flow.Resolution.Sample(g.Trials())
	if f != nil && len(resolutions) > 0 {
		whose := cmp.Or(flow.Name, "The worst flow")
		f.notes = append(f.notes, whose+", accurate to "+m.Format(resolutions.Most())+" ms.")
	}
	return f
}

func cdfPoints(sample compare.Sample) (line, marks plotter.XYs) {
	percent := func(count int) float64 { return 100 * float64(count) / float64(len(sample)) }
	for i, v := range sample {
		line = append(line, plotter.XY{X: v, Y: percent(i)}, plotter.XY{X: v, Y: percent(i + 1)})
		marks = append(marks, plotter.XY{X: v, Y: percent(i + 1)})
	}
	return line, marks
}

func curves(g *compare.Group, xLabel, yLabel string, points func(*compare.Series) (line, marks plotter.XYs)) *figure {
	f := &figure{plot: newPlot(xLabel, yLabel), height: plotHeight, notes: leftOut(g.Series, "Includes")}
	f.record([]string{"Mode", xLabel, yLabel})
	addGrid(f.plot)
	for i, s := range g.Series {
		line, marks := points(s)
		if len(line) == 0 {
			continue
		}
		for _, mark := range marks {
			f.record([]string{s.Label()}, mark.X, mark.Y)
		}
		stroke, glyph := seriesStyle(s)
		f.plot.Add(&plotter.Line{XYs: line, LineStyle: stroke},
			&plotter.Scatter{XYs: staggered(marks, i, len(g.Series)), GlyphStyle: glyph})
		f.key = append(f.key, keyEntry{label(s.Label(), columnWidth-2*sampleWidth), func(c draw.Canvas) {
			middle := c.Center()
			c.StrokeLines(stroke, []vg.Point{{X: c.Min.X, Y: middle.Y}, {X: c.Max.X, Y: middle.Y}})
			c.DrawGlyph(glyph, middle)
		}})
	}
	if len(f.key) == 0 {
		return nil
	}
	return f
}

// staggered keeps a few markers, at other places for each series, so that equal curves all show.
func staggered(marks plotter.XYs, series, of int) plotter.XYs {
	const few = 5
	if len(marks) <= few {
		return marks
	}
	kept := make(plotter.XYs, few)
	for i := range kept {
		kept[i] = marks[(i*of+series)*len(marks)/(few*of)]
	}
	return kept
}
