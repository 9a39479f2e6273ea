// Package figures draws a comparison for a paper: a column wide, and legible in grey.
package figures

import (
	"fmt"
	"maps"
	"runtime"
	"slices"
	"sync"

	"microloop/experiments"
	"microloop/internal/bug"
	"microloop/reports/internal/compare"
	"microloop/reports/internal/playback"
)

// Harm ends the name of the figure with which a report opens.
const Harm = "harm"

// Render returns the files by name: each figure as PDF and SVG, with its data and its caption, and an index.
func Render(s *compare.Comparison, played [][]*playback.Playback) (map[string][]byte, error) {
	all := plan(s, played)
	files := map[string][]byte{"index.md": index(s, all)}
	var guard sync.Mutex
	var artists bug.Group
	artists.SetLimit(runtime.GOMAXPROCS(0))
	for name, f := range all {
		artists.Go(func() error {
			formats := map[string]func() ([]byte, error){".svg": f.svg, ".pdf": f.pdf, ".csv": f.csv, ".txt": f.text}
			for extension, encode := range formats {
				content, err := encode()
				if err != nil {
					return fmt.Errorf("figure %s: %w", name+extension, err)
				}
				guard.Lock()
				files[name+extension] = content
				guard.Unlock()
			}
			return nil
		})
	}
	return files, artists.Wait()
}

// plan leaves out a figure for which no valid trial has a value.
func plan(s *compare.Comparison, played [][]*playback.Playback) map[string]*figure {
	all := map[string]*figure{}
	add := func(name, subject string, f *figure) {
		if f != nil {
			f.title += ", on " + subject
			all[name] = f
		}
	}
	prefixes := s.Prefixes()
	for _, g := range s.Groups {
		prefix := prefixes[g]
		for i, f := range loads(g) {
			add(fmt.Sprint(prefix, "load-", i+1), g.Label(), f)
		}
		parts := g.Parts(prefix)
		for _, part := range parts {
			subject := g.Label() + ": " + part.Subject()
			add(part.Prefix+Harm, subject, harm(part.Group))
			for name, f := range statistics(part.Group) {
				add(part.Prefix+name, subject, f)
			}
		}
		if len(parts) > 1 {
			for name, f := range pooled(g, len(parts)) {
				add(prefix+name, g.Label(), f)
			}
		}
		for name, f := range timelines(g, played) {
			add(prefix+name, g.Label(), f)
		}
	}
	return all
}

// pooled returns the statistics of a group with several kinds of event.
func pooled(g *compare.Group, kinds int) map[string]*figure {
	all := statistics(g)
	for name, f := range all {
		// The figure of one scenario pools nothing.
		if name != "cdf-"+compare.Lost.Key {
			f.notes = append(f.notes, fmt.Sprintf("Pools %d kinds of event. Each has a figure of its own.", kinds))
		}
	}
	return all
}

// timelines draws the group's worst case under each mode.
func timelines(g *compare.Group, played [][]*playback.Playback) map[string]*figure {
	all := map[string]*figure{}
	worst := slices.IndexFunc(played, func(c []*playback.Playback) bool { return c[0].Trial.Group == g })
	if worst < 0 {
		return nil
	}
	names := compare.Slugs{}
	rows := playback.Rows(played[worst])
	for _, p := range played[worst] {
		all["timeline-"+names.Fresh(p.Trial.Series.Key())] = timeline(p, rows)
	}
	return all
}

// statistics returns the figures that pool a group's trials, by name.
func statistics(g *compare.Group) map[string]*figure {
	disruption := func(p experiments.PairTime) float64 { return p.DisruptionMS }
	discard := func(p experiments.PairTime) float64 { return p.DiscardMS }
	all := map[string]*figure{
		"sorted-convergence": sortedConvergence(g),
		"ratios":             pairTimes(g),
		"ratios-lisf":        lisfRatios(g),
		"ranks":              ranks(g),
		"metric-steps":       metricSteps(g),
		"pair-disruption":    perPair(g, "Mean disruption (ms)", disruption),
		"pair-discard":       perPair(g, "Mean discard time (ms)", discard),
	}
	for _, m := range []compare.Measure{compare.Convergence, compare.LoopTime, compare.Disruption, compare.Lost} {
		all["cdf-"+m.Key] = cdf(g, m)
	}
	pairNames := compare.Slugs{}
	for _, flow := range append([]compare.Flow{compare.Worst}, g.Watched()...) {
		suffix := ""
		if flow.Name != "" {
			suffix = "-" + pairNames.Fresh(flow.Name)
		}
		for _, m := range []compare.Measure{flow.Outage, flow.Impaired} {
			all["cdf-"+m.Key+suffix] = flowCDF(g, flow, m)
		}
	}
	maps.DeleteFunc(all, func(_ string, f *figure) bool { return f == nil })
	return all
}

// leftOut returns the notes on invalid trials, on those that fell back and on disconnected pairs. The verb says
// what the figure does with the trials that fell back, such as "Includes".
func leftOut(series []*compare.Series, verb string) []string {
	var trials []*compare.Trial
	for _, s := range series {
		trials = append(trials, s.Trials...)
	}
	var notes []string
	counts := compare.Tally(trials)
	if counts.Invalid > 0 {
		invalid := compare.Count(counts.Invalid, "invalid trial")
		notes = append(notes, fmt.Sprintf("Leaves out %s of %d.", invalid, len(trials)))
	}
	if counts.Fallback > 0 {
		fellBack := compare.Count(counts.Fallback, "trial")
		notes = append(notes, fmt.Sprintf("%s %s that fell back to plain convergence.", verb, fellBack))
	}
	return append(notes, compare.Disconnected(trials)...)
}

// unshared returns a note for a figure that rests on only so many of the group's scenarios.
func unshared(g *compare.Group, scenarios int) []string {
	all := len(g.Scenarios())
	if scenarios == all {
		return nil
	}
	lacking := compare.Count(all-scenarios, "scenario")
	return []string{fmt.Sprintf("Leaves out %s of %d, in which a mode has no valid trial.", lacking, all)}
}
