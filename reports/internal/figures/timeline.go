package figures

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"microloop/reports/internal/compare"
	"microloop/reports/internal/playback"
)

const (
	mostRows            = 20
	rowHeight vg.Length = 10
)

// stroke is one thing on a timeline, and the way to draw it between two points of a row.
type stroke struct {
	name string
	// keyLength is how long it is drawn in the key.
	keyLength vg.Length
	paint     func(c draw.Canvas, from, to vg.Point)
}

// strokes is in the order of drawing, the largest first.
var strokes = []stroke{
	{"in a loop", 10, func(c draw.Canvas, from, to vg.Point) { fill(c, peach, band(from, to, rowHeight)) }},
	{"hold-down", 10, func(c draw.Canvas, from, to vg.Point) { fill(c, grey, band(from, to, 2.5)) }},
	{"waiting", 10, func(c draw.Canvas, from, to vg.Point) { fill(c, grey, band(from, to, 0.7)) }},
	{"FIB write", 0, func(c draw.Canvas, from, to vg.Point) { fill(c, black, band(from, to, 4.5)) }},
	{"LSP", 0, glyphs(draw.GlyphStyle{Color: blue, Radius: 1.8, Shape: draw.RingGlyph{}})},
	{"SPF done", 0, glyphs(draw.GlyphStyle{Color: blue, Radius: 2.2, Shape: draw.PyramidGlyph{}})},
	{"completion", 0, glyphs(draw.GlyphStyle{Color: black, Radius: 2.6, Shape: draw.CrossGlyph{}})},
	{"message", 0, glyphs(draw.GlyphStyle{Color: black, Radius: 2.6, Shape: draw.PlusGlyph{}})},
	{"metric set", 0, glyphs(draw.GlyphStyle{Color: black, Radius: 2.4, Shape: draw.SquareGlyph{}})},
}

// markStrokes names the stroke for each kind of mark that is drawn, other than a state.
var markStrokes = map[string]string{
	playback.FIB:        "FIB write",
	playback.LSP:        "LSP",
	playback.SPF:        "SPF done",
	playback.Completion: "completion",
	playback.Message:    "message",
	playback.Metric:     "metric set",
}

// strokeName is empty for an activity that is not drawn.
func strokeName(a playback.Activity) string {
	switch {
	case a.Kind != playback.State:
		return markStrokes[a.Kind]
	case a.AtRest:
		return ""
	case a.HoldDown:
		return "hold-down"
	}
	return "waiting"
}

func band(from, to vg.Point, height vg.Length) vg.Rectangle {
	const thinnest = 0.7
	return vg.Rectangle{
		Min: vg.Point{X: from.X, Y: from.Y - height/2},
		Max: vg.Point{X: max(to.X, from.X+thinnest), Y: from.Y + height/2},
	}
}

func glyphs(style draw.GlyphStyle) func(draw.Canvas, vg.Point, vg.Point) {
	return func(c draw.Canvas, from, _ vg.Point) { c.DrawGlyphNoClip(style, from) }
}

// stretch is where a stroke goes.
type stretch struct {
	row          int
	fromMS, toMS float64
}

func stretches(p *playback.Playback, rows []int, endMS float64) map[string][]stretch {
	byName := map[string][]stretch{}
	add := func(name string, router int, fromMS, toMS float64) {
		row := slices.Index(rows, router)
		inView := toMS >= 0 && fromMS <= endMS
		if row >= 0 && inView {
			byName[name] = append(byName[name], stretch{row: row, fromMS: max(fromMS, 0), toMS: min(toMS, endMS)})
		}
	}
	for _, l := range p.Loops {
		for _, r := range l.Routers {
			add("in a loop", r, l.StartMS, l.EndMS)
		}
	}
	for _, a := range p.Activities {
		add(strokeName(a), a.Router, a.AtMS, a.UntilMS)
	}
	return byName
}

// timeline has a row for each of the first routers. An invalid trial gets no figure.
func timeline(p *playback.Playback, rows []int) *figure {
	t := p.Trial
	if !t.Valid {
		return nil
	}
	rows = rows[:min(len(rows), mostRows)]
	f := &figure{plot: newPlot("Time from the first event (ms)", ""), height: 26 + rowHeight*vg.Length(len(rows))}
	alone := &compare.Series{Trials: []*compare.Trial{t}}
	f.notes = leftOut([]*compare.Series{alone}, "Shows")
	f.title = "What each router does in " + t.Scenario + " under " + t.Series.Label()
	f.record([]string{"Router", "Activity", "From (ms)", "To (ms)"})
	routers := t.Group.Topology.Routers
	if len(rows) < len(routers) {
		note := fmt.Sprintf("The %d of %d routers that loop longest or write most.", len(rows), len(routers))
		f.notes = append(f.notes, note)
	}
	var names []string
	for _, r := range rows {
		names = append(names, label(routers[r].Name, columnWidth/3))
	}
	f.plot.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for row := range rows {
			fill(c, pale, band(at(0, -float64(row)), at(f.plot.X.Max, -float64(row)), 0.3))
		}
	}))
	endMS := p.EndMS
	if t.ConvergenceMS > 0 {
		endMS = 1.05 * t.ConvergenceMS // What follows, such as the cut of a drained link, changes no route.
	}
	byName := stretches(p, rows, endMS)
	for _, s := range strokes {
		if len(byName[s.name]) > 0 {
			f.addStroke(s, byName[s.name])
		}
		for _, place := range byName[s.name] {
			f.record([]string{routers[rows[place.row]].Name, s.name}, place.fromMS, place.toMS)
		}
	}
	f.plot.X.Min = 0
	f.plot.X.Max = endMS
	nameRows(&f.plot.Y, names)
	return f
}

func (f *figure) addStroke(s stroke, places []stretch) {
	f.key = append(f.key, keyEntry{s.name, func(c draw.Canvas) {
		end := vg.Point{X: c.Max.X - margin, Y: c.Center().Y}
		s.paint(c, end.Sub(vg.Point{X: s.keyLength}), end)
	}})
	f.plot.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, place := range places {
			s.paint(c, at(place.fromMS, -float64(place.row)), at(place.toMS, -float64(place.row)))
		}
	}))
}
