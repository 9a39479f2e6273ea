package tables

import (
	"slices"
	"strconv"

	"microloop/reports/internal/study"
)

type modeField = field[*study.Series]

var (
	times    = []study.Measure{study.Convergence, study.LoopTime, study.Disruption}
	mode     = words("Mode", (*study.Series).Label)
	valid    = counted("valid", func(c study.Counts) int { return c.Valid })
	invalid  = counted("invalid", func(c study.Counts) int { return c.Invalid })
	fallback = counted("fell back", func(c study.Counts) int { return c.Fallback })
	looping  = counted("looped", func(c study.Counts) int { return c.Looping })
)

func counted(part string, of func(study.Counts) int) modeField {
	return number("Trials", part, func(s *study.Series) string { return strconv.Itoa(of(study.Tally(s.Trials))) })
}

func statistic(m study.Measure, part string, of func(study.Sample) float64) modeField {
	return number(m.Heading(), part, func(s *study.Series) string {
		sample := m.Sample(s.Trials)
		if len(sample) == 0 {
			return absent
		}
		return m.Format(of(sample))
	})
}

func spread(m study.Measure) []modeField {
	return []modeField{statistic(m, "median", study.Sample.Median), statistic(m, "p95", study.Sample.P95)}
}

func title(g *study.Group) string { return g.Label() + ": " + g.Subject() }

// Overview compares the modes in as few columns as the trials allow.
func Overview(g *study.Group) Table {
	pooled := slices.ContainsFunc(g.Series, func(s *study.Series) bool { return len(s.Trials) > 1 })
	fields, note := []modeField{mode}, ""
	if pooled {
		fields = append(fields, valid, looping)
		note = "Times are per valid trial; probes are totals over the valid trials."
	}
	for _, f := range []modeField{invalid, fallback} {
		if slices.ContainsFunc(g.Series, func(s *study.Series) bool { return f.cell(s) != "0" }) {
			fields = append(fields, f)
		}
	}
	for _, m := range slices.Concat(times, g.Watched()) {
		if pooled {
			fields = append(fields, spread(m)...)
		} else {
			f := statistic(m, m.Unit, study.Sample.Median)
			f.Name = m.Name
			fields = append(fields, f)
		}
	}
	for _, m := range []study.Measure{study.Sent, study.Looped, study.Lost} {
		f := statistic(m, m.Key, study.Sample.Total)
		f.Name = "Probes"
		fields = append(fields, f)
	}
	return build(title(g), note, g.Series, fields)
}

// Statistics returns the tables for a paper. Their columns do not depend on the trials.
func Statistics(g *study.Group) []Table {
	timeFields := []modeField{mode, valid, invalid, fallback, looping}
	for _, m := range times {
		timeFields = append(timeFields, spread(m)...)
	}
	probeFields := []modeField{mode, statistic(study.Sent, "total", study.Sample.Total)}
	for _, m := range []study.Measure{study.Looped, study.Lost} {
		probeFields = append(append(probeFields, statistic(m, "total", study.Sample.Total)), spread(m)...)
	}
	list := []Table{
		build("Times on "+title(g), "Median and 95th percentile of the valid trials.", g.Series, timeFields),
		build("Probes on "+title(g), "Total, median and 95th percentile of the valid trials that sent probes.",
			g.Series, probeFields),
	}
	for _, m := range g.Watched() {
		list = append(list, build("Disruption of "+m.Name+" on "+title(g), "", g.Series,
			append([]modeField{mode}, spread(m)...)))
	}
	if t := Differences(g); len(t.Rows) > 0 {
		list = append(list, t)
	}
	return list
}

// Differences sets each mode against the baseline. It has no rows without repeats.
func Differences(g *study.Group) Table {
	type row struct {
		study.Difference
		series  *study.Series
		measure study.Measure
	}
	var rows []row
	for _, s := range g.Series {
		for _, m := range slices.Concat(times, []study.Measure{study.Lost}) {
			if d, ok := g.Difference(s, m); ok {
				rows = append(rows, row{d, s, m})
			}
		}
	}
	return build("Difference from "+study.Baseline+" on "+title(g),
		"Trials are paired by scenario and repeat. The interval covers the variation between repeats.",
		rows, []field[row]{
			words("Mode", func(r row) string { return r.series.Label() }),
			words("Measure", func(r row) string { return r.measure.Heading() }),
			number("Pairs", "", func(r row) string { return strconv.Itoa(r.Pairs) }),
			number("Mean", "", func(r row) string { return r.measure.Format(r.Mean) }),
			number("95% interval", "from", func(r row) string { return r.measure.Format(r.Low) }),
			number("95% interval", "to", func(r row) string { return r.measure.Format(r.High) }),
		})
}
