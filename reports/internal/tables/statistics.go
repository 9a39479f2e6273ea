package tables

import (
	"slices"
	"strings"

	"microloop/reports/internal/compare"
)

// Statistics returns the tables for a paper, for each group and kind of event. Each has a name of its own.
func Statistics(s *compare.Comparison) []Table {
	list := Events(s)
	for _, part := range s.Parts() {
		g := part.Group
		names := compare.Slugs{}
		for _, t := range slices.Concat(
			timeStatistics(g),
			costs(g),
			probeStatistics(g),
			outageStatistics(g),
			pairTimeStatistics(g),
			watched(g, true),
			phases(g),
			trafficTables(g),
			counts(g),
			differences(g),
			attempts(g),
		) {
			subject, _, _ := strings.Cut(t.Title, " on "+g.Label())
			t.Name = part.Prefix + names.Fresh(subject)
			list = append(list, t)
		}
	}
	return list
}

func timeStatistics(g *compare.Group) []Table {
	notes := append([]string{"Median and 95th percentile of the valid trials."}, compare.Disconnected(g.Trials())...)
	note := strings.Join(notes, " ")
	fields := append([]modeField{mode, valid, invalid, fallback, looping}, timeFields(true, times...)...)
	return []Table{build("Times on "+title(g), note, g.Series, fields)}
}

func probeStatistics(g *compare.Group) (list []Table) {
	if len(g.Scenarios()) > mostApart {
		const note = "The valid trials in which any probe was sent, looped or lost. " +
			"Counts of probes do not compare across scenarios."
		fields := append([]modeField{mode}, probedTrials()...)
		return []Table{build("Probes on "+title(g), withOverloadNote(g, note), g.Series, fields)}
	}
	fields := []modeField{mode, statistic(compare.Sent, "total", compare.Sample.Total)}
	for _, m := range []compare.Measure{compare.Looped, compare.Lost} {
		fields = append(fields, statistic(m, "total", compare.Sample.Total))
		fields = append(fields, spread(m)...)
	}
	const note = "Total, median and 95th percentile of the valid trials that sent probes."
	for _, part := range byScenario(g) {
		list = append(list, build("Probes on "+title(part), withOverloadNote(part, note), part.Series, fields))
	}
	return list
}

func outageStatistics(g *compare.Group) []Table {
	if !g.Has(compare.Worst.Outage) {
		return nil
	}
	const note = "The time for which its probes were lost, " +
		"and for which they were lost, reordered or late, which is RFC 6413's loss-of-connectivity period. " +
		"Both are accurate to the resolution. Only FIB writes that a probe witnessed were audited."
	fields := []modeField{mode, measuredIn(compare.Worst.Outage, "measured")}
	fields = append(fields, outageFields(true, "", compare.Worst)...)
	fields = append(fields, statistic(compare.Witnessed, "least", compare.Sample.Least))
	return []Table{build("Worst flow on "+title(g), withOverloadNote(g, note), g.Series, fields)}
}

func pairTimeStatistics(g *compare.Group) []Table {
	if !g.Has(compare.PairTime) {
		return nil
	}
	const note = "Disrupted time summed over all pairs. " +
		"Means are over the scenarios in which every mode has a valid trial."
	fields := []modeField{mode, measuredIn(compare.PairTime, "measured")}
	fields = append(fields, spread(compare.PairTime)...)
	fields = append(fields, pairTimeFields(g, "Mean by cause (ms)")...)
	return []Table{build("Pair time on "+title(g), note, g.Series, fields)}
}
