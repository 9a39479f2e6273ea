package tables

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"

	"microloop/reports/internal/compare"
)

// LaTeX returns summary.tex: floats to \input into a document that loads booktabs.
func LaTeX(s *compare.Comparison) []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "%% %s\n", latexText(s.Title()))
	for _, r := range s.Runs {
		fmt.Fprintf(&out, "%% %s\n", latexText(Provenance(r)))
	}
	fmt.Fprintln(&out, `% Needs \usepackage{booktabs}.`)
	if broken, found := BrokenNote(s, documentReasons); found {
		latexNote(&out, broken)
	}
	if assumed := Assumptions(s); assumed != nil {
		latexNote(&out, Note{Text: "What these results assume.", Details: assumed})
	}
	for _, t := range Statistics(s) {
		latexTable(&out, t)
	}
	return out.Bytes()
}

// Files returns each table of summary.tex as a file of its own, by name.
func Files(s *compare.Comparison) map[string][]byte {
	files := map[string][]byte{}
	var head bytes.Buffer
	for _, sentence := range Assumptions(s) {
		fmt.Fprintf(&head, "%% %s\n", latexText(sentence))
	}
	fmt.Fprintln(&head, `% Needs \usepackage{booktabs}.`)
	for _, t := range Statistics(s) {
		out := bytes.NewBuffer(bytes.Clone(head.Bytes()))
		latexTable(out, t)
		files[t.Name+".tex"] = out.Bytes()
	}
	return files
}

// latexNote sets the details as paragraphs, since a tabular would not break their lines.
func latexNote(out *bytes.Buffer, note Note) {
	fmt.Fprint(out, "\n\\begin{table*}[tp]\n\\footnotesize\n")
	fmt.Fprintf(out, "\\caption{%s}\n\\smallskip\\raggedright\n", latexText(note.Text))
	for _, detail := range note.Details {
		fmt.Fprintf(out, "%s\\par\n", latexText(detail))
	}
	fmt.Fprint(out, "\\end{table*}\n")
}

func latexTable(out *bytes.Buffer, t Table) {
	var align, rules string
	var names, parts []string
	for _, c := range t.Columns {
		parts = append(parts, latexText(c.Part))
		if c.Words {
			align += "l"
		} else {
			align += "r"
		}
	}
	for _, span := range t.Spans() {
		name := latexText(span.Name)
		if span.Width > 1 {
			name = fmt.Sprintf(`\multicolumn{%d}{c}{%s}`, span.Width, name)
			rules += fmt.Sprintf(`\cmidrule(lr){%d-%d}`, span.First+1, span.First+span.Width)
		}
		names = append(names, name)
	}
	line := func(cells []string) { fmt.Fprintf(out, "%s \\\\\n", strings.Join(cells, " & ")) }
	fmt.Fprintf(out, "\n\\begin{table*}[tp]\n\\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}\n")
	fmt.Fprintf(out, "\\caption{%s}\n", latexText(strings.TrimSpace(t.Title+". "+t.Note)))
	fmt.Fprintf(out, "\\label{tab:%s}\n\\smallskip\n", t.Name)
	fmt.Fprintf(out, "\\begin{tabular}{@{}%s@{}}\n\\toprule\n", align)
	line(names)
	fmt.Fprintln(out, rules)
	line(parts)
	fmt.Fprintln(out, `\midrule`)
	for _, row := range t.Rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = latexText(cell)
			if size, negative := strings.CutPrefix(cell, "-"); negative && !t.Columns[i].Words {
				cells[i] = "$-$" + size
			}
		}
		line(cells)
	}
	fmt.Fprint(out, "\\bottomrule\n\\end{tabular}\n\\end{table*}\n")
}

// Braces keep [ and * from being read as options of the \\ that ends the row before.
var latexEscapes = map[rune]string{
	'\\': `\textbackslash{}`,
	'{':  `\{`,
	'}':  `\}`,
	'$':  `\$`,
	'&':  `\&`,
	'#':  `\#`,
	'%':  `\%`,
	'_':  `\_`,
	'~':  `\textasciitilde{}`,
	'^':  `\textasciicircum{}`,
	'<':  `\textless{}`,
	'>':  `\textgreater{}`,
	'|':  `\textbar{}`,
	'"':  `\texttt{\char34}`,
	'`':  "{`}",
	'[':  `{[}`,
	']':  `{]}`,
	'*':  `{*}`,
	'–':  `--`,
}

// latinLetter matches, once decomposed, the letters that pdflatex sets without any package.
var latinLetter = regexp.MustCompile(`^([A-Za-z][\x{300}-\x{304}\x{306}-\x{308}\x{30a}-\x{30c}\x{327}]|[ßæÆœŒøØłŁı])$`)

func latexText(text string) string {
	var out strings.Builder
	var last rune
	for _, c := range norm.NFC.String(compare.Printable(text)) {
		if c == last && strings.ContainsRune("-',", c) {
			out.WriteString("{}") // Two of these would join into another sign.
		}
		last = c
		switch {
		case latexEscapes[c] != "":
			out.WriteString(latexEscapes[c])
		case c < 0x80, c < 0x180 && latinLetter.MatchString(norm.NFD.String(string(c))):
			out.WriteRune(c)
		default:
			out.WriteString(latexText(compare.CodePoint(c)))
		}
	}
	return out.String()
}
