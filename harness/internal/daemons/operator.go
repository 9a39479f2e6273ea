package daemons

import (
	"context"
	"fmt"
	"slices"
	"time"

	"microloop/harness/internal/advice/plan"
	"microloop/harness/internal/drivers"
	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/control"
	"microloop/internal/event"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// operator goes through a trial's orders, and knows what each router has been set to so far.
type operator struct {
	setup     *setup.Setup
	maxMetric uint32
	// metrics has what the orders so far have set, and typed what each arc's own head has been told of that.
	metrics, typed []uint32
	overloaded     []bool
	stepped        bool
	// spared is the part of our speakers' time to converge that a daemon does not spend.
	spared time.Duration
}

func newOperator(c *setup.Setup, protocol plan.Protocol, stepped bool) *operator {
	o := &operator{
		stepped:    stepped,
		setup:      c,
		maxMetric:  protocol.MaxMetric,
		overloaded: slices.Clone(c.States[0].Overloaded),
	}
	if stepped {
		o.spared = leastWriting(c.Script.Configs)
	}
	for arc := range spf.ByArc(c.Wiring.Heads) {
		o.metrics = append(o.metrics, c.States[0].Metric(arc))
	}
	o.typed = slices.Clone(o.metrics)
	return o
}

// router returns what templates see of a router now.
func (o *operator) router(r spf.Router) *drivers.Router {
	config := o.setup.Script.Configs[r]
	config.Overloaded = o.overloaded[r]
	config.Convergence = max(0, config.Convergence-o.spared)
	router := drivers.NewRouter(&config, func(arc spf.ArcID) uint32 { return min(o.metrics[arc], o.maxMetric) })
	router.Stepped = o.stepped
	return router
}

// leastWriting returns the least time that any of our speakers would need to write all its routes.
func leastWriting(configs []routing.Config) time.Duration {
	prefixes := 0
	for _, count := range configs[0].Prefixes {
		prefixes += count
	}
	perPrefix := routing.Never
	for i := range configs {
		perPrefix = min(perPrefix, configs[i].Timing[timing.PerPrefix])
	}
	return time.Duration(prefixes) * perPrefix
}

// fillOrders gives each order to a daemon's router its work, and notes the routes that each phase should find.
func (o *operator) fillOrders() error {
	if err := o.fill(o.setup.Script.Actions); err != nil {
		return err
	}
	for _, phase := range o.setup.Script.Phases {
		o.setup.ExpectBeforePhase(o.metrics, o.overloaded)
		if err := o.fill(phase); err != nil {
			return err
		}
	}
	return nil
}

func (o *operator) fill(actions []lab.Action) (err error) {
	for i := range actions {
		if a := &actions[i]; a.Kind == lab.Order {
			if a.Work, err = o.workFor(a); err != nil {
				return err
			}
		}
	}
	return nil
}

// workFor takes in an order. It returns nil if the router runs our speaker, or is only switched off.
func (o *operator) workFor(a *lab.Action) (*control.Work, error) {
	ports := o.takeIn(a)
	d := o.setup.Spec.DriverOf(a.Router)
	if d == nil {
		return nil, nil
	}
	router := o.router(a.Router)
	switch a.Command.Kind {
	case routing.PowerOff:
		return nil, nil
	case routing.PowerOn:
		return d.Boot(router)
	case routing.SetMetrics:
		// A link that returns as it was needs no command.
		if a.Command.Returning && (ports == nil || !d.SetsMetrics()) {
			return &control.Work{}, nil
		}
		if !d.SetsMetrics() {
			return nil, fmt.Errorf("%s cannot set a metric", d.Name)
		}
		return d.Metric(router, ports)
	}
	if !d.SetsOverload() {
		return nil, fmt.Errorf("%s cannot set overload", d.Name)
	}
	return d.Overload(router)
}

// takeIn applies an order to what is known, and returns the router's ports whose metrics it changes.
func (o *operator) takeIn(a *lab.Action) (ports []int) {
	c := o.setup
	o.overloaded[a.Router] = a.Command.Kind == routing.SetOverload ||
		a.Command.Kind == routing.SetMetrics && o.overloaded[a.Router]
	for _, change := range a.Command.Metrics {
		o.metrics[change.Arc] = change.Metric
		if change.From == a.Router && o.typed[change.Arc] != change.Metric {
			o.typed[change.Arc] = change.Metric
			ports = append(ports, c.Wiring.Ports[change.Arc])
		}
	}
	return ports
}

// followPlan replaces the operator's orders with the steps that `microloop plan` prints, each
// once the network has settled after the one before.
func followPlan(c *setup.Setup, protocol plan.Protocol) error {
	events := c.Spec.Scenario
	if reason := whyNoPlan(c); reason != "" {
		for i := range c.Fallbacks {
			c.Fallbacks[i] = reason
		}
		return nil
	}
	sequence, err := plan.New(context.Background(), c.States[0], events[0], protocol)
	if err != nil || len(sequence.Steps()) == 0 {
		return err
	}
	var phases [][]lab.Action
	for _, step := range sequence.Steps() {
		phases = append(phases, []lab.Action{{Router: step.Router, Command: commandFor(c, sequence, step)}})
	}
	if c.Spec.Open {
		phases = append(phases, restoration(c, phases, protocol)...)
	}
	c.Script.Actions = phases[0]
	c.Script.Phases = append(phases[1:], c.Script.Phases...)
	return nil
}

// restoration returns a last phase for a plan that leaves an overloaded router with raised metrics, since the next
// event in a lab that stays up expects the usual ones. No transit traffic passes that router, so nothing can loop.
func restoration(c *setup.Setup, phases [][]lab.Action, protocol plan.Protocol) [][]lab.Action {
	e := c.Spec.Scenario[0]
	if !e.Kind.Overloads() {
		return nil
	}
	left := map[spf.ArcID]uint32{}
	for _, phase := range phases {
		for _, change := range phase[0].Command.Metrics {
			left[change.Arc] = change.Metric
		}
	}
	command := routing.Command{Kind: routing.SetMetrics}
	for _, arc := range c.Wiring.Arcs[e.Router] {
		usual := c.States[1].Metric(arc)
		if metric, isSet := left[arc]; isSet && metric != min(usual, protocol.MaxMetric) {
			change := routing.MetricChange{From: e.Router, To: c.Wiring.Far(arc), Arc: arc, Metric: usual}
			command.Metrics = append(command.Metrics, change)
		}
	}
	if command.Metrics == nil {
		return nil
	}
	return [][]lab.Action{{{Router: e.Router, Command: command}}}
}

func whyNoPlan(c *setup.Setup) string {
	e := c.Spec.Scenario[0]
	onLAN := func(link int) bool { return c.Spec.Topology.Links[link].LAN != "" }
	isDead := func(link int) bool { return !c.States[0].Alive(link) }
	switch {
	case len(c.Spec.Scenario) > 1 || !e.Kind.Planned():
		return "only a single planned event can be made in steps"
	case slices.ContainsFunc(e.Links, isDead) || e.Kind.OnRouter() && c.States[0].Off[e.Router]:
		return "a plan cannot bring back what has failed"
	case e.Kind != event.Metric && slices.ContainsFunc(e.Links, onLAN):
		return "a plan drains only what a member sends to a LAN, so the lab drained its links both ways at once"
	}
	return ""
}

func commandFor(c *setup.Setup, sequence *plan.Plan, step plan.Step) routing.Command {
	switch step.Action {
	case plan.SetOverload:
		return routing.Command{Kind: routing.SetOverload}
	case plan.ClearOverload:
		return routing.Command{Kind: routing.ClearOverload}
	}
	command := routing.Command{Kind: routing.SetMetrics}
	for _, arc := range sequence.Arcs(step) {
		change := routing.MetricChange{From: step.Router, To: c.Wiring.Far(arc), Arc: arc, Metric: step.Metric}
		command.Metrics = append(command.Metrics, change)
	}
	return command
}
