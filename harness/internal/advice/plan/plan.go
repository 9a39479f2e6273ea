// Package plan turns a planned event into steps that an operator can apply to unmodified routers
// without causing a loop.
package plan

import (
	"context"
	"fmt"
	"slices"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/increments"
	"microloop/internal/spf"
	"microloop/topologies"
)

// Action is what a step does.
type Action int

// The actions.
const (
	SetMetric Action = iota
	SetOverload
	ClearOverload
)

// Step is one change to one router's configuration. The network must converge before the next.
type Step struct {
	Action Action
	Router spf.Router
	// Arc and Metric belong to SetMetric.
	Arc    spf.ArcID
	Metric uint32
	// Joined marks a change that belongs to the step before, and must be advertised with it.
	Joined bool
}

// Plan is the steps of one event.
type Plan struct {
	Topology *topologies.Topology
	Event    event.Event
	Protocol Protocol
	// Moves are the changes of metric that move the traffic. Before prepares a router that is
	// coming up for them, and After finishes one that is going down.
	Before, Moves, After []Step
	// CutsOff reports that some traffic has no way but through what the event takes down.
	CutsOff bool
	// start has each arc's metric before the first step.
	start []uint32
}

// Steps returns all steps in the order of application.
func (p *Plan) Steps() []Step { return slices.Concat(p.Before, p.Moves, p.After) }

// New plans an event, which finds the network in the given state: for a scenario s, that of s[i] is
// s.States(t)[i]. A link that comes up is taken to do so at the protocol's maximum metric, and a
// router overloaded. Every step is checked against the definition of a safe one.
func New(ctx context.Context, before scenario.State, e event.Event, protocol Protocol) (*Plan, error) {
	return makePlan(ctx, before, e, protocol, false)
}

func makePlan(ctx context.Context, before scenario.State, e event.Event, rules Protocol, together bool) (*Plan, error) {
	p := planner{Plan: &Plan{Topology: before.Topology, Event: e, Protocol: rules}, ctx: ctx}
	return p.make(before, together)
}

// make starts from the planner's graph if it has one, so that plans on one network can share its distances.
func (p *planner) make(before scenario.State, together bool) (*Plan, error) {
	e := p.Event
	if !e.Kind.Planned() {
		return nil, fmt.Errorf("event %q is sudden, so it has no plan; plan takes %s, %s, %s, %s and %s", e.Text,
			event.LinkDown, event.LinkUp, event.Metric, event.RouterDown, event.RouterUp)
	}
	if err := p.begin(before); err != nil {
		return nil, fmt.Errorf("event %q: %w", e.Text, err)
	}
	switch {
	case together:
		p.moveTogether()
	case e.Kind == event.Metric:
		p.changeMetrics()
	case e.Kind == event.LinkDown || e.Kind == event.RouterDown:
		p.takeDown()
	default:
		p.bringUp()
	}
	if p.err != nil {
		return nil, fmt.Errorf("event %q: %w", e.Text, p.err)
	}
	return p.Plan, nil
}

// planner keeps its first error, after which it does nothing.
type planner struct {
	*Plan
	ctx context.Context
	err error
	// state has the metrics as configured, and graph is what the routers make of it.
	state scenario.State
	graph *spf.Graph
	// usual are the metrics of links that are in service.
	usual []uint32
	// idle marks links that an earlier event has drained.
	idle []bool
}

func (p *planner) begin(before scenario.State) error {
	s := scenario.State{
		Topology:   before.Topology,
		Metrics:    slices.Clone(before.Metrics),
		Failed:     slices.Clone(before.Failed),
		Off:        slices.Clone(before.Off),
		Overloaded: slices.Clone(before.Overloaded),
		Idle:       make([]bool, len(before.Idle)),
	}
	for arc, metric := range spf.ByArc(s.Metrics) {
		if metric == spf.Drained {
			s.Metrics[arc] = p.Protocol.MaxMetric
		} else if metric > p.Protocol.MaxMetric {
			return fmt.Errorf("%s has metric %d, above the maximum of %d for %s",
				scenario.ArcName(p.Topology, arc), metric, p.Protocol.MaxMetric, p.Protocol.Name)
		}
	}
	p.usual = slices.Clone(s.Metrics)
	p.idle = before.Idle
	for arc := range spf.ByArc(s.Metrics) {
		comingUp := p.Event.Kind == event.LinkUp && slices.Contains(p.Event.Links, arc.Link())
		if comingUp {
			s.Failed[arc.Link()] = false
		}
		if comingUp || before.Idle[arc.Link()] {
			s.Metrics[arc] = p.Protocol.MaxMetric
		}
	}
	if p.Event.Kind == event.RouterUp {
		s.Off[p.Event.Router] = false
		s.Overloaded[p.Event.Router] = true
	}
	p.state = s
	p.start = slices.Clone(s.Metrics)
	if p.graph == nil {
		p.graph = p.Protocol.graph(s)
	}
	return nil
}

// arcs lists those that the event moves: both of each link in the order written, or all that leave
// the router.
func (p *planner) arcs() []spf.ArcID {
	var arcs []spf.ArcID
	for _, k := range p.Event.Links {
		both := spf.ArcsOf(k)
		arcs = append(arcs, both[:]...)
	}
	if p.Event.Kind.OnRouter() {
		for _, a := range p.graph.Out(p.Event.Router) {
			if !p.idle[a.ID.Link()] {
				arcs = append(arcs, a.ID)
			}
		}
	}
	return arcs
}

// changeMetrics does an increase before a decrease.
func (p *planner) changeMetrics() {
	link := p.Event.Links[0]
	arcs := spf.ArcsOf(link)
	targets := p.Event.Metrics
	if highest := max(targets[0], targets[1]); highest > p.Protocol.MaxMetric {
		p.err = fmt.Errorf("the metric %d is above the maximum of %d for %s",
			highest, p.Protocol.MaxMetric, p.Protocol.Name)
	}
	if p.idle[link] {
		return // a drained link advertises its new metric only when it comes up
	}
	if targets[0] < p.usual[arcs[0]] && targets[1] > p.usual[arcs[1]] {
		slices.Reverse(arcs[:])
		slices.Reverse(targets[:])
	}
	for i, arc := range arcs {
		p.move(&p.Moves, arc, targets[i])
	}
}

func (p *planner) takeDown() {
	for _, arc := range p.arcs() {
		p.move(&p.Moves, arc, p.Protocol.MaxMetric)
	}
	if p.Event.Kind.OnRouter() {
		p.apply(&p.After, Step{Action: SetOverload, Router: p.Event.Router})
	}
	p.checkDrained()
}

func (p *planner) bringUp() {
	p.checkDrained()
	arcs := p.arcs()
	if p.Event.Kind.OnRouter() {
		for _, arc := range arcs {
			p.move(&p.Before, arc, p.Protocol.MaxMetric)
		}
		p.apply(&p.Before, Step{Action: ClearOverload, Router: p.Event.Router})
		slices.Reverse(arcs)
	}
	for _, arc := range arcs {
		p.move(&p.Moves, arc, p.usual[arc])
	}
}

func (p *planner) move(steps *[]Step, id spf.ArcID, target uint32) {
	if p.err != nil || p.state.Metrics[id] == target {
		return
	}
	from, _ := scenario.Ends(p.Topology, id)
	arc, _ := p.graph.Arc(from, id)
	sequence := []uint32{target}
	// An overloaded OSPF router advertises the maximum, whatever its metrics are.
	if !p.Protocol.OSPF || !p.state.Overloaded[from] {
		sequence = increments.Sequence(p.graph, []spf.Arc{arc}, target)
	}
	for _, metric := range sequence {
		p.apply(steps, Step{Action: SetMetric, Router: from, Arc: id, Metric: metric})
	}
}

// apply makes one step of some changes to one router.
func (p *planner) apply(steps *[]Step, changes ...Step) {
	if p.err != nil || len(changes) == 0 {
		return
	}
	for i, s := range changes {
		changes[i].Joined = i > 0
		if s.Action == SetMetric {
			p.state.Metrics[s.Arc] = s.Metric
		} else {
			p.state.Overloaded[s.Router] = s.Action == SetOverload
		}
	}
	next := p.Protocol.graph(p.state)
	p.err = p.checkStep(changes[0].Router, p.graph, next)
	p.graph = next
	*steps = append(*steps, changes...)
}

func countSteps(changes []Step) int {
	if len(changes) == 0 {
		return 0
	}
	return slices.Max(Numbers(changes))
}

// Numbers returns the number of each change's step, from 1.
func Numbers(changes []Step) []int {
	numbers := make([]int, len(changes))
	step := 0
	for i, s := range changes {
		if !s.Joined {
			step++
		}
		numbers[i] = step
	}
	return numbers
}
