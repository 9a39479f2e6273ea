package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"microloop/reports/internal/compare"
)

var milliseconds = compare.Convergence.Format

// Findings states in a few sentences how the modes have fared in one kind of event.
func Findings(g *compare.Group) (sentences []string) {
	standings, scenarios := g.Standings()
	if scenarios == 0 {
		return []string{"No scenario has a valid trial in every mode, so the modes cannot be compared."}
	}
	looping := compare.Filter(standings, func(s compare.Standing) bool { return s.Looping > 0 })
	losing := compare.Filter(standings, func(s compare.Standing) bool { return s.Looping == 0 && s.Harmed })
	harmless := compare.Filter(standings, func(s compare.Standing) bool { return !s.Harmed })
	isBaseline := func(s compare.Standing) bool { return s.Mode == compare.Baseline }
	sentences = slices.Concat(
		ofLooping(compare.Filter(looping, isBaseline), isPooled(g)),
		ofHarmless(harmless),
		ofLosing(losing),
		ofLooping(slices.DeleteFunc(looping, isBaseline), isPooled(g)))
	if apart := compare.Disconnected(g.Trials()); apart != nil {
		sentences[0] = "Among the pairs that stay connected, u" + strings.TrimPrefix(sentences[0], "U")
		sentences = append(sentences, apart...)
	}
	if isPooled(g) {
		sentences = append(sentences, "Times are means over "+meansOver(g, scenarios)+".")
	}
	for i := range sentences {
		sentences[i] = compare.Printable(sentences[i])
	}
	return sentences
}

func meansOver(g *compare.Group, scenarios int) string {
	if scenarios < len(g.Scenarios()) {
		return "the " + compare.Count(scenarios, "scenario") + " in which every mode has a valid trial"
	}
	return "the valid trials"
}

func ofLooping(standings []compare.Standing, pooled bool) []string {
	if len(standings) == 0 {
		return nil
	}
	loops := "for " + between(standings, func(s compare.Standing) float64 { return s.LoopMS })
	if pooled && len(standings) == 1 {
		first := standings[0]
		loops = fmt.Sprintf("in %d of %d trials, and %s on average", first.Looping, first.Counts.Valid, loops)
	}
	return []string{fmt.Sprintf("Under %s, packets loop %s. The worst pair is disrupted for %s, and %s.",
		namesOf(standings), loops, disruptionOf(standings), convergenceOf(standings))}
}

func ofHarmless(standings []compare.Standing) []string {
	if len(standings) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Under %s, no packet loops or is dropped, and %s.",
		namesOf(standings), convergenceOf(standings))}
}

func ofLosing(standings []compare.Standing) []string {
	if len(standings) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Under %s, no packet loops. The worst pair loses packets for %s, and %s.",
		namesOf(standings), disruptionOf(standings), convergenceOf(standings))}
}

func disruptionOf(standings []compare.Standing) string {
	return between(standings, func(s compare.Standing) float64 { return s.DisruptionMS })
}

func convergenceOf(standings []compare.Standing) string {
	return "convergence takes " + between(standings, func(s compare.Standing) float64 { return s.ConvergenceMS })
}

func namesOf(standings []compare.Standing) string {
	names := make([]string, len(standings))
	for i, s := range standings {
		names[i] = s.Label()
	}
	return compare.List(names, "and")
}

// between gives a time, or its range with the modes at its ends.
func between(standings []compare.Standing, of func(compare.Standing) float64) string {
	byTime := func(a, b compare.Standing) int { return cmp.Compare(of(a), of(b)) }
	least := slices.MinFunc(standings, byTime)
	most := slices.MaxFunc(standings, byTime)
	low := milliseconds(of(least))
	high := milliseconds(of(most))
	if low == high {
		return low + " ms"
	}
	return fmt.Sprintf("between %s ms (%s) and %s ms (%s)", low, least.Label(), high, most.Label())
}
