package tables

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"microloop/experiments"
	"microloop/reports/internal/compare"
)

// mostSetbacks is how many scenarios a terminal lists.
const mostSetbacks = 40

// ShiftText writes the differences that are not all 0, and the scenarios that got worse.
func ShiftText(w io.Writer, s *compare.Shift) error {
	list := shiftTables(s)
	for _, t := range list {
		fmt.Fprintln(w, compare.Printable(t.Title))
		if err := drawTable(w, t); err != nil {
			return err
		}
	}
	if list == nil {
		fmt.Fprintf(w, "No difference in %s of trials.\n", compare.Count(s.Pairs, "pair"))
	} else {
		fmt.Fprintf(w, "Differences are after less before. Measures without any are left out. %s\n\n", pairedNote)
	}
	printSetbacks(w, s)
	printUnpaired(w, s.OnlyBefore, "earlier")
	printUnpaired(w, s.OnlyAfter, "later")
	if s.Invalid > 0 {
		fmt.Fprintf(w, "Left out, with an invalid trial: %s.\n", compare.Count(s.Invalid, "pair"))
	}
	if s.OnWallClock {
		fmt.Fprintln(w, "Some trials ran on the wall clock, where no two runs are quite alike; see --tolerance.")
	}
	return nil
}

func shiftTables(s *compare.Shift) (list []Table) {
	var titles []string
	rows := map[string][]paired{}
	for _, row := range s.Rows {
		if row.Better+row.Worse > 0 {
			title := "Differences on " + row.Of.Group.Label() + ": " + row.Of.Kind
			titles = append(titles, title)
			rows[title] = append(rows[title], paired{row.Difference, row.Of.Mode, row.Measure})
		}
	}
	for _, title := range compare.Distinct(titles) {
		list = append(list, build(title, "", rows[title], pairedFields))
	}
	return list
}

func scenarioOf(t *compare.Trial) string {
	return t.Scenario + " under " + t.Mode + " on " + t.Group.Label()
}

func printSetbacks(w io.Writer, s *compare.Shift) {
	var scenarios []string
	ways := map[string][]string{}
	for _, setback := range s.Worse {
		way := setback.Reason
		if way == "" {
			way = fmt.Sprintf("%s from %v to %v", setback.Field, tidy(setback.Before), tidy(setback.After))
		}
		scenarios = append(scenarios, scenarioOf(setback.Of))
		ways[scenarioOf(setback.Of)] = append(ways[scenarioOf(setback.Of)], way)
	}
	scenarios = compare.Distinct(scenarios)
	fmt.Fprintf(w, "Scenarios, each under one mode: %d worse, %d better.\n", len(scenarios), s.Better)
	for _, scenario := range scenarios[:min(len(scenarios), mostSetbacks)] {
		fmt.Fprintf(w, "  worse: %s\n", compare.Printable(scenario))
		fmt.Fprintf(w, "    %s\n", compare.Printable(strings.Join(ways[scenario], "; ")))
	}
	if len(scenarios) > mostSetbacks {
		fmt.Fprintf(w, "  and %d more, which --json lists\n", len(scenarios)-mostSetbacks)
	}
}

// tidy keeps the microseconds, so that a small change does not look like none.
func tidy(value float64) string { return strconv.FormatFloat(math.Round(value*1000)/1000, 'f', -1, 64) }

func printUnpaired(w io.Writer, trials []*compare.Trial, run string) {
	if len(trials) > 0 {
		fmt.Fprintf(w, "Left out, as only the %s run has them: %s, such as %s.\n",
			run, compare.Count(len(trials), "trial"), compare.Printable(scenarioOf(trials[0])))
	}
}

type shiftJSON struct {
	Pairs       int              `json:"pairs"`
	Invalid     int              `json:"invalid_pairs"`
	OnlyBefore  int              `json:"only_before"`
	OnlyAfter   int              `json:"only_after"`
	Differences []differenceJSON `json:"differences"`
	Worse       []setbackJSON    `json:"worse"`
}

type placeJSON struct {
	Topology string `json:"topology"`
	Variant  string `json:"variant"`
	Mode     string `json:"mode"`
	Measure  string `json:"measure"`
}

type differenceJSON struct {
	placeJSON
	Kind   string               `json:"kind"`
	Mean   float64              `json:"mean"`
	Low    experiments.Optional `json:"low"`
	High   experiments.Optional `json:"high"`
	Better int                  `json:"better"`
	Equal  int                  `json:"equal"`
	Worse  int                  `json:"worse"`
	P      experiments.Optional `json:"p"`
}

type setbackJSON struct {
	placeJSON
	Scenario string               `json:"scenario"`
	Before   experiments.Optional `json:"before"`
	After    experiments.Optional `json:"after"`
	Reason   string               `json:"reason"`
}

// ShiftJSON writes all differences, with nothing rounded.
func ShiftJSON(w io.Writer, s *compare.Shift) error {
	all := shiftJSON{
		Pairs:       s.Pairs,
		Invalid:     s.Invalid,
		OnlyBefore:  len(s.OnlyBefore),
		OnlyAfter:   len(s.OnlyAfter),
		Differences: []differenceJSON{},
		Worse:       []setbackJSON{},
	}
	placeOf := func(t *compare.Trial, m compare.Judged) placeJSON {
		return placeJSON{Topology: t.Topology, Variant: t.Variant, Mode: t.Mode, Measure: m.Field}
	}
	for _, row := range s.Rows {
		p, isTested := row.P()
		all.Differences = append(all.Differences, differenceJSON{
			placeJSON: placeOf(row.Of, row.Judged),
			Kind:      row.Of.Kind,
			Mean:      row.Mean,
			Low:       experiments.Optional{Value: row.Low, Measured: row.HasInterval},
			High:      experiments.Optional{Value: row.High, Measured: row.HasInterval},
			Better:    row.Better,
			Equal:     row.Equal,
			Worse:     row.Worse,
			P:         experiments.Optional{Value: p, Measured: isTested},
		})
	}
	for _, setback := range s.Worse {
		all.Worse = append(all.Worse, setbackJSON{
			placeJSON: placeOf(setback.Of, setback.Judged),
			Scenario:  setback.Of.Scenario,
			Before:    experiments.Optional{Value: setback.Before, Measured: setback.Reason == ""},
			After:     experiments.Optional{Value: setback.After, Measured: setback.Reason == ""},
			Reason:    setback.Reason,
		})
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(all)
}
