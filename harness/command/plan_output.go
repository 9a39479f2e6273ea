package command

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"microloop/harness/internal/advice/plan"
	"microloop/harness/internal/frr"
	"microloop/harness/internal/trial/scenario"
	"microloop/topologies"
)

type shownPlan struct {
	window plan.Window
	t      *topologies.Topology
	wait   time.Duration
	// back is set if the window is the way back from its events.
	back            bool
	warnings, notes []string
}

// planStep is a metric's step, with From, To and Metric, or an overload's, with Router and Overload.
type planStep struct {
	// Step counts from 1 in its list, and Number, where that differs, in the whole plan.
	Step      int    `json:"step"`
	Number    int    `json:"number,omitempty"`
	From      string `json:"from,omitempty"`
	To        string `json:"to,omitempty"`
	Metric    uint32 `json:"metric,omitempty"`
	Nth       int    `json:"nth,omitempty"`
	Router    string `json:"router,omitempty"`
	Overload  *bool  `json:"overload,omitempty"`
	Interface string `json:"interface,omitempty"`
	Address   string `json:"address,omitempty"`
}

func namedSteps(t *topologies.Topology, steps []plan.Step) []planStep {
	named := make([]planStep, len(steps))
	nth := parallelNumbers(t)
	numbers := plan.Numbers(steps)
	names := frr.NamesIn(t)
	for i, s := range steps {
		if s.Action != plan.SetMetric {
			overload := s.Action == plan.SetOverload
			named[i] = planStep{Step: numbers[i], Router: t.Routers[s.Router].Name, Overload: &overload}
			continue
		}
		from, to := scenario.Ends(t, s.Arc)
		named[i] = planStep{
			Step:      numbers[i],
			From:      t.Routers[from].Name,
			To:        t.Routers[to].Name,
			Metric:    s.Metric,
			Nth:       nth[s.Arc.Link()],
			Interface: names.Interfaces[s.Arc],
			Address:   frr.AddressOf(t, s.Arc),
		}
		if lan := t.Links[s.Arc.Link()].LAN; lan != "" {
			named[i].To = "lan:" + lan
			named[i].Nth = 0
		}
	}
	return named
}

// link names the link of a metric's step, as far as the topology tells.
func (s planStep) link() string {
	if own := strings.TrimSpace(s.Interface + " " + s.Address); own != "" {
		return fmt.Sprintf("%s (%s)", withNth(s.To, s.Nth), own)
	}
	return withNth(s.To, s.Nth)
}

// cells returns the router, the link and the setting.
func (s planStep) cells() []string {
	switch {
	case s.Overload == nil:
		return []string{s.From, s.link(), fmt.Sprint(s.Metric)}
	case *s.Overload:
		return []string{s.Router, "", "set overload"}
	}
	return []string{s.Router, "", "clear overload"}
}

// events returns them as they were given.
func (p *shownPlan) events() string {
	var texts []string
	for _, part := range p.window {
		texts = append(texts, part.Event.Text)
	}
	if p.back {
		slices.Reverse(texts)
	}
	return strings.Join(texts, "; ")
}

// isEmpty reports whether the operator has nothing to do but what the event says.
func (p *shownPlan) isEmpty() bool { return len(p.window) == 1 && len(p.window.Steps()) == 0 }

// opening returns the lines above all steps.
func (p *shownPlan) opening() (lines []string) {
	for _, warning := range p.warnings {
		lines = append(lines, "WARNING: "+printable(warning)+".")
	}
	steps := p.window.Steps()
	switch {
	case p.isEmpty():
		lines = append(lines, printable(p.events())+" changes no metric.")
	case p.back:
		const advice = "If you stopped after step N of the plan, begin here at step %d minus N."
		lines = append(lines,
			fmt.Sprintf("The way back from %s. Wait %v after each step.", printable(p.events()), p.wait),
			fmt.Sprintf(advice, plan.Count(steps)+1))
	default:
		lines = append(lines, fmt.Sprintf("Plan for %s. Wait %v after each step.", printable(p.events()), p.wait))
	}
	for _, note := range p.notes {
		lines = append(lines, printable(note))
	}
	if slices.ContainsFunc(steps, func(s plan.Step) bool { return s.Joined }) {
		lines = append(lines, "Commit all metrics of a step at once, so that the router advertises them together.")
	}
	return lines
}

// heading returns the lines above the steps of one event.
func (p *shownPlan) heading(i int) (lines []string) {
	part := p.window[i]
	if len(p.window) > 1 {
		title := "Event"
		if p.back {
			title = "Undo event"
		}
		lines = append(lines, fmt.Sprintf("%s %d of %d: %s", title, i+1, len(p.window), printable(part.Event.Text)))
	}
	if part.Switches == plan.OnFirst {
		lines = append(lines, "First "+switching(part)+".")
	}
	return lines
}

// switching says what the operator does beside the steps.
func switching(p *plan.Plan) string {
	onRouter := p.Event.Kind.OnRouter()
	isOnLink := func(k int) bool { return p.Topology.Links[k].LAN == "" }
	onLANs := !slices.ContainsFunc(p.Event.On(p.Event.Arcs).Links, isOnLink)
	switch {
	case p.Switches == plan.OffLast && onRouter:
		return "switch the router off"
	case p.Switches == plan.OffLast && onLANs:
		return "shut each interface down"
	case p.Switches == plan.OffLast:
		return "shut each link down"
	case onRouter:
		return "start the router overloaded, and wait for its adjacencies"
	case onLANs:
		return fmt.Sprintf("bring each interface up with metric %d, and wait for its adjacencies", p.Protocol.MaxMetric)
	}
	const text = "bring each link up with metric %d at both ends, and wait for its adjacency"
	return fmt.Sprintf(text, p.Protocol.MaxMetric)
}

// closing returns what the operator does after the steps of one event.
func (p *shownPlan) closing(i int) string {
	part := p.window[i]
	isLast := i+1 == len(p.window)
	switch {
	case part.Switches == plan.OffLast && isLast:
		return "Then " + switching(part) + "."
	case part.Switches == plan.OffLast:
		return fmt.Sprintf("Then %s, and wait %v after the adjacencies have gone.", switching(part), p.wait)
	case isLast:
		return "Then the change is complete."
	}
	return "Then go on to the next event."
}

func (p *shownPlan) printTable(w io.Writer) error {
	if _, err := fmt.Fprintln(w, strings.Join(p.opening(), "\n")); err != nil || p.isEmpty() {
		return err
	}
	made := 0
	for i, part := range p.window {
		if err := p.printPart(w, i, made); err != nil {
			return err
		}
		made += plan.Count(part.Steps())
	}
	return nil
}

// printPart prints the table of one event, whose times count from its own first step.
func (p *shownPlan) printPart(w io.Writer, i, made int) error {
	var rows [][]string
	for _, s := range namedSteps(p.t, p.window[i].Steps()) {
		at := time.Duration(s.Step-1) * p.wait
		rows = append(rows, append([]string{strconv.Itoa(made + s.Step), at.String()}, s.cells()...))
	}
	lines := p.heading(i)
	if len(p.window) > 1 {
		lines = slices.Insert(lines, 0, "")
	}
	for _, line := range lines {
		if _, err := fmt.Fprintln(w, line); err != nil {
			return err
		}
	}
	if rows != nil {
		if err := printGrid(w, "rrllr", []string{"step", "at", "on router", "link to", "metric"}, rows); err != nil {
			return err
		}
	}
	_, err := fmt.Fprintln(w, p.closing(i))
	return err
}
