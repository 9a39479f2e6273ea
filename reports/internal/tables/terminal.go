package tables

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"microloop/internal/display"
	"microloop/reports/internal/compare"
)

const (
	terminalReasons = 3
	widestTable     = 110
)

// Terminal writes the broken guarantees, the comparison of the modes, the loops, the timing and the notes.
func Terminal(w io.Writer, s *compare.Comparison) error {
	return display.Show(w, func(w io.Writer) error {
		text, err := summary(s, display.Width(w))
		if err == nil {
			_, err = w.Write(text)
		}
		return err
	})
}

// summary takes the terminal's width, or 0 for none.
func summary(s *compare.Comparison, width int) ([]byte, error) {
	if len(s.Trials) == 0 {
		return []byte("There are no trials.\n"), nil
	}
	list := Events(s)
	for _, g := range s.Groups {
		list = append(list, fitAll(overviews(s, g), cmp.Or(width, screenWidth))...)
	}
	out := display.Screen{Width: width}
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
	for _, sentence := range Assumptions(s) {
		fmt.Fprintln(&out, display.Wrap(sentence, cmp.Or(width, screenWidth)))
	}
	return append(bytes.TrimRight(out.Bytes(), "\n"), '\n'), nil
}

func printNote(out io.Writer, note Note) {
	fmt.Fprintln(out, note.Text)
	for _, detail := range note.Details {
		fmt.Fprintln(out, "  "+detail)
	}
}

// drawLoops gives way to a list where long names would make a table that the terminal breaks up.
func drawLoops(out *display.Screen, s *compare.Comparison) error {
	loops := Loops(s)
	if len(loops.Rows) == 0 {
		switch {
		case slices.ContainsFunc(s.Trials, compare.LoopedWhileCutOff):
			fmt.Fprintln(out, "No loop for any pair that stays connected.")
		case compare.Tally(s.Trials).Valid > 0:
			fmt.Fprintln(out, "No loop in any valid trial.")
		}
		return nil
	}
	var drawn bytes.Buffer
	if err := drawTable(&drawn, loops); err != nil {
		return err
	}
	text := drawn.String()
	if border, _, _ := strings.Cut(text, "\n"); len([]rune(border)) > cmp.Or(out.Width, widestTable) {
		text = loopList(s)
	}
	fmt.Fprintf(out, "%s\n%s\n", loops.Title, text)
	return nil
}

// drawTable gives each span one cell, which keeps the table narrow.
func drawTable(out io.Writer, t Table) error {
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
