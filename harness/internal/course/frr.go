package course

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"microloop/harness/internal/lab"
	"microloop/internal/control"
	"microloop/internal/plan"
	"microloop/internal/routing"
	"microloop/internal/scenario"
	"microloop/internal/trial"
)

// frrHoldBack is the longest that FRR sits on a change of its own: the least interval between its LSPs,
// its fixed 100 ms before one, and some time to spare.
const frrHoldBack = 1400 * time.Millisecond

// FRRRouters returns the routers of a trial that run FRR, in order, and the daemon that they run.
func FRRRouters(spec trial.Spec) (routers []int, daemon string) {
	for r := range spec.Topology.Routers {
		if spec.AllFRR() || slices.Contains(spec.FRR, r) {
			routers = append(routers, r)
		}
	}
	if strings.HasPrefix(spec.Mode, "frr-ospf") {
		return routers, "ospfd"
	}
	return routers, "isisd"
}

// adaptToFRR configures the routers that run FRR, and gives them their orders as vtysh takes them.
func (c *Course) adaptToFRR() error {
	routers, daemon := FRRRouters(c.Spec)
	if len(routers) == 0 {
		return nil
	}
	protocol := plan.ISIS
	if daemon == "ospfd" {
		protocol = plan.OSPF
	}
	if err := c.checkMetrics(protocol); err != nil {
		return err
	}
	c.Plan.FRR = map[int]control.FRR{}
	for _, r := range routers {
		config := &c.Plan.Configs[r]
		c.Plan.FRR[r] = control.FRR{
			Daemon: daemon, Hostname: hostname(config), Lines: frrConfiguration(config, protocol), Settle: frrHoldBack + config.Convergence,
		}
	}
	c.Plan.Limit += 200 * frrHoldBack
	c.Plan.Stall += 10 * frrHoldBack
	c.Remarks = append(c.Remarks,
		"on FRR's routers only the timing keys spf and hello apply, hello in whole seconds; detect, lsp, fib, per_prefix, prefixes, hold_down, max_fib, step and completion do not",
		fmt.Sprintf("FRR's FIB writes are timed to within %v plus the routers' lateness; times include vtysh's start and FRR's own delay in sending an update", control.FRRTick(c.Wiring.Routers())))
	for i, a := range c.Plan.Actions {
		if _, isFRR := c.Plan.FRR[a.Router]; isFRR && a.Kind == lab.Order {
			lines, err := c.typed(a, protocol)
			if err != nil {
				return err
			}
			c.Plan.Actions[i].Lines = lines
		}
	}
	if strings.HasSuffix(c.Spec.Mode, "-increments") && c.Spec.AllFRR() {
		return c.followPlan(protocol)
	}
	return nil
}

func (c *Course) checkMetrics(protocol plan.Protocol) error {
	for _, state := range c.States {
		for arc, metric := range state.Metrics {
			if metric > protocol.MaxMetric {
				return fmt.Errorf("link %s has the metric %d, and those of %s end at %d",
					scenario.Join(scenario.LinkWords(c.Spec.Topology, arc/2)...), metric, protocol.Name, protocol.MaxMetric)
			}
		}
	}
	return nil
}

// typed returns a router's part of a command, all at once. After a power cycle that is the metrics
// which the operator has set since the start.
func (c *Course) typed(a lab.Action, protocol plan.Protocol) ([]string, error) {
	var steps []plan.Step
	setMetric := func(arc int, metric uint32) {
		steps = append(steps, plan.Step{Router: a.Router, Arc: arc, Metric: min(metric, protocol.MaxMetric)})
	}
	switch a.Command.Kind {
	case routing.SetOverload:
		steps = []plan.Step{{Action: plan.SetOverload, Router: a.Router}}
	case routing.ClearOverload:
		steps = []plan.Step{{Action: plan.ClearOverload, Router: a.Router}}
	case routing.PowerOn:
		event := slices.IndexFunc(c.Spec.Scenario, func(e scenario.Event) bool { return e.At == a.At })
		for _, arc := range c.Wiring.Arcs[a.Router] {
			setMetric(arc, c.States[event].Metric(arc))
		}
		steps = append(steps, plan.Step{Action: plan.ClearOverload, Router: a.Router})
	}
	for _, change := range a.Command.Metrics {
		if change.From == a.Router {
			setMetric(change.Arc, change.Metric)
		}
	}
	commands, err := (&plan.Plan{Topology: c.Spec.Topology, Protocol: protocol, Moves: steps}).FRR(plan.FRRNames{})
	var lines []string
	for _, command := range commands {
		lines = append(lines, command.Lines...)
	}
	return lines, err
}

// followPlan replaces the operator's orders with the commands that `microloop plan` prints, each
// once the network has settled after the one before.
func (c *Course) followPlan(protocol plan.Protocol) error {
	events := c.Spec.Scenario
	if len(events) > 1 || !events[0].Kind.Planned() {
		c.Fallback = "only a single planned event can be made in steps"
		return nil
	}
	sequence, err := plan.New(context.Background(), c.States[0], events[0], protocol)
	if err != nil {
		return err
	}
	commands, err := sequence.FRR(plan.FRRNames{})
	if err != nil || len(commands) == 0 {
		return err
	}
	var phases [][]lab.Action
	for i, step := range sequence.Steps() {
		order := lab.Action{Router: step.Router, Lines: commands[i].Lines}
		if step.Action == plan.SetMetric {
			order.Command.Metrics = []routing.MetricChange{{From: step.Router, To: c.Wiring.Far(step.Arc), Arc: step.Arc, Metric: step.Metric}}
		}
		phases = append(phases, []lab.Action{order})
		c.Plan.Limit += 5 * c.Plan.FRR[step.Router].Settle
	}
	c.Plan.Actions, c.Plan.Phases = phases[0], append(phases[1:], c.Plan.Phases...)
	return nil
}
