package plan

import (
	"context"
	"fmt"
	"slices"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/increments"
	"microloop/internal/spf"
)

// planner keeps its first error, after which it does nothing.
type planner struct {
	*Plan
	ctx context.Context
	err error
	now network
	// graph is what the routers make of now. It keeps its distances from step to step; view gives it
	// the right destinations.
	graph *spf.Graph
	// movingTogether has the subnets that are left out of every step of the event.
	movingTogether []spf.Dest
	borders        borderCosts
}

func newPlanner(ctx context.Context, n network, e event.Event) *planner {
	p := &planner{Plan: &Plan{Topology: n.t, Event: e, Protocol: n.rules}, ctx: ctx, now: n.clone()}
	switch {
	case e.Kind == event.LinkDown || e.Kind == event.RouterDown:
		p.Switches = OffLast
	case e.Kind == event.LinkUp || e.Kind == event.RouterUp && n.off[e.Router]:
		p.Switches = OnFirst
		p.now = p.switched(n, true)
	}
	if e.Kind == event.RouterUp {
		p.now.overloaded[e.Router] = true
	}
	p.borders = borderCosts{routers: map[spf.Router]bool{}, dests: map[spf.Dest]bool{}}
	p.start = p.now.clone()
	p.graph = p.now.graph()
	return p
}

func inEvent(e event.Event, err error) error { return fmt.Errorf("event %q: %w", e.Text, err) }

func (p *planner) make(together bool) (*Plan, error) {
	e := p.Event
	if !e.Kind.Planned() {
		return nil, fmt.Errorf("event %q is sudden, so it has no plan; plan takes %s, %s, %s, %s, %s and %s", e.Text,
			event.LinkDown, event.LinkUp, event.Metric, event.RouterDown, event.RouterUp, event.RouterOverload)
	}
	if err := p.checkPower(); err != nil {
		return nil, inEvent(e, err)
	}
	switch e.Kind {
	case event.Metric:
		p.changeMetrics()
		p.warnOfMaxMetric()
	case event.LinkUp, event.RouterUp:
		p.bringUp(together)
	default:
		p.takeDown(together)
	}
	if p.err != nil {
		return nil, inEvent(e, p.err)
	}
	p.warnOfBorders()
	p.repeatLinksWarnings()
	return p.Plan, nil
}

// checkPower refuses steps on a router that is off.
func (p *planner) checkPower() error {
	for _, arc := range p.now.interfacesOf(p.Event) {
		if r := p.now.head(arc); p.now.off[r] {
			return fmt.Errorf("%q is switched off at that point of the plan; put the events in another order",
				p.now.name(r))
		}
	}
	return nil
}

// view returns the graph with every subnet at its present costs, apart from some that are left out.
func (p *planner) view(leftOut ...spf.Dest) *spf.Graph {
	p.graph = p.graph.Resharing(p.now.origins(leftOut...))
	return p.graph
}

// inService returns the event's interfaces that are not drained already.
func (p *planner) inService() []spf.ArcID {
	return slices.DeleteFunc(p.now.interfacesOf(p.Event), func(arc spf.ArcID) bool { return p.now.idle[arc] })
}

// adjacent returns those of them that have a neighbour.
func (p *planner) adjacent() []spf.ArcID {
	return slices.DeleteFunc(p.inService(), func(arc spf.ArcID) bool {
		return !slices.ContainsFunc(p.now.interfaceOf(arc), p.now.alive)
	})
}

func (p *planner) changeMetrics() {
	for arc, metric := range p.Event.NewMetrics() {
		if metric > p.Protocol.MaxMetric {
			p.err = fmt.Errorf("the metric %d is above the maximum of %d for %s",
				metric, p.Protocol.MaxMetric, p.Protocol.Name)
		}
		p.now.usual[arc] = metric
	}
	// A drained link advertises its new metric only when it comes up.
	p.restore(&p.Moves, p.inService())
}

func (p *planner) takeDown(together bool) {
	e := p.Event
	switch {
	case !e.Kind.OnRouter():
		p.drain(&p.Moves, p.inService())
	case p.now.overloaded[e.Router]:
		// It carries no transit traffic as it is.
	case together:
		p.raiseTogether(&p.Moves)
		p.overload(&p.After, SetOverload)
	default:
		p.drain(&p.Moves, p.adjacent())
		p.overload(&p.After, SetOverload)
	}
	if e.Kind == event.RouterOverload {
		p.stayOverloaded(together)
		return
	}
	p.checkDrained()
	p.checkSwitching()
}

// stayOverloaded gives the router its metrics back, which draw no transit traffic any more.
func (p *planner) stayOverloaded(together bool) {
	// Under OSPF it still forwards what has no other way.
	if !p.Protocol.OSPF {
		p.checkDrained()
	}
	if together {
		p.setTogether(&p.After, rise{})
	} else {
		p.restore(&p.After, p.inService())
	}
}

func (p *planner) bringUp(together bool) {
	p.checkDrained()
	p.checkSwitching()
	if together {
		p.lowerTogether()
		return
	}
	arcs := p.inService()
	if p.Event.Kind.OnRouter() {
		p.drain(&p.Before, p.adjacent())
		p.overload(&p.Before, ClearOverload)
		slices.Reverse(arcs)
	}
	p.restore(&p.Moves, arcs)
}

func (p *planner) drain(steps *[]Step, interfaces []spf.ArcID) {
	for _, arc := range interfaces {
		p.move(steps, arc, p.Protocol.MaxMetric)
	}
}

// restore takes some interfaces to their usual metrics, with the increases before the decreases.
func (p *planner) restore(steps *[]Step, interfaces []spf.ArcID) {
	var falling []spf.ArcID
	for _, arc := range interfaces {
		if p.now.usual[arc] < p.now.metrics[arc] {
			falling = append(falling, arc)
		} else {
			p.move(steps, arc, p.now.usual[arc])
		}
	}
	// The decreases are planned from their end, as increases, after which most distances need no new search.
	high := p.now
	low := high.atUsual(falling)
	var raised []Step
	p.jumpTo(low)
	for _, arc := range slices.Backward(falling) {
		p.move(&raised, arc, high.metrics[arc])
	}
	*steps = append(*steps, undo(low.clone(), raised)...)
	p.jumpTo(low)
}

func (p *planner) jumpTo(n network) {
	p.now = n
	p.graph = n.graph()
}

func (p *planner) overload(steps *[]Step, action Action) {
	before := p.now.clone()
	p.apply(steps, Step{Action: action, Router: p.Event.Router})
	p.checkBordersOverload(before)
}

// move takes one interface to a metric.
func (p *planner) move(steps *[]Step, id spf.ArcID, target uint32) {
	if p.err != nil || p.now.metrics[id] == target {
		return
	}
	from := p.now.head(id)
	g := p.view(p.now.subnetsOf(id)...)
	own := p.now.interfaceOf(id)
	arcs := slices.DeleteFunc(slices.Clone(g.Out(from)), func(a spf.Arc) bool { return !slices.Contains(own, a.ID) })
	sequence := []uint32{target}
	// An overloaded router's metrics decide no path but its own.
	if len(arcs) > 0 && !p.now.overloaded[from] {
		sequence = increments.Sequence(g, arcs, target)
	}
	for _, metric := range sequence {
		p.apply(steps, Step{Action: SetMetric, Router: from, Arc: id, Metric: metric})
	}
}

// apply makes one step of some changes to one router, and checks it.
func (p *planner) apply(steps *[]Step, changes ...Step) {
	if p.err != nil || len(changes) == 0 {
		return
	}
	after := p.now.clone()
	for i, s := range changes {
		changes[i].Joined = i > 0
		after.apply(s)
	}
	leftOut := slices.Concat(p.movingTogether, p.now.movedSubnets(after))
	old := p.view(leftOut...)
	next := after.graph().Sharing(old.Shared())
	if looping := p.looping(old, next); looping != nil {
		p.err = fmt.Errorf("there is no safe plan with metrics up to %d: a step on %q can loop packets for %q",
			p.Protocol.MaxMetric, p.now.name(changes[0].Router), scenario.DestName(p.Topology, looping[0]))
	}
	p.leaveOut(leftOut)
	p.watchBorders(old, next)
	p.now = after
	p.graph = next
	*steps = append(*steps, changes...)
}

func (p *planner) leaveOut(subnets []spf.Dest) {
	p.LeftOut = append(p.LeftOut, subnets...)
	slices.Sort(p.LeftOut)
	p.LeftOut = slices.Compact(p.LeftOut)
}
