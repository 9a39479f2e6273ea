package command

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"microloop/harness/internal/advice/plan"
	"microloop/topologies"
)

type progressJSON struct {
	// Step is the last that has been made, or nil if the network is at none.
	Step *int `json:"step"`
	Of   int  `json:"of"`
	// Also has further steps that leave the same database.
	Also        []int    `json:"also,omitempty"`
	Next        string   `json:"next,omitempty"`
	Nearest     *int     `json:"nearest,omitempty"`
	Differences []string `json:"differences,omitempty"`
	Notes       []string `json:"notes,omitempty"`
}

// reportProgress says which step a fresh database is at.
func (o *planOptions) reportProgress(cmd *cobra.Command, w plan.Window) error {
	steps := plan.Count(w.Steps())
	if o.step < 0 || o.step > steps {
		return fmt.Errorf("--step is from 0 to %d for this plan, not %d", steps, o.step)
	}
	fresh, err := o.readFresh(w[0].Topology)
	if err != nil {
		return err
	}
	var claimed *int
	if cmd.Flags().Changed("step") {
		claimed = &o.step
	}
	report := progressReport(w.Progress(fresh, claimed), steps)
	if o.format == "json" {
		err = printIndented(cmd.OutOrStdout(), report)
	} else {
		_, err = fmt.Fprintln(cmd.OutOrStdout(), printableLines(strings.Join(report.lines(), "\n")))
	}
	switch {
	case err != nil:
		return err
	case report.Step == nil:
		return statusError{exitExpectation, errors.New("the network is at no step of this plan; make no further step")}
	case claimed != nil && *report.Step != o.step:
		return statusError{exitExpectation, wrongStep(*report.Step, o.step)}
	}
	return nil
}

func wrongStep(found, expected int) error {
	cause := "a command may have been rejected, or the database is not fresh"
	if found > expected {
		cause = "a step may have been left out"
	}
	return fmt.Errorf("the network is at step %d, and not at step %d; %s", found, expected, cause)
}

// readFresh reads a database as the plan's own was read, but never with made-up metrics.
func (o *planOptions) readFresh(planned *topologies.Topology) (*topologies.Topology, error) {
	reading := *o.reading
	reading.Metrics = ""
	fresh, err := topologies.Load(o.fresh, reading)
	if err != nil {
		return nil, err
	}
	differ := func(a, b string) bool { return a != "" && b != "" && a != b }
	// An area that is spelt as in the flag has chosen the fresh one too.
	areasDiffer := planned.Area != reading.Area && differ(planned.Area, fresh.Area)
	if differ(planned.Protocol, fresh.Protocol) || areasDiffer {
		return nil, fmt.Errorf("%s has %s, but the plan is for %s", o.fresh, scopeOf(fresh), scopeOf(planned))
	}
	return fresh, nil
}

func scopeOf(t *topologies.Topology) string { return strings.TrimSpace(t.Protocol + " " + t.Area) }

func progressReport(progress plan.Progress, steps int) progressJSON {
	report := progressJSON{Of: steps, Differences: progress.Differences}
	if progress.SkipsDestinations {
		report.Notes = []string{"Only one of the two files has all prefixes, so destinations that the other lacks " +
			"were not compared."}
	}
	if progress.At == nil {
		report.Nearest = &progress.Nearest.Steps
		return report
	}
	numbers := progress.Numbers()
	report.Step = &numbers[0]
	report.Also = numbers[1:]
	report.Next = nextAction(progress.At[0])
	return report
}

func nextAction(at plan.Position) string {
	switch {
	case at.Plan == nil:
		return ""
	case at.Next == nil:
		return fmt.Sprintf("for %s, %s", at.Plan.Event.Text, switching(at.Plan))
	}
	named := namedSteps(at.Plan.Topology, at.Next)
	var changes []string
	for _, s := range named {
		if s.Overload == nil {
			changes = append(changes, fmt.Sprintf("metric %d toward %s", s.Metric, s.link()))
		} else {
			changes = append(changes, s.cells()[2])
		}
	}
	return fmt.Sprintf("step %d, on %q: %s", at.Steps+1, named[0].From+named[0].Router, strings.Join(changes, ", "))
}

func (r progressJSON) lines() (lines []string) {
	if r.Step == nil {
		const text = "The network is at no step of this plan. It differs from step %d of %d in this:"
		lines = append(lines, fmt.Sprintf(text, *r.Nearest, r.Of))
		for _, difference := range r.Differences {
			lines = append(lines, "  "+difference)
		}
		return append(lines, r.Notes...)
	}
	lines = append(lines, fmt.Sprintf("The network is at step %d of %d, and nothing else has changed.", *r.Step, r.Of))
	if r.Next == "" {
		lines = append(lines, "The change is complete.")
	} else {
		lines = append(lines, "Next: "+r.Next+".")
	}
	if len(r.Also) > 0 {
		const text = "The database would be the same after the steps %v, so it cannot tell them apart."
		lines = append(lines, fmt.Sprintf(text, r.Also))
	}
	return append(lines, r.Notes...)
}
