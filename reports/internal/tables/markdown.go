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
	fmt.Fprintf(&out, "# %s\n\n", MarkdownText(s.Title()))
	if broken, found := BrokenNote(s, documentReasons); found {
		fmt.Fprintf(&out, "**%s**\n\n", MarkdownText(broken.Text))
		for _, detail := range broken.Details {
			fmt.Fprintf(&out, "- %s\n", MarkdownText(detail))
		}
		fmt.Fprintln(&out)
	}
	for _, r := range s.Runs {
		fmt.Fprintf(&out, "Run: %s.\n\n", MarkdownText(Provenance(r)))
	}
	for _, sentence := range Assumptions(s) {
		fmt.Fprintf(&out, "%s\n\n", MarkdownText(sentence))
	}
	for _, note := range Notes(s, documentReasons) {
		fmt.Fprintf(&out, "**%s**\n\n", MarkdownText(note.Text))
		for _, detail := range note.Details {
			fmt.Fprintf(&out, "- Under %s\n", MarkdownText(detail))
		}
		if len(note.Details) > 0 {
			fmt.Fprintln(&out)
		}
	}
	for _, t := range Statistics(s) {
		markdownTable(&out, t)
	}
	if loops := Loops(s); len(loops.Rows) > 0 {
		markdownTable(&out, loops)
	}
	return append(bytes.TrimRight(out.Bytes(), "\n"), '\n')
}

func markdownTable(out *bytes.Buffer, t Table) {
	fmt.Fprintf(out, "## %s\n\n", MarkdownText(t.Title))
	line := func(cells []string) {
		for _, cell := range cells {
			fmt.Fprintf(out, "| %s ", MarkdownText(cell))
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
		fmt.Fprintf(out, "%s\n\n", MarkdownText(t.Note))
	}
}

// Entities stand for the characters of HTML, since not every Markdown honours a backslash there.
var markdownEscapes = strings.NewReplacer(
	`&`, `&amp;`, `<`, `&lt;`, `>`, `&gt;`, `\`, `\\`, "`", "\\`", `*`, `\*`, `_`, `\_`, `~`, `\~`,
	`[`, `\[`, `]`, `\]`, `|`, `\|`, `#`, `\#`, `$`, `\$`, `@`, `\@`, `://`, `\://`, `www.`, `www\.`)

// MarkdownText makes text safe anywhere but at the start of a line.
func MarkdownText(text string) string { return markdownEscapes.Replace(compare.Printable(text)) }
