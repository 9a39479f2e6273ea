package tables

import (
	"slices"
	"unicode/utf8"
)

// screenWidth is the most characters that a table for a screen takes where the width is not known.
const screenWidth = 120

func fitAll(list []Table, width int) (fitted []Table) {
	for _, t := range list {
		fitted = append(fitted, t.fit(width)...)
	}
	return fitted
}

// fit continues a table that is too wide in further ones, which repeat its first columns of words.
func (t Table) fit(width int) []Table {
	labels := slices.IndexFunc(t.Columns, func(c Column) bool { return !c.Words })
	var parts []Table
	// The part that is being filled has the columns [from, to).
	from := labels
	to := labels
	for end := labels + 1; end <= len(t.Columns); end++ {
		if !t.canBreakBefore(end) {
			continue
		}
		if to > from && t.columns(labels, from, end).width() > width {
			parts = append(parts, t.columns(labels, from, to))
			from = to
		}
		to = end
	}
	parts = append(parts, t.columns(labels, from, to))
	for i := range parts {
		parts[i].Title = t.Title
		parts[i].Continues = i > 0
	}
	parts[len(parts)-1].Note = t.Note
	return parts
}

// canBreakBefore keeps together the columns under one name, and those that are attached.
func (t Table) canBreakBefore(column int) bool {
	if column == len(t.Columns) {
		return true
	}
	next := t.Columns[column]
	return !next.attached && next.Name != t.Columns[column-1].Name
}

// columns returns the first few, and a range of the others.
func (t Table) columns(first, from, to int) Table {
	part := Table{Columns: slices.Concat(t.Columns[:first], t.Columns[from:to])}
	for _, row := range t.Rows {
		part.Rows = append(part.Rows, slices.Concat(row[:first], row[from:to]))
	}
	return part
}

func (t Table) width() int {
	total := len("|")
	for _, span := range t.Spans() {
		var widest int
		for _, line := range append(spanLines(t, span), span.Name) {
			widest = max(widest, utf8.RuneCountInString(line))
		}
		total += widest + len("  |")
	}
	return total
}
