package tables

import (
	"gonum.org/v1/gonum/floats/scalar"

	"microloop/reports/internal/compare"
)

// Costs says what each mode asks of the routers, for each kind of event.
func Costs(g *compare.Group) (list []Table) {
	for _, part := range g.ByKind() {
		list = append(list, costs(part)...)
	}
	return list
}

func costs(g *compare.Group) []Table {
	const note = "Messages and writes are means per valid trial, without hellos; " +
		"own messages are those that the mode adds to the protocol. " +
		"Segments is the longest list that a route pushes. " +
		"State is the most FIB entries that one router held beyond a route for each destination."
	mean := func(m compare.Measure, name, part string) modeField {
		return number(name, part, func(s *compare.Series) string {
			return cell(m, s.Trials, func(sample compare.Sample) float64 { return scalar.Round(sample.Mean(), 9) })
		})
	}
	state := statistic(compare.ExtraEntries, "entries", compare.Sample.Most)
	state.Name = "State"
	fields := []modeField{
		mode,
		mean(compare.Flooding, "Messages", "flooding"),
		mean(compare.OwnMessages, "Messages", "own"),
		mean(compare.Writes, "FIB writes", ""),
		statistic(compare.Segments, "", compare.Sample.Most),
		state,
	}
	return []Table{build("Costs on "+title(g), note, g.Series, fields)}
}
