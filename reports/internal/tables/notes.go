package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"microloop/experiments"
	"microloop/reports/internal/compare"
)

// Note is a sentence on what the tables leave out, with its details.
type Note struct {
	Text    string
	Details []string
	// Grave says that the headline figures cannot be read without it.
	Grave bool
}

// Notes states the invalid trials, the fallbacks and the other limits, each with at most so many reasons.
func Notes(s *compare.Comparison, mostReasons int) []Note {
	var notes []Note
	add := func(trials int, text string, caveats []compare.Caveat) {
		if trials > 0 {
			notes = append(notes, Note{
				Text:    fmt.Sprintf("%s: %d of %s.", text, trials, compare.Count(len(s.Trials), "trial")),
				Details: reasons(caveats, mostReasons),
			})
		}
	}
	for _, r := range s.Runs {
		if len(r.Trials) < r.PlannedTrials {
			name := cmp.Or(r.Label, "the experiment")
			text := fmt.Sprintf("This is only a part of %s: %d of %d trials.", name, len(r.Trials), r.PlannedTrials)
			notes = append(notes, Note{Text: compare.Printable(text)})
		}
	}
	counts := compare.Tally(s.Trials)
	add(counts.Invalid, "Invalid, and left out of every statistic", s.Invalid())
	add(counts.Fallback, "Fell back to plain convergence, and counted under their mode", s.Fallbacks())
	for i := range notes {
		notes[i].Grave = true
	}
	const overloaded = "Overloaded even at rest, so that their lost packets, outages and waits are in no comparison"
	add(len(compare.Overloaded(s.Trials)), overloaded, nil)
	add(counts.CutOff, "Disconnected some pairs of routers, which are not counted", nil)
	count := func(those func(*compare.Trial) bool) int { return len(compare.Filter(s.Trials, those)) }
	add(count(compare.LoopedWhileCutOff), "Had loops toward routers that were cut off, which are not counted", nil)
	add(count(wasStretched), "Ran with delays and timers stretched, and their times scaled back", nil)
	add(count(missedAWatchedPair), "Did not measure a watched pair, and are left out of its statistics", nil)
	witnessed := compare.Witnessed.Sample(s.Trials)
	partly := compare.Filter(witnessed, func(percent float64) bool { return percent < 100 })
	if len(partly) > 0 {
		least := compare.Witnessed.Format(witnessed.Least())
		add(len(partly), "Audited in part, as probes witnessed as few as "+least+"% of the FIB writes", nil)
	}
	add(count(hasRemarks), "With remarks", s.Remarks())
	return notes
}

func wasStretched(t *compare.Trial) bool { return t.Valid && t.TimeScale > 1 }
func hasRemarks(t *compare.Trial) bool   { return len(t.Remarks) > 0 }

func missedAWatchedPair(t *compare.Trial) bool {
	return t.Valid && slices.ContainsFunc(t.Watched, func(w experiments.PairDisruption) bool { return !w.Measured })
}

func reasons(caveats []compare.Caveat, most int) []string {
	var lines []string
	for i, c := range caveats {
		if i == most {
			return append(lines, fmt.Sprintf("and %d more; trials.csv has them all", len(caveats)-most))
		}
		first := c.Trials[0]
		which := "trial " + strconv.Itoa(first.Index)
		if len(c.Trials) > 1 {
			which += fmt.Sprintf(" and %d more", len(c.Trials)-1)
		}
		lines = append(lines, compare.Printable(fmt.Sprintf("%s, %s: %s", first.Series.Label(), which, c.Reason)))
	}
	return lines
}

// Provenance says in a line where a run's numbers come from.
func Provenance(r *compare.Run) string {
	versions := []string{r.Host.Version}
	for _, host := range r.OtherHosts {
		if !slices.Contains(versions, host.Version) {
			versions = append(versions, host.Version)
		}
	}
	line := fmt.Sprintf("%s on %s, seed %d, microloop %s",
		compare.Count(len(r.Trials), "trial"), r.Runtimes(), r.Experiment.Seed, strings.Join(versions, " and "))
	if r.Label != "" {
		line = r.Label + ": " + line
	}
	return compare.Printable(line)
}
