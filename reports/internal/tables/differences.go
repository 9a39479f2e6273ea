package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"microloop/reports/internal/compare"
)

// Differences sets each mode against the baseline, for each kind of event that has several pairs.
func Differences(g *compare.Group) (list []Table) {
	for _, part := range g.ByKind() {
		list = append(list, differences(part)...)
	}
	return list
}

// paired is a row of differences.
type paired struct {
	compare.Difference
	label   string
	measure compare.Measure
}

const pairedNote = "Better, equal and worse count the pairs, and p is that of the exact two-sided sign test. " +
	"The interval is Student's t at 99.9%, which covers at least 95% on skewed data. " +
	"It covers the variation between repeats, and there is none where too few pairs vary."

func differences(g *compare.Group) []Table {
	var rows []paired
	others := []compare.Measure{compare.Lost, compare.Worst.Outage, compare.PairTime}
	measures := compare.Filter(slices.Concat(times, others), g.Compares)
	for _, s := range g.Series {
		for _, m := range measures {
			if d, ok := g.Difference(s, m); ok {
				rows = append(rows, paired{d, s.Label(), m})
			}
		}
	}
	if len(rows) == 0 {
		return nil
	}
	baseline := cmp.Or(g.Series[0].Run.Names[compare.Baseline], compare.Baseline)
	note := withOverloadNote(g, "Trials are paired by scenario and repeat. "+pairedNote)
	return []Table{build("Difference from "+baseline+" on "+title(g), note, rows, pairedFields)}
}

var pairedFields = []field[paired]{
	words("Mode", func(r paired) string { return r.label }),
	words("Measure", func(r paired) string { return r.measure.Heading() }),
	number("Mean", "", func(r paired) string { return r.measure.Format(r.Mean) }),
	number("99.9% interval", "from", func(r paired) string { return r.bound(r.Low) }),
	number("99.9% interval", "to", func(r paired) string { return r.bound(r.High) }),
	number("Pairs", "better", func(r paired) string { return strconv.Itoa(r.Better) }),
	number("Pairs", "equal", func(r paired) string { return strconv.Itoa(r.Equal) }),
	number("Pairs", "worse", func(r paired) string { return strconv.Itoa(r.Worse) }),
	number("p", "", paired.chance),
}

func (r paired) bound(value float64) string {
	if !r.HasInterval {
		return absent
	}
	return r.measure.Format(value)
}

func (r paired) chance() string {
	// No p is 0, although a small one can be rounded to that.
	const least = 1e-300
	p, isTested := r.P()
	switch {
	case !isTested:
		return absent
	case p < least:
		return fmt.Sprint("<", least)
	}
	return strconv.FormatFloat(p, 'g', 2, 64)
}
