package tables

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"microloop/internal/timing"
	"microloop/reports/internal/compare"
	"microloop/router"
)

const orderKey = "fib_order"

// Assumptions states the timing that each run's figures rest on.
func Assumptions(s *compare.Comparison) (sentences []string) {
	leftToDefault := false
	for _, run := range s.Runs {
		isOwn := func(t *compare.Trial) bool { return t.Series.Run == run }
		a := assumed{Run: run, trials: compare.Filter(s.Trials, isOwn)}
		if len(a.trials) == 0 {
			continue
		}
		sentences = append(sentences, compare.Printable(a.String()))
		leftToDefault = leftToDefault || a.hasSpeakers() && run.Experiment.Timing.All[orderKey] == nil
	}
	if leftToDefault {
		sentences = append(sentences, "The order of FIB writes was left to the default, in which each router has its "+
			"own. With one order on all routers (fib_order: same), as FRR and BIRD have, loops can be far shorter.")
	}
	return sentences
}

// assumed is the timing of the trials that a report shows of one run.
type assumed struct {
	*compare.Run
	trials []*compare.Trial
}

func (a assumed) String() string {
	text := "Timing assumed"
	if a.Label != "" {
		text += " in " + a.Label
	}
	parts := slices.Concat(a.given(), a.derived())
	if len(parts) == 0 {
		return text + ": the results do not record it."
	}
	text += ": " + strings.Join(parts, ", ") + "."
	if own := len(a.Experiment.Timing.Routers) + len(a.Experiment.Draws); own > 0 {
		text += " The experiment gives some routers values of their own."
	}
	if slices.ContainsFunc(a.trials, isDaemons) {
		text += " Daemons keep their own timers, apart from the keys that their remarks name."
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
	values := map[string][]string{"preset": a.Experiment.Timing.All["preset"]}
	for _, settings := range a.Settings {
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
