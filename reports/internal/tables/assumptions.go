package tables

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"microloop/experiments"
	"microloop/internal/timing"
	"microloop/reports/internal/compare"
	"microloop/router"
	"microloop/topologies"
)

const orderKey = "fib_order"

// Assumptions states the timing that each run's figures rest on.
func Assumptions(s *compare.Comparison) (sentences []string) {
	leftToDefault := false
	for _, run := range s.Runs {
		isOwn := func(t *compare.Trial) bool { return t.Series.Run == run }
		for _, a := range byPreset(run, compare.Filter(s.Trials, isOwn)) {
			sentences = append(sentences, compare.Printable(a.String()))
			leftToDefault = leftToDefault || a.hasSpeakers() && hasDefaultOrder(&run.Experiment)
		}
	}
	if leftToDefault {
		sentences = append(sentences, "The order of FIB writes was left to the default, in which each router has its "+
			"own. With one order on all routers (fib_order: same), as FRR and BIRD have, loops can be far shorter.")
	}
	return sentences
}

// hasDefaultOrder reports whether some router's order of writes is stated nowhere.
func hasDefaultOrder(e *experiments.Experiment) bool {
	statesNone := func(router string) bool { return e.Timing.Routers[router][orderKey] == "" }
	hasOne := func(t *topologies.Topology) bool { return slices.ContainsFunc(t.RouterNames(), statesNone) }
	return e.Timing.All[orderKey] == nil && slices.ContainsFunc(e.Topologies, hasOne)
}

// assumed is the timing of some trials of one run.
type assumed struct {
	*compare.Run
	// preset is empty unless the run sweeps over several.
	preset string
	trials []*compare.Trial
}

// byPreset parts the trials, since a preset sets too many keys for their values to be listed together.
func byPreset(run *compare.Run, trials []*compare.Trial) (parts []assumed) {
	var presets []string
	for _, t := range trials {
		presets = append(presets, presetOf(t.Variant))
	}
	for _, preset := range compare.Distinct(presets) {
		hasIt := func(t *compare.Trial) bool { return presetOf(t.Variant) == preset }
		parts = append(parts, assumed{Run: run, preset: preset, trials: compare.Filter(trials, hasIt)})
	}
	return parts
}

func presetOf(variant string) string {
	_, rest, _ := strings.Cut(variant, "preset=")
	preset, _, _ := strings.Cut(rest, " ")
	return preset
}

func (a assumed) String() string {
	text := "Timing assumed"
	if a.Label != "" {
		text += " in " + a.Label
	}
	if a.preset != "" {
		text += " under the preset " + a.preset
	}
	parts := slices.Concat(a.given(), a.derived())
	if len(parts) == 0 {
		return text + ": the results do not record it."
	}
	text += ": " + strings.Join(parts, ", ") + "."
	text += a.ofRouters()
	if len(a.Experiment.Draws) > 0 {
		text += " The experiment fixes what some routers draw."
	}
	if slices.ContainsFunc(a.trials, isDaemons) {
		text += " Daemons keep their own timers, apart from the keys that their remarks name."
	}
	return text
}

// ofRouters names the routers that have values of their own, with those that have the same ones together.
func (a assumed) ofRouters() (text string) {
	const mostSentences, mostNames = 4, 8
	own := a.Experiment.Timing.Routers
	routersWith := map[string][]string{}
	for _, router := range slices.Sorted(maps.Keys(own)) {
		var parts []string
		for _, key := range slices.Sorted(maps.Keys(own[router])) {
			parts = append(parts, key+" "+own[router][key])
		}
		values := strings.Join(parts, ", ")
		routersWith[values] = append(routersWith[values], router)
	}
	for i, values := range slices.Sorted(maps.Keys(routersWith)) {
		if i == mostSentences {
			return text + " Further routers have values of their own, which results.json lists."
		}
		routers := compare.List(routersWith[values], "and")
		if len(routersWith[values]) > mostNames {
			routers = compare.Count(len(routersWith[values]), "router")
		}
		text += fmt.Sprintf(" On %s instead: %s.", routers, values)
	}
	return text
}

func isDaemons(t *compare.Trial) bool {
	return t.Daemon.Name != "" || strings.HasPrefix(t.Mode, "frr-")
}

func (a assumed) hasSpeakers() bool {
	return slices.ContainsFunc(a.trials, func(t *compare.Trial) bool {
		return !isDaemons(t) || router.Descriptions().Named(t.Mode).Name != ""
	})
}

// values returns all that each key had. Results without settings have only the experiment's own keys.
func (a assumed) values() map[string][]string {
	if a.Settings == nil {
		return a.Experiment.Timing.All
	}
	values := map[string][]string{}
	if a.preset == "" {
		values["preset"] = a.Experiment.Timing.All["preset"]
	}
	for _, settings := range a.Settings {
		if presetOf(settings.Variant) != a.preset {
			continue
		}
		for key, value := range settings.Timing {
			values[key] = compare.Distinct(append(values[key], value))
		}
	}
	return values
}

// given lists the keys that matter, with the times first and in their usual order.
func (a assumed) given() (parts []string) {
	values := a.values()
	rank := func(key string) uint { return uint(timing.KeyNamed(key)) }
	byRank := func(a, b string) int { return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a, b)) }
	isIdle := func(value string) bool { return value == "0s" || value == "0" || value == timing.Derived }
	for _, key := range slices.SortedFunc(maps.Keys(values), byRank) {
		inUse := slices.DeleteFunc(slices.Clone(values[key]), isIdle)
		if len(inUse) > 0 && a.matters(key) {
			parts = append(parts, key+" "+compare.List(values[key], "or"))
		}
	}
	return parts
}

// matters reports whether a key has any effect. Of a mode that this program lacks, it may have.
func (a assumed) matters(name string) bool {
	key := timing.KeyNamed(name)
	if !a.hasSpeakers() && (name == orderKey || name == "prefixes") {
		return false
	}
	return key < 0 || slices.ContainsFunc(a.trials, func(t *compare.Trial) bool {
		described := router.Descriptions().Named(t.Mode)
		return described.Name == "" || described.Reads(key)
	})
}

// derived gives the range of each timer that the trials worked out for themselves.
func (a assumed) derived() (parts []string) {
	samples := map[string][]float64{}
	for _, t := range a.trials {
		for key, value := range t.DerivedMS {
			samples[key] = append(samples[key], value)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(samples)) {
		ends := compare.Distinct([]string{
			fmt.Sprintf("%.0fms", slices.Min(samples[key])),
			fmt.Sprintf("%.0fms", slices.Max(samples[key])),
		})
		parts = append(parts, key+" derived as "+strings.Join(ends, " to "))
	}
	return parts
}
