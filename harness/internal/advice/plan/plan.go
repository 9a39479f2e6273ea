// Package plan turns planned events into steps that an operator can apply to unmodified routers
// without causing a loop.
package plan

import (
	"context"
	"slices"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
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
	// Arc and Metric belong to SetMetric. The arc stands for its interface; Plan.Arcs has all of that.
	Arc    spf.ArcID
	Metric uint32
	// Joined marks a change that belongs to the step before, and must be advertised with it.
	Joined bool
}

// Switching is when the operator switches an event's links or router, which no step does.
type Switching int

// The times of switching.
const (
	Never Switching = iota
	OnFirst
	OffLast
)

// Plan is the steps of one event.
type Plan struct {
	Topology *topologies.Topology
	Event    event.Event
	Protocol Protocol
	// Moves are the changes of metric that move the traffic. Before prepares a router that is
	// coming up for them, and After finishes one that is going down.
	Before, Moves, After []Step
	Switches             Switching
	// CutsOff reports that some traffic has no way but through what the event takes down.
	CutsOff bool
	// LeftOut has the subnets that move with some steps, and for which those steps are not checked.
	LeftOut []spf.Dest
	// Warnings say what can go wrong though every step is safe, and Notes what else is good to know.
	// Both hold for the way back too.
	Warnings, Notes []string
	// start is the network before the first step, with the event's links or router switched on.
	start network
}

// Steps returns all steps in the order of application.
func (p *Plan) Steps() []Step { return slices.Concat(p.Before, p.Moves, p.After) }

// Arcs returns those whose metric a step sets, of which an interface to a LAN has several.
func (p *Plan) Arcs(s Step) []spf.ArcID { return p.start.interfaceOf(s.Arc) }

// Touched returns an arc of each interface that the plan changes or switches, and of all those of
// a router that it does.
func (p *Plan) Touched() []spf.ArcID {
	if p.Event.Kind != event.Metric {
		return p.start.interfacesOf(p.Event)
	}
	var arcs []spf.ArcID
	for _, s := range p.Moves {
		arcs = append(arcs, s.Arc)
	}
	return slices.Compact(arcs)
}

// New plans an event, which finds the network in the given state: for a scenario s, that of s[i] is
// s.States(t)[i]. A link that comes up is taken to do so at the protocol's maximum metric, and a
// router overloaded. Every step is checked against the definition of a safe one.
func New(ctx context.Context, before scenario.State, e event.Event, protocol Protocol) (*Plan, error) {
	return makePlan(ctx, before, e, protocol, false)
}

func makePlan(ctx context.Context, before scenario.State, e event.Event, rules Protocol, together bool) (*Plan, error) {
	n, err := networkOf(before, rules)
	if err != nil {
		return nil, inEvent(e, err)
	}
	if e.Kind == event.RouterUp && !n.t.Routers[e.Router].Overloaded {
		n.off[e.Router] = true
	}
	return newPlanner(ctx, n, e).make(together)
}

// switched returns a network with the event's links or router on or off.
func (p *Plan) switched(n network, on bool) network {
	n = n.clone()
	if p.Event.Kind.OnRouter() {
		n.off[p.Event.Router] = !on
		return n
	}
	for _, first := range n.interfacesOf(p.Event) {
		for _, arc := range n.interfaceOf(first) {
			n.idle[arc] = !on
			n.shut[arc] = !on
		}
	}
	return n
}

// Count returns the number of steps that some changes make.
func Count(changes []Step) int { return len(Grouped(changes)) }

// Grouped returns the changes of each step.
func Grouped(changes []Step) (steps [][]Step) {
	for _, s := range changes {
		if !s.Joined {
			steps = append(steps, nil)
		}
		steps[len(steps)-1] = append(steps[len(steps)-1], s)
	}
	return steps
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
