package figures

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"microloop/reports/internal/compare"
	"microloop/reports/internal/tables"
)

// mostFirst is how many figures the index puts before the others.
const mostFirst = 6

// index returns index.md, which has every figure's caption, and says which few to look at first.
func index(s *compare.Comparison, all map[string]*figure) []byte {
	var out bytes.Buffer
	list := func(heading string, names []string) {
		if len(names) > 0 {
			fmt.Fprintf(&out, "\n## %s\n\n", heading)
		}
		for _, name := range names {
			fmt.Fprintf(&out, "- [%s](%[1]s.pdf): %s\n", name, tables.MarkdownText(all[name].caption()))
		}
	}
	fmt.Fprintf(&out, "# Figures of %s\n\n", tables.MarkdownText(s.Title()))
	fmt.Fprintln(&out, "Each figure is a PDF and an SVG. The CSV of its name has its data, and the TXT its caption.")
	for _, sentence := range tables.Assumptions(s) {
		fmt.Fprintf(&out, "\n%s\n", tables.MarkdownText(sentence))
	}
	first := firstFew(s, all)
	isFirst := func(name string) bool { return slices.Contains(first, name) }
	list("Look at these first", first)
	list("The others", slices.DeleteFunc(slices.Sorted(maps.Keys(all)), isFirst))
	return out.Bytes()
}

// firstFew takes the overview of every kind of event before any further figure of one.
func firstFew(s *compare.Comparison, all map[string]*figure) (names []string) {
	parts := s.Parts()
	for _, kind := range []string{Harm, "ratios", "cdf-" + compare.LoopTime.Key, "timeline-" + compare.Baseline} {
		for _, part := range parts {
			if all[part.Prefix+kind] != nil && len(names) < mostFirst {
				names = append(names, part.Prefix+kind)
			}
		}
	}
	return names
}
