// Package tables builds a comparison's tables once, and writes them for a terminal, Markdown, LaTeX and CSV.
package tables

import "microloop/reports/internal/compare"

// Table holds plain text, which each writer escapes for its format.
type Table struct {
	Title string
	// Name is that of its file and its label, if it is among the statistics.
	Name string
	// Note says how to read the numbers.
	Note    string
	Columns []Column
	Rows    [][]string
	// Continues marks further columns of the table before.
	Continues bool
}

// Column is a heading. Neighbours that share a Name stand under it together, each with its Part.
type Column struct {
	Name, Part string
	// Words are set to the left, and numbers to the right.
	Words bool
	// attached keeps a column in one table with the one before.
	attached bool
}

// Span is a run of columns under one name.
type Span struct {
	Column
	First, Width int
}

// Spans returns the upper row of headings.
func (t Table) Spans() []Span {
	var spans []Span
	for i, c := range t.Columns {
		if i > 0 && c.Name == t.Columns[i-1].Name {
			spans[len(spans)-1].Width++
		} else {
			spans = append(spans, Span{Column: c, First: i, Width: 1})
		}
	}
	return spans
}

// absent fills a cell for which nothing valid was measured.
const absent = "–"

// field is a column with the way to fill it.
type field[Row any] struct {
	Column
	cell func(Row) string
}

func build[Row any](title, note string, rows []Row, fields []field[Row]) Table {
	t := Table{Title: title, Note: note}
	for _, f := range fields {
		t.Columns = append(t.Columns, f.Column)
	}
	for _, row := range rows {
		cells := make([]string, len(fields))
		for i, f := range fields {
			cells[i] = compare.Printable(f.cell(row))
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

func words[Row any](name string, cell func(Row) string) field[Row] {
	return field[Row]{Column{Name: name, Words: true}, cell}
}

func number[Row any](name, part string, cell func(Row) string) field[Row] {
	return field[Row]{Column{Name: name, Part: part}, cell}
}
