package figures

import (
	"image/color"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"microloop/reports/internal/compare"
)

// Sizes in points. The width is a column of an ACM or IEEE paper.
const (
	columnWidth vg.Length = 240
	plotHeight  vg.Length = 135
	labelSize   vg.Length = 8
	smallSize   vg.Length = 7
)

var (
	black  = color.Gray{}
	grey   = color.Gray{Y: 0x80}
	pale   = color.Gray{Y: 0xe4}
	blue   = color.RGBA{R: 0x00, G: 0x72, B: 0xb2, A: 0xff}
	orange = color.RGBA{R: 0xe6, G: 0x9f, B: 0x00, A: 0xff}
	peach  = color.RGBA{R: 0xf4, G: 0xb6, B: 0x8c, A: 0xff}
)

func seriesStyle(s *compare.Series) (draw.LineStyle, draw.GlyphStyle) {
	look := s.Look()
	stroke := draw.LineStyle{Color: look.Colour, Width: 0.9}
	for _, length := range look.Dashes {
		stroke.Dashes = append(stroke.Dashes, vg.Length(length))
	}
	return stroke, draw.GlyphStyle{Color: look.Colour, Radius: 2.2, Shape: marker{look.Marker, look.Hollow}}
}

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color:   black,
		Handler: text.Plain{Fonts: font.DefaultCache},
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
	}
}

func newPlot(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.X.Label.Text = xLabel
	p.Y.Label.Text = yLabel
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font = textStyle(labelSize).Font
		axis.Tick.Label.Font = textStyle(smallSize).Font
		axis.Label.Padding = 2
		axis.Padding = 2
		axis.Tick.Length = 3
		axis.Tick.Marker = roundTicks{}
	}
	return p
}

func addGrid(p *plot.Plot) {
	grid := plotter.NewGrid()
	grid.Vertical.Color = nil
	grid.Horizontal.Color = pale
	p.Add(grid)
}

// label makes a user's text fit a width, losing its middle, where names differ least. It spells
// out what the font lacks, which would otherwise print as identical boxes.
func label(name string, width vg.Length) string {
	style := textStyle(smallSize)
	face := font.DefaultCache.Lookup(style.Font, smallSize)
	var spelled strings.Builder
	for _, c := range compare.Printable(name) {
		if glyph, err := face.Face.GlyphIndex(nil, c); err != nil || glyph == 0 {
			spelled.WriteString(compare.CodePoint(c))
		} else {
			spelled.WriteRune(c)
		}
	}
	fitted := spelled.String()
	letters := []rune(spelled.String())
	for keep := min(len(letters)/2, int(width)); keep > 0 && style.Width(fitted) > width; keep-- {
		fitted = string(letters[:keep]) + "…" + string(letters[len(letters)-keep:])
	}
	return fitted
}
