package figures

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"microloop/reports/internal/compare"
)

// marker draws any of the shapes, filled or hollow. gonum has too few for fifteen modes.
type marker struct {
	shape  compare.Marker
	hollow bool
}

// outline is a shape with some corners around a circle.
type outline struct {
	corners int
	// turn is the angle of the first corner in degrees, and size the circle's radius beside the marker's.
	turn, size float64
	// inner, unless 0, is the radius of a further corner between every two.
	inner float64
}

var outlines = map[compare.Marker]outline{
	compare.Circle:   {corners: 16, size: 1},
	compare.Square:   {corners: 4, turn: 45, size: 1.25},
	compare.Triangle: {corners: 3, turn: 90, size: 1.35},
	compare.Wedge:    {corners: 3, turn: -90, size: 1.35},
	compare.Diamond:  {corners: 4, size: 1.25},
	compare.Star:     {corners: 5, turn: 90, size: 1.5, inner: 0.65},
	compare.Cross:    {corners: 4, turn: 45, size: 1.6, inner: 0.55},
	compare.Plus:     {corners: 4, size: 1.6, inner: 0.55},
}

func (m marker) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, centre vg.Point) {
	o := outlines[m.shape]
	var path vg.Path
	corner := func(place, radius float64) {
		sin, cos := math.Sincos((o.turn + 360*place/float64(o.corners)) * math.Pi / 180)
		at := centre.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(style.Radius * vg.Length(radius)))
		if path == nil {
			path.Move(at)
		} else {
			path.Line(at)
		}
	}
	for i := range o.corners {
		corner(float64(i), o.size)
		if o.inner > 0 {
			corner(float64(i)+0.5, o.inner)
		}
	}
	path.Close()
	c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: 0.6})
	if m.hollow {
		c.Stroke(path)
	} else {
		c.Fill(path)
	}
}
