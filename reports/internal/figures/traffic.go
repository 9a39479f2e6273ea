package figures

import (
	"cmp"
	"slices"
	"strings"

	"gonum.org/v1/plot/plotter"

	"microloop/experiments"
	"microloop/reports/internal/compare"
)

// mostLoads is how many links' loads get a figure.
const mostLoads = 3

// loads draws the busiest links in the case that loads one most, with a curve for each mode.
func loads(g *compare.Group) (list []*figure) {
	worst := mostLoaded(g)
	if worst == nil {
		return nil
	}
	busierFirst := func(a, b experiments.LinkLoad) int { return cmp.Compare(compare.Peak(b), compare.Peak(a)) }
	links := slices.SortedStableFunc(slices.Values(worst.Traffic.Links), busierFirst)
	for _, link := range links[:min(len(links), mostLoads)] {
		list = append(list, linkLoad(g, worst, link))
	}
	return list
}

// mostLoaded returns the valid trial with the highest load on any link, or nil if none has traffic.
func mostLoaded(g *compare.Group) *compare.Trial {
	var worst *compare.Trial
	var highest float64
	for _, t := range g.Trials() {
		peak, measured := compare.PeakLinkLoad.Of(t)
		if !t.Valid || !measured {
			continue
		}
		if worst == nil || peak > highest {
			worst = t
			highest = peak
		}
	}
	return worst
}

// linkLoad draws one link's load in the scenario and repeat of a trial, under each mode.
func linkLoad(g *compare.Group, shown *compare.Trial, link experiments.LinkLoad) *figure {
	points := func(s *compare.Series) (line, marks plotter.XYs) {
		for _, t := range s.Valid() {
			if t.Repeat == shown.Repeat {
				return loadPoints(t, link)
			}
		}
		return nil, nil
	}
	f := curves(g.Only(shown.Scenario), "Time (ms)", "Load (% of capacity)", points)
	fromZero(&f.plot.X, false)
	fromZero(&f.plot.Y, false)
	f.title = "Offered load from " + link.From + " to " + link.To + " in " + shown.Scenario
	return f
}

// loadPoints has none for a link that the trial never used.
func loadPoints(t *compare.Trial, link experiments.LinkLoad) (line, marks plotter.XYs) {
	for _, l := range t.Traffic.Links {
		if l.Link != link.Link || l.From != link.From {
			continue
		}
		for i, load := range l.Load {
			from := float64(i) * t.Traffic.IntervalMS
			percent := 100 * load
			line = append(line, plotter.XY{X: from, Y: percent}, plotter.XY{X: from + t.Traffic.IntervalMS, Y: percent})
			marks = append(marks, plotter.XY{X: from + t.Traffic.IntervalMS/2, Y: percent})
		}
	}
	return line, marks
}

// perPair is the LISF paper's Figure 5 or 7. There is none where every time is 0.
func perPair(g *compare.Group, heading string, of func(experiments.PairTime) float64) *figure {
	means := map[*compare.Series][]float64{}
	moving, flat := apartFromFlat(g, func(s *compare.Series) []float64 {
		means[s] = g.PerPair(s, of)
		return means[s]
	})
	points := func(s *compare.Series) (line, marks plotter.XYs) {
		for i, mean := range means[s] {
			line = append(line, plotter.XY{X: float64(i + 1), Y: mean})
		}
		return line, line
	}
	f := curves(moving, "Disrupted pairs, sorted for each mode", heading, points)
	if f == nil {
		return nil
	}
	f.title = strings.TrimSuffix(heading, " (ms)") + " of each pair"
	f.notes = append(leftOut(g.Series, "Includes"), flat...)
	fromZero(&f.plot.Y, false)
	byPosition(&f.plot.X)
	return f
}
