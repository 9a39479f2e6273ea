package command

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"microloop/harness/internal/advice/analysis"
	"microloop/harness/internal/advice/drained"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/display"
	"microloop/internal/event"
	"microloop/topologies"
)

type loopReport struct {
	Topology string         `json:"topology"`
	Events   []string       `json:"events"`
	Loops    []possibleLoop `json:"loops"`
	LeftOut  []omission     `json:"left_out,omitempty"`
}

// omission names the subnets of the links that a scenario changes.
type omission struct {
	Scenario string   `json:"scenario"`
	Subnets  []string `json:"subnets"`
}

type possibleLoop struct {
	Event       string   `json:"event"`
	Destination string   `json:"destination"`
	Routers     []string `json:"routers"`
	Region      []string `json:"region"`
}

const overlapNote = "note: each event is taken to find the network converged; events that overlap can loop in more ways"

// analyzeEvents takes each text as a scenario of its own, as run does.
func analyzeEvents(cmd *cobra.Command, t *topologies.Topology, texts []string, format string) error {
	report := loopReport{Topology: t.Name, Loops: []possibleLoop{}}
	for _, text := range texts {
		s, err := scenario.Parse(t, text)
		if err != nil {
			return err
		}
		if err := drained.Check(t, s); err != nil {
			return err
		}
		if len(s) > 1 {
			fmt.Fprintln(cmd.ErrOrStderr(), overlapNote)
		}
		noteWithdrawn(cmd.ErrOrStderr(), t, s)
		if err := report.add(cmd.Context(), t, s); err != nil {
			return err
		}
	}
	if format == "csv" {
		report.printLeftOut(cmd.ErrOrStderr())
	}
	return report.print(cmd.OutOrStdout(), format)
}

func noteWithdrawn(w io.Writer, t *topologies.Topology, s scenario.Scenario) {
	for _, e := range s {
		if router := t.Routers[e.Router]; e.Kind.KillsRouter() && router.Withdraws != "" {
			const note = "note: without %s, packets for %s turn to origins that the topology lacks, and can loop too"
			fmt.Fprintln(w, printable(fmt.Sprintf(note, router.Name, router.Withdraws)))
		}
	}
}

func (r *loopReport) add(ctx context.Context, t *topologies.Topology, s scenario.Scenario) error {
	leftOut := analysis.LeftOut(t, s)
	if leftOut != nil {
		r.LeftOut = append(r.LeftOut, omission{Scenario: s.String(), Subnets: namesOfDests(t, leftOut)})
	}
	states := s.States(t)
	for i, e := range s {
		loops, err := analysis.LoopsOf(ctx, states[i], e, leftOut)
		if err != nil {
			return err
		}
		text := cmp.Or(e.Step, e.Text)
		r.Events = append(r.Events, text)
		for _, l := range loops {
			r.Loops = append(r.Loops, possibleLoop{
				Event:       text,
				Destination: scenario.DestName(t, l.Destination),
				Routers:     namesOf(t, l.Routers),
				Region:      namesOf(t, l.Region),
			})
		}
	}
	return nil
}

func (r loopReport) printLeftOut(w io.Writer) {
	for _, o := range r.LeftOut {
		const line = "Left out for %s, since a link's own subnet changes with the link: %s."
		fmt.Fprintln(w, printable(fmt.Sprintf(line, o.Scenario, strings.Join(o.Subnets, ", "))))
	}
}

func (r loopReport) print(w io.Writer, format string) error {
	switch format {
	case "json":
		return printIndented(w, r)
	case "csv":
		return r.printCSV(w)
	}
	return display.Show(w, func(w io.Writer) error {
		err := r.printTable(w)
		r.printLeftOut(w)
		return err
	})
}

func (r loopReport) printCSV(w io.Writer) error {
	rows := [][]string{{"event", "destination", "routers", "region"}}
	for _, l := range r.Loops {
		rows = append(rows, []string{
			l.Event,
			display.Cell(l.Destination),
			display.Cell(event.Join(l.Routers...)),
			display.Cell(event.Join(l.Region...)),
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func (r loopReport) printTable(w io.Writer) error {
	var rows [][]string
	destinations := map[string]bool{}
	for _, l := range r.Loops {
		destinations[l.Destination] = true
		rows = append(rows, []string{l.Event, l.Destination, strings.Join(l.Routers, " > ") + " > " + l.Routers[0]})
	}
	if rows == nil {
		_, err := fmt.Fprintf(w, "No loop is possible for %s.\n", printable(strings.Join(r.Events, "; ")))
		return err
	}
	if err := printGrid(w, "lll", []string{"event", "destination", "loop"}, rows); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "Possible loops: %d. Destinations that can loop: %d.\n", len(rows), len(destinations))
	return err
}
