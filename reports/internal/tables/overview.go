package tables

import "microloop/reports/internal/compare"

// mostApart is how many scenarios get a table each. A median of so few would say less.
const mostApart = 4

// Overviews returns a group's tables for a screen: for each kind of event, or for each scenario in
// a comparison that has few. Those of watched pairs and of phases follow the modes'.
func Overviews(s *compare.Comparison, g *compare.Group) []Table {
	return fitAll(overviews(s, g), screenWidth)
}

func overviews(s *compare.Comparison, g *compare.Group) []Table {
	parts := g.ByKind()
	if len(g.Scenarios())*len(s.Groups) <= mostApart {
		parts = byScenario(g)
	}
	var list []Table
	for _, part := range parts {
		list = append(list, overview(part))
		list = append(list, watched(part, isPooled(part))...)
		list = append(list, phases(part)...)
		list = append(list, trafficTables(part)...)
		list = append(list, counts(part)...)
	}
	return list
}

func byScenario(g *compare.Group) (parts []*compare.Group) {
	for _, scenario := range g.Scenarios() {
		parts = append(parts, g.Only(scenario))
	}
	return parts
}

// overview compares the modes in as few columns as the trials allow.
func overview(g *compare.Group) Table {
	pooled := isPooled(g)
	fields := []modeField{mode}
	note := ""
	if pooled {
		fields = append(fields, valid, looping)
	}
	counts := compare.Tally(g.Trials())
	if counts.Invalid > 0 {
		fields = append(fields, invalid)
	}
	if counts.Fallback > 0 {
		fields = append(fields, fallback)
	}
	fields = append(fields, timeFields(pooled, times...)...)
	if g.Has(compare.Worst.Outage) {
		fields = append(fields, outageFields(pooled, "Worst flow", compare.Worst)...)
	}
	if g.Compares(compare.Lost) {
		fields = append(fields, together("Probes", compare.Sample.Total, probes...)...)
		if pooled {
			note = "Times are per valid trial; probes are totals over the valid trials."
		}
	} else {
		fields = append(fields, probedTrials()...)
		note = "Times are per valid trial. Counts of probes do not compare across scenarios, so trials are counted."
	}
	if g.Has(compare.PairTime) {
		name := compare.PairTime.Heading()
		if pooled {
			name = "Mean pair time (ms)"
		}
		fields = append(fields, pairTimeFields(g, name)...)
		if _, shared := g.LikeForLike(compare.PairTime); shared < len(g.Scenarios()) {
			scenarios := compare.Count(shared, "scenario")
			note += "\nPair time is over the " + scenarios + " in which every mode has a valid trial."
		}
	}
	return build(title(g), withOverloadNote(g, note), g.Series, fields)
}

// watched has a table for each watched pair.
func watched(g *compare.Group, pooled bool) (list []Table) {
	for _, flow := range g.Watched() {
		fields := []modeField{mode}
		if pooled {
			fields = append(fields, measuredIn(flow.Disruption, "measured"))
		}
		fields = append(fields, timeFields(pooled, flow.Disruption)...)
		if g.Has(flow.Outage) {
			fields = append(fields, outageFields(pooled, "From packets", flow)...)
		}
		note := withOverloadNote(g, "")
		list = append(list, build("Disruption of "+flow.Name+" on "+title(g), note, g.Series, fields))
	}
	return list
}
