package reports_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"

	"microloop/internal/testenv"
	"microloop/reports"
)

// awkwardRun has the awkward names as routers, and all of them in the names of the experiment and the network.
func awkwardRun(t *testing.T) reports.Run {
	network := ring(awkward...)
	network.Name = awkwardTitle
	return madeUpRun(t, network, 2, "plain", "ofib", "lisf-pipo", "increments")
}

// svgTexts fails the test unless the figure is well-formed XML.
func svgTexts(t *testing.T, figure string) []string {
	t.Helper()
	var texts []string
	decoder := xml.NewDecoder(strings.NewReader(figure))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		require.NoError(t, err)
		if text, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(text)) > 0 {
			texts = append(texts, string(text))
		}
	}
}

func output(t *testing.T, dir, tool string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, tool), args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return string(out)
}

func TestNamesStayText(t *testing.T) {
	run := awkwardRun(t)
	out := written(t, run)
	t.Run("SVG", func(t *testing.T) {
		assert.Subset(t, svgTexts(t, read(t, out, "figures", "timeline-plain.svg")), awkward)
	})
	t.Run("PDF", func(t *testing.T) {
		assert.Subset(t, strings.Fields(output(t, out, "pdftotext", "figures/timeline-plain.pdf", "-")), awkward)
	})
	t.Run("LaTeX", func(t *testing.T) {
		const caption = `\caption{Times on =1+1 \textless{}/script\textgreater{}` +
			`\textless{}b\textgreater{}x\textless{}/b\textgreater{} a\_b\&c\% Zürich: `
		assert.Contains(t, read(t, out, "summary.tex"), caption)
	})
	t.Run("CSV", func(t *testing.T) {
		record := csvRecords(t, out)[0]
		assert.Equal(t, "'"+awkwardTitle, record["run"])
		assert.Equal(t, "link-down <b>x</b> a_b&c%", record["scenario"])
	})
	t.Run("terminal", func(t *testing.T) {
		assert.Contains(t, summary(t, run), "<b>x</b> ↔ Zürich │ a_b&c%")
	})
}

func TestMarkdownRendersNamesAsText(t *testing.T) {
	names := append([]string{"a|b", "*x*", "[l](u)", "`c`", `back\`, "~~s~~", "&amp;", "www.example.org"}, awkward...)
	var page bytes.Buffer
	source := read(t, written(t, madeUpRun(t, ring(names...), 1, "plain")), "summary.md")
	require.NoError(t, goldmark.New(goldmark.WithExtensions(extension.GFM)).Convert([]byte(source), &page))
	assert.Contains(t, page.String(), "<h1>"+html.EscapeString(awkwardTitle)+"</h1>")
	for _, name := range names {
		assert.Contains(t, page.String(), "<td>"+html.EscapeString(name)+"</td>")
	}
}

func TestControlCharactersAreSpelledOut(t *testing.T) {
	run := oneScenario(t, "plain", "ofib")
	run.Results.Experiment.Name = "two\nlines"
	run.Results.Trials[0].Mode = "\x1b[2J\u202e中"
	run.Results.Trials[1].Fallback = "\x1b]0;title\a"
	out := written(t, run)
	for _, document := range []string{
		summary(t, run),
		read(t, out, "summary.md"),
		read(t, out, "summary.tex"),
		read(t, out, "trials.csv"),
		strings.Join(svgTexts(t, read(t, out, "figures", "cdf-convergence.svg")), " "),
	} {
		assert.False(t, strings.ContainsAny(document, "\x1b\a\u202e"), document)
		assert.NotContains(t, document, "two\nlines")
		assert.Contains(t, document, "U+001B")
	}
}

func TestTablesAndFiguresCompileIntoAPaper(t *testing.T) {
	testenv.Nightly(t)
	var everyLetter []rune
	for c := rune(' '); c < 0x250; c++ {
		everyLetter = append(everyLetter, c)
	}
	run := awkwardRun(t)
	odd := oneScenario(t, "[plain]", "*ofib")
	odd.Results.Trials[0].Variant = string(everyLetter) + " 東京 Москва 🙂"
	out := written(t, run, odd)
	figures, err := filepath.Glob(filepath.Join(out, "figures", "*.pdf"))
	require.NoError(t, err)
	require.Greater(t, len(figures), 12)
	paper := `\documentclass[twocolumn]{article}\usepackage{booktabs,graphicx}\begin{document}\input{summary}` + "\n"
	for _, figure := range figures {
		paper += fmt.Sprintf("\\noindent\\includegraphics[width=\\columnwidth]{figures/%s}\n\n", filepath.Base(figure))
	}
	require.NoError(t, os.WriteFile(filepath.Join(out, "paper.tex"), []byte(paper+`\end{document}`), 0o666))
	log := output(t, out, "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex")
	assert.NotContains(t, log, "pdfTeX warning")

	text := output(t, out, "pdftotext", "paper.pdf", "-")
	for _, want := range []string{
		"Table 1: What these results assume.",
		"Table 2: Times on =1+1 </script><b>x</b>",
		"b&c%",
		"[plain]",
		"[U+6771]",
		"Trials at or below (%)",
	} {
		assert.Contains(t, strings.Join(strings.Fields(text), " "), want)
	}
}
