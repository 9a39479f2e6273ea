package figures

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"microloop/reports/internal/compare"
)

// stack is a mode's bar, in parts.
type stack struct {
	name  string
	parts []float64
}

// pairTimes compares modes by their disrupted time itself, which a slow mode cannot dilute.
func pairTimes(g *compare.Group) *figure {
	causes, fromRatios := g.PairCauses()
	var keys []string
	var scenarios int
	parts := map[*compare.Series][]float64{}
	for _, m := range causes {
		var means map[*compare.Series]float64
		means, scenarios = g.LikeForLike(m)
		for s, mean := range means {
			parts[s] = append(parts[s], mean)
		}
		keys = append(keys, m.Key)
	}
	if scenarios == 0 {
		return nil
	}
	var stacks []stack
	for _, s := range g.Series {
		if parts[s] != nil {
			stacks = append(stacks, stack{s.Label(), parts[s]})
		}
	}
	colours := []color.Color{orange, blue, black}
	if fromRatios {
		colours = []color.Color{orange, black}
	}
	f := stacked(g, "Disrupted time summed over pairs, mean (s)", keys, colours, inSeconds(stacks))
	f.notes = append(f.notes, unshared(g, scenarios)...)
	if !slices.ContainsFunc(stacks, func(s stack) bool { return floats.Sum(s.parts) > 0 }) {
		f.notes = append(f.notes, "It is 0 under every mode, so there are no bars.")
	}
	if fromRatios {
		f.notes = append(f.notes, "Worked back from the ratios, where the results have no pair_ms.")
	}
	return f
}

// inSeconds keeps the labels of the axis short on a large network.
func inSeconds(stacks []stack) []stack {
	for _, s := range stacks {
		floats.Scale(0.001, s.parts)
	}
	return stacks
}

// lisfRatios is the LISF paper's split of the convergence time.
func lisfRatios(g *compare.Group) *figure {
	var stacks []stack
	for _, s := range g.Series {
		if mean, ok := s.MeanRatios(); ok {
			stacks = append(stacks, stack{s.Label(), []float64{100 * mean.Delivery, 100 * mean.Drop, 100 * mean.Loop}})
		}
	}
	if len(stacks) == 0 {
		return nil
	}
	keys := []string{"delivery", "drop", "loop"}
	colours := []color.Color{pale, orange, black}
	f := stacked(g, "Share of each mode's own convergence time (%)", keys, colours, stacks)
	f.plot.X.Max = 100
	f.notes = append(f.notes, "The LISF paper's definition. It flatters a mode that converges slowly.")
	// Shares of a few percent cannot be told apart by eye, so they are written out where there is room.
	f.plot.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		style := textStyle(smallSize)
		percent := compare.Measure{}.Format
		style.YAlign = draw.YCenter
		for row, s := range stacks {
			delivery := s.parts[0]
			drop := s.parts[1]
			loop := s.parts[2]
			if delivery > 60 {
				text := fmt.Sprintf("drop %s%%, loop %s%%", percent(drop), percent(loop))
				c.FillText(style, at(2, -float64(row)), text)
			}
		}
	}))
	return f
}

func stacked(g *compare.Group, xLabel string, keys []string, colours []color.Color, stacks []stack) *figure {
	f := &figure{
		plot:   newPlot(xLabel, ""),
		height: 26 + 13*vg.Length(len(stacks)),
		notes:  leftOut(g.Series, "Includes"),
	}
	f.title = xLabel
	f.record(append([]string{"Mode"}, keys...))
	for i, key := range keys {
		f.key = append(f.key, barKey(key, colours[i]))
	}
	var names []string
	for _, s := range stacks {
		names = append(names, label(s.name, columnWidth/3))
		f.record([]string{s.name}, s.parts...)
		f.plot.X.Max = max(f.plot.X.Max, floats.Sum(s.parts))
	}
	f.plot.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for row, s := range stacks {
			x := 0.0
			y := -float64(row)
			for i, part := range s.parts {
				if part > 0 {
					bar(c, colours[i], vg.Rectangle{Min: at(x, y-0.35), Max: at(x+part, y+0.35)})
				}
				x += part
			}
		}
	}))
	fromZero(&f.plot.X, false)
	nameRows(&f.plot.Y, names)
	return f
}
