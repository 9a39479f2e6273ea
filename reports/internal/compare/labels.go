package compare

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
)

// labelRuns uses the plainest name that tells all runs apart.
func labelRuns(runs []*Run) {
	if len(runs) == 1 {
		return
	}
	for _, name := range []func(*Run) string{
		func(r *Run) string { return r.Experiment.Name },
		(*Run).Runtimes,
		func(r *Run) string { return filepath.Base(r.Dir) },
	} {
		// The empty label is there from the start, so that a run without one adds nothing to the count.
		seen := map[string]bool{"": true}
		for _, r := range runs {
			r.Label = name(r)
			seen[r.Label] = true
		}
		if len(seen) > len(runs) {
			return
		}
	}
	for i, r := range runs {
		r.Label = fmt.Sprintf("run %d", i+1)
	}
}

// Runtimes names what the run's trials ran on.
func (r *Run) Runtimes() string {
	names := make([]string, len(r.Trials))
	for i := range r.Trials {
		names[i] = r.Trials[i].Runtime
	}
	return strings.Join(Distinct(names), ", ")
}

// Title names the experiments.
func (s *Comparison) Title() string {
	var names []string
	for _, r := range s.Runs {
		if r.Experiment.Name != "" {
			names = append(names, r.Experiment.Name)
		}
	}
	if len(names) == 0 {
		return "Microloop results"
	}
	return strings.Join(Distinct(names), ", ")
}

// Label names the network and the timing.
func (g *Group) Label() string {
	if g.Variant == "" {
		return g.Network
	}
	return g.Network + ", " + g.Variant
}

// Subject says what the group's trials are: their scenario if they share one, else their number and kind.
func (g *Group) Subject() string {
	scenarios := g.Scenarios()
	if len(scenarios) == 1 {
		return scenarios[0]
	}
	return Count(len(scenarios), "scenario") + " of " + g.Kind()
}

// Label names the mode, and the run if there are several.
func (s *Series) Label() string { return s.Run.qualify(cmp.Or(s.Run.Names[s.Mode], s.Mode)) }

// Key is the label that the series has unless it is renamed. Files go by it.
func (s *Series) Key() string { return s.Run.qualify(s.Mode) }

func (r *Run) qualify(mode string) string {
	if r.Label == "" {
		return mode
	}
	return mode + " (" + r.Label + ")"
}

// List joins some words with commas, and the last with a conjunction.
func List(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}

// Count writes a number with a noun that takes an s in the plural.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// Printable spells out the characters that could steer a terminal, end a line or make XML invalid.
func Printable(text string) string {
	var out strings.Builder
	for _, c := range text {
		if unicode.IsGraphic(c) {
			out.WriteRune(c)
		} else {
			out.WriteString(CodePoint(c))
		}
	}
	return out.String()
}

// CodePoint stands in for a character that a format cannot show.
func CodePoint(c rune) string { return fmt.Sprintf("[%U]", c) }
