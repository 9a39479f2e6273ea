package display

import (
	"io"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"
	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/tw"
)

const (
	// border is what a column takes beside its text.
	border = 3
	// narrowestWords is the least to which a column of words is wrapped, before the table is continued below.
	narrowestWords = 16
)

var alignments = map[byte]tw.Align{'l': tw.AlignLeft, 'r': tw.AlignRight}

// column has its heading as its first cell.
type column struct {
	align byte
	cells []string
	width int
}

// Grid draws a table. Align has an l for each column of words, and an r for each of numbers. Where a terminal is too
// narrow, the words are wrapped, and then the table goes on below with its first column again.
func Grid(w io.Writer, align string, header []string, rows [][]string) error {
	columns := make([]column, len(header))
	for i, heading := range header {
		c := column{align: align[i], cells: []string{heading}}
		for _, row := range rows {
			c.cells = append(c.cells, row[i])
		}
		columns[i] = c
	}
	width := Width(w)
	if width == 0 {
		return draw(w, columns)
	}
	for i := range columns {
		columns[i].measure()
	}
	for _, part := range split(columns, width) {
		if err := draw(w, narrowed(part, width)); err != nil {
			return err
		}
	}
	return nil
}

func (c *column) measure() {
	for line := range strings.SplitSeq(strings.Join(c.cells, "\n"), "\n") {
		c.width = max(c.width, runewidth.StringWidth(line))
	}
}

func (c column) least() int {
	if c.align == 'l' {
		return min(c.width, narrowestWords)
	}
	return c.width
}

func total(columns []column, of func(column) int) int {
	sum := 1
	for _, c := range columns {
		sum += of(c) + border
	}
	return sum
}

// split repeats the columns that name a row: the first, and a second of words if numbers follow it.
func split(columns []column, width int) (parts [][]column) {
	labels := 1
	if len(columns) > 2 && columns[1].align == 'l' && columns[2].align == 'r' {
		labels = 2
	}
	part := slices.Clone(columns[:labels])
	for _, c := range columns[labels:] {
		if len(part) > labels && total(append(part, c), column.least) > width {
			parts = append(parts, part)
			part = slices.Clone(columns[:labels])
		}
		part = append(part, c)
	}
	return append(parts, part)
}

// narrowed takes from the widest columns of words until the table fits.
func narrowed(columns []column, width int) []column {
	spare := func(c column) int { return c.width - c.least() }
	for total(columns, func(c column) int { return c.width }) > width {
		widest := 0
		for i, c := range columns {
			if spare(c) > spare(columns[widest]) {
				widest = i
			}
		}
		if spare(columns[widest]) == 0 {
			break
		}
		columns[widest].width--
	}
	for i, c := range columns {
		columns[i].cells = nil
		for _, cell := range c.cells {
			// A word that is too long for its column is broken too.
			columns[i].cells = append(columns[i].cells, runewidth.Wrap(Wrap(cell, c.width), c.width))
		}
	}
	return columns
}

func draw(w io.Writer, columns []column) error {
	cells := tw.CellConfig{Formatting: tw.CellFormatting{AutoFormat: tw.Off, AutoWrap: tw.WrapNone}}
	rows := make([][]string, len(columns[0].cells))
	for _, c := range columns {
		cells.Alignment.PerColumn = append(cells.Alignment.PerColumn, alignments[c.align])
		for i, cell := range c.cells {
			rows[i] = append(rows[i], cell)
		}
	}
	table := tablewriter.NewTable(w,
		tablewriter.WithConfig(tablewriter.Config{Header: cells, Row: cells}),
		tablewriter.WithHeaderAutoWrap(tw.WrapNone),
		tablewriter.WithRowAutoWrap(tw.WrapNone),
		tablewriter.WithTrimSpace(tw.Off),
	)
	table.Header(rows[0])
	if err := table.Bulk(rows[1:]); err != nil {
		return err
	}
	return table.Render()
}
