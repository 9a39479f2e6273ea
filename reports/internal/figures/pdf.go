package figures

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas stands in for gonum's vgpdf, which garbles any letter outside ASCII and embeds its
// whole font in every file. PDF's own operators match vg's one for one.
type pdfCanvas struct {
	doc                *fpdf.Fpdf
	width, height, pen vg.Length
}

func newPDF(width, height vg.Length) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	// The same results should give the same bytes.
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	// fpdf writes into the font's bytes as it picks out the glyphs used.
	doc.AddUTF8FontFromBytes("LiberationSans", "", bytes.Clone(liberationsansregular.TTF))
	doc.AddPage()
	doc.SetFont("LiberationSans", "", labelSize.Points())
	c := &pdfCanvas{doc: doc, width: width, height: height}
	vg.Initialize(c)
	return c
}

func (c *pdfCanvas) bytes() ([]byte, error) {
	var out bytes.Buffer
	err := c.doc.Output(&out)
	return out.Bytes(), err
}

func (c *pdfCanvas) op(name string, operands ...float64) {
	var line []byte
	for _, v := range operands {
		line = fmt.Appendf(line, "%.3f ", v)
	}
	c.doc.RawWriteStr(string(line) + name)
}

func (c *pdfCanvas) Size() (x, y vg.Length) { return c.width, c.height }
func (c *pdfCanvas) Translate(p vg.Point)   { c.op("cm", 1, 0, 0, 1, p.X.Points(), p.Y.Points()) }
func (c *pdfCanvas) Scale(x, y float64)     { c.op("cm", x, 0, 0, y, 0, 0) }
func (c *pdfCanvas) Push()                  { c.op("q") }
func (c *pdfCanvas) Pop()                   { c.op("Q") }
func (c *pdfCanvas) Fill(p vg.Path)         { c.trace(p, "f") }

func (c *pdfCanvas) SetLineWidth(w vg.Length) {
	c.pen = w
	c.op("w", w.Points())
}

// Stroke draws nothing with a pen of no width, where PDF would draw a hairline.
func (c *pdfCanvas) Stroke(p vg.Path) {
	if c.pen > 0 {
		c.trace(p, "S")
	}
}

func (c *pdfCanvas) Rotate(radians float64) {
	sin, cos := math.Sincos(radians)
	c.op("cm", cos, sin, -sin, cos, 0, 0)
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.doc.RawWriteStr(fmt.Sprintf("%.2f %.2f d", pattern, offset))
}

func (c *pdfCanvas) SetColor(shade color.Color) {
	if shade == nil {
		shade = color.Black
	}
	r, g, b, _ := shade.RGBA()
	for _, name := range []string{"rg", "RG"} {
		c.op(name, float64(r)/math.MaxUint16, float64(g)/math.MaxUint16, float64(b)/math.MaxUint16)
	}
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.doc.SetFontSize(face.Font.Size.Points())
	c.doc.Text(at.X.Points(), (c.height - at.Y).Points(), text)
}

func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) {
	c.doc.SetError(errors.New("figures are line art and hold no images"))
}

func (c *pdfCanvas) trace(path vg.Path, paint string) {
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			c.op("m", part.Pos.X.Points(), part.Pos.Y.Points())
		case vg.LineComp:
			c.op("l", part.Pos.X.Points(), part.Pos.Y.Points())
		case vg.CloseComp:
			c.op("h")
		case vg.ArcComp:
			const sides = 16 // Arcs are only ever markers, a few points across.
			for i := range sides + 1 {
				sin, cos := math.Sincos(part.Start + part.Angle*float64(i)/sides)
				c.op("l", part.Pos.X.Points()+cos*part.Radius.Points(), part.Pos.Y.Points()+sin*part.Radius.Points())
			}
		default:
			c.doc.SetError(errors.New("figures hold no curves"))
		}
	}
	c.op(paint)
}
