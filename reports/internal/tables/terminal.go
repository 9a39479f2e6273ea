package tables

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"microloop/internal/display"
	"microloop/reports/internal/compare"
)

const (
	terminalReasons = 3
	widestTable     = 110
)

// Terminal returns the broken guarantees, the comparison of the modes, the loops and the notes.
func Terminal(s *compare.Comparison) ([]byte, error) {
	if len(s.Trials) == 0 {
		return []byte("There are no trials.\n"), nil
	}
	list := Events(s)
	for _, g := range s.Groups {
		list = append(list, Overviews(s, g)...)
	}
	var out bytes.Buffer
	if broken, found := BrokenNote(s, terminalReasons); found {
		printNote(&out, broken)
		fmt.Fprintln(&out)
	}
	list = append(list, Attempts(s)...)
	for i, t := range list {
		if !t.Continues {
			fmt.Fprintln(&out, compare.Printable(t.Title))
		}
		if err := drawTable(&out, t); err != nil {
			return nil, err
		}
		// A note that several tables share is printed once, under the last of them.
		later := list[i+1:]
		comesAgain := slices.ContainsFunc(later, func(other Table) bool { return other.Note == t.Note })
		if t.Note != "" && !comesAgain {
			fmt.Fprintln(&out, t.Note)
		}
		if len(later) == 0 || !later[0].Continues {
			fmt.Fprintln(&out)
		}
	}
	if err := drawLoops(&out, s); err != nil {
		return nil, err
	}
	for _, note := range Notes(s, terminalReasons) {
		printNote(&out, note)
	}
	return append(bytes.TrimRight(out.Bytes(), "\n"), '\n'), nil
}

func printNote(out *bytes.Buffer, note Note) {
	fmt.Fprintln(out, note.Text)
	for _, detail := range note.Details {
		fmt.Fprintln(out, "  "+detail)
	}
}

// drawLoops gives way to a list where long names would make a table that the terminal breaks up.
func drawLoops(out *bytes.Buffer, s *compare.Comparison) error {
	loops := Loops(s)
	if len(loops.Rows) == 0 {
		if compare.Tally(s.Trials).Valid > 0 {
			fmt.Fprintln(out, "No loop in any valid trial.")
		}
		return nil
	}
	var drawn bytes.Buffer
	if err := drawTable(&drawn, loops); err != nil {
		return err
	}
	text := drawn.String()
	if border, _, _ := strings.Cut(text, "\n"); len([]rune(border)) > widestTable {
		text = loopList(s)
	}
	fmt.Fprintf(out, "%s\n%s\n", loops.Title, text)
	return nil
}

// drawTable gives each span one cell, which keeps the table narrow.
func drawTable(out *bytes.Buffer, t Table) error {
	var header []string
	var align string
	rows := make([][]string, len(t.Rows))
	for _, span := range t.Spans() {
		lines := spanLines(t, span)
		header = append(header, strings.TrimSpace(compare.Printable(span.Name)+"\n"+lines[0]))
		for i := range rows {
			rows[i] = append(rows[i], lines[i+1])
		}
		if span.Words {
			align += "l"
		} else {
			align += "r"
		}
	}
	return display.Grid(out, align, header, rows)
}

// spanLines returns the parts' headings and then each row, with the span's columns lined up.
func spanLines(t Table, span Span) []string {
	lines := make([]string, len(t.Rows)+1)
	for c := span.First; c < span.First+span.Width; c++ {
		cells := []string{t.Columns[c].Part}
		width := 0
		for _, row := range t.Rows {
			cells = append(cells, row[c])
		}
		if span.Width == 1 {
			return cells
		}
		for _, cell := range cells {
			width = max(width, len([]rune(cell)))
		}
		if c > span.First {
			width += 2
		}
		for i, cell := range cells {
			lines[i] += fmt.Sprintf("%*s", width, cell)
		}
	}
	return lines
}
