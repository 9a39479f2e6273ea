package figures

import (
	"bytes"
	"encoding/csv"
	"image/color"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"microloop/internal/display"
	"microloop/reports/internal/compare"
)

// figure is a plot with its key above, where that cannot cover data.
type figure struct {
	plot   *plot.Plot
	height vg.Length
	key    []keyEntry
	// The caption is the title and then the notes. It goes beside the figure, so that an author can change it.
	title string
	notes []string
	// data has what is drawn, as rows under a header.
	data [][]string
}

func (f *figure) caption() string {
	return compare.Printable(strings.Join(append([]string{f.title + "."}, f.notes...), " "))
}

// record adds a row of data: some texts, and then some numbers.
func (f *figure) record(texts []string, numbers ...float64) {
	var row []string
	for _, text := range texts {
		row = append(row, display.Cell(compare.Printable(text)))
	}
	for _, number := range numbers {
		row = append(row, strconv.FormatFloat(scalar.Round(number, 9), 'f', -1, 64))
	}
	f.data = append(f.data, row)
}

func (f *figure) csv() ([]byte, error) {
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(f.data)
	return out.Bytes(), err
}

func (f *figure) text() ([]byte, error) { return []byte(f.caption() + "\n"), nil }

type keyEntry struct {
	name   string
	sample func(draw.Canvas)
}

const (
	lineHeight  vg.Length = 9.5
	sampleWidth vg.Length = 16
	margin      vg.Length = 2
)

func (f *figure) svg() ([]byte, error) {
	canvas := vgsvg.New(columnWidth, f.fullHeight())
	f.draw(draw.New(canvas))
	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	// Arial and Helvetica have the same widths, and far more readers have one of them.
	return bytes.ReplaceAll(out.Bytes(), []byte(`"font-family:Liberation Sans;`),
		[]byte(`"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)), err
}

func (f *figure) pdf() ([]byte, error) {
	canvas := newPDF(columnWidth, f.fullHeight())
	f.draw(draw.New(canvas))
	return canvas.bytes()
}

func (f *figure) fullHeight() vg.Length {
	_, keyHeight := f.flowKey()
	return keyHeight + f.height + 3*margin
}

// flowKey sets the entries as words on lines. It returns each one's offset from the top left.
func (f *figure) flowKey() (places []vg.Point, height vg.Length) {
	x := columnWidth
	for _, entry := range f.key {
		width := sampleWidth + margin + textStyle(smallSize).Width(entry.name)
		if x+width > columnWidth-margin {
			x = margin
			height += lineHeight
		}
		places = append(places, vg.Point{X: x, Y: height})
		x += width + 3*margin
	}
	return places, height
}

func (f *figure) draw(c draw.Canvas) {
	fill(c, color.White, c.Rectangle)
	style := textStyle(smallSize)
	style.YAlign = draw.YCenter
	places, keyHeight := f.flowKey()
	for i, entry := range f.key {
		corner := vg.Point{X: places[i].X, Y: c.Max.Y - places[i].Y}
		box := vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: sampleWidth, Y: smallSize})}
		entry.sample(draw.Canvas{Canvas: c.Canvas, Rectangle: box})
		c.FillText(style, vg.Point{X: box.Max.X + margin, Y: corner.Y + smallSize/2}, entry.name)
	}
	f.plot.Draw(draw.Crop(c, margin, -2*margin, margin, -keyHeight-2*margin))
}

func fill(c draw.Canvas, colour color.Color, box vg.Rectangle) {
	c.SetColor(colour)
	c.Fill(box.Path())
}

// bar is a filled box with an outline, which keeps pale ones visible in print.
func bar(c draw.Canvas, colour color.Color, box vg.Rectangle) {
	fill(c, colour, box)
	c.SetLineStyle(draw.LineStyle{Color: black, Width: 0.3})
	c.Stroke(box.Path())
}

func barKey(name string, colour color.Color) keyEntry {
	return keyEntry{name, func(c draw.Canvas) { bar(c, colour, draw.Crop(c, 6, 0, 0.5, -0.5).Rectangle) }}
}

// painter draws in a plot's data area, given the way from data to points.
type painter func(c draw.Canvas, at func(x, y float64) vg.Point)

func (paint painter) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	paint(c, func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} })
}
