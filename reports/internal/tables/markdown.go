package tables

import (
	"bytes"
	"fmt"
	"strings"

	"microloop/reports/internal/compare"
)

const documentReasons = 10

// Markdown returns summary.md, with GitHub's tables.
func Markdown(s *compare.Comparison) []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "# %s\n\n", markdownText(s.Title()))
	if broken, found := BrokenNote(s, documentReasons); found {
		fmt.Fprintf(&out, "**%s**\n\n", markdownText(broken.Text))
		for _, detail := range broken.Details {
			fmt.Fprintf(&out, "- %s\n", markdownText(detail))
		}
		fmt.Fprintln(&out)
	}
	for _, r := range s.Runs {
		fmt.Fprintf(&out, "Run: %s.\n\n", markdownText(Provenance(r)))
	}
	for _, note := range Notes(s, documentReasons) {
		fmt.Fprintf(&out, "**%s**\n\n", markdownText(note.Text))
		for _, detail := range note.Details {
			fmt.Fprintf(&out, "- Under %s\n", markdownText(detail))
		}
		if len(note.Details) > 0 {
			fmt.Fprintln(&out)
		}
	}
	for _, t := range Events(s) {
		markdownTable(&out, t)
	}
	for _, g := range s.Groups {
		for _, t := range Statistics(g) {
			markdownTable(&out, t)
		}
	}
	if loops := Loops(s); len(loops.Rows) > 0 {
		markdownTable(&out, loops)
	}
	return append(bytes.TrimRight(out.Bytes(), "\n"), '\n')
}

func markdownTable(out *bytes.Buffer, t Table) {
	fmt.Fprintf(out, "## %s\n\n", markdownText(t.Title))
	line := func(cells []string) {
		for _, cell := range cells {
			fmt.Fprintf(out, "| %s ", markdownText(cell))
		}
		fmt.Fprintln(out, "|")
	}
	var header []string
	rule := "|"
	for _, c := range t.Columns {
		header = append(header, strings.TrimSuffix(c.Name+", "+c.Part, ", "))
		if c.Words {
			rule += "---|"
		} else {
			rule += "--:|"
		}
	}
	line(header)
	fmt.Fprintln(out, rule)
	for _, row := range t.Rows {
		line(row)
	}
	fmt.Fprintln(out)
	if t.Note != "" {
		fmt.Fprintf(out, "%s\n\n", markdownText(t.Note))
	}
}

// Entities stand for the characters of HTML, since not every Markdown honours a backslash there.
var markdownEscapes = strings.NewReplacer(
	`&`, `&amp;`, `<`, `&lt;`, `>`, `&gt;`, `\`, `\\`, "`", "\\`", `*`, `\*`, `_`, `\_`, `~`, `\~`,
	`[`, `\[`, `]`, `\]`, `|`, `\|`, `#`, `\#`, `$`, `\$`, `@`, `\@`, `://`, `\://`, `www.`, `www\.`)

// markdownText is safe anywhere but at the start of a line.
func markdownText(text string) string { return markdownEscapes.Replace(compare.Printable(text)) }
