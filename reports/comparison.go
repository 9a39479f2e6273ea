package reports

import (
	"io"
	"slices"
	"time"

	"microloop/experiments"
	"microloop/internal/display"
	"microloop/internal/suggest"
	"microloop/reports/internal/compare"
	"microloop/reports/internal/tables"
)

// CompareOptions says what counts as worse, and how it is written.
type CompareOptions struct {
	// Measures chooses among convergence_ms, loop_ms, disruption_ms, pair_ms and cut_off.pairs. None means all.
	Measures []string
	// Tolerance is how far a scenario's mean time may rise. Nil means 0, or 16 ms on the wall clock.
	Tolerance *time.Duration
	JSON      bool
}

// Compare writes the paired differences between two runs, and reports whether any scenario got worse. One also
// does if a trial of it becomes invalid, or breaks a guarantee.
func Compare(w io.Writer, before, after *experiments.Results, opts CompareOptions) (worse bool, err error) {
	judged, err := chooseMeasures(opts.Measures)
	if err != nil {
		return false, err
	}
	tolerance := -1.0
	if opts.Tolerance != nil {
		tolerance = max(0, float64(*opts.Tolerance)/float64(time.Millisecond))
	}
	shift, err := compare.ShiftBetween(before, after, judged, tolerance)
	if err != nil {
		return false, err
	}
	if opts.JSON {
		return shift.Worse != nil, tables.ShiftJSON(w, shift)
	}
	return shift.Worse != nil, display.Show(w, func(w io.Writer) error { return tables.ShiftText(w, shift) })
}

func chooseMeasures(fields []string) ([]compare.Judged, error) {
	var known []string
	for _, m := range compare.AllJudged {
		known = append(known, m.Field)
	}
	for _, field := range fields {
		if err := suggest.OneOf("a measure", field, known...); err != nil {
			return nil, err
		}
	}
	isChosen := func(m compare.Judged) bool { return len(fields) == 0 || slices.Contains(fields, m.Field) }
	return compare.Filter(compare.AllJudged, isChosen), nil
}
