package plan

import (
	"context"
	"fmt"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/increments"
	"microloop/internal/spf"
)

// Together is New for a router whose metrics all change in each step.
func Together(ctx context.Context, before scenario.State, e event.Event, protocol Protocol) (*Plan, error) {
	if !e.Kind.OnRouter() {
		return nil, notOnRouter(e)
	}
	return makePlan(ctx, before, e, protocol, true)
}

func notOnRouter(e event.Event) error {
	return fmt.Errorf("event %q: only the links of a router can change together, in %s, %s or %s",
		e.Text, event.RouterDown, event.RouterUp, event.RouterOverload)
}

// rise has for some of a router's arcs how far each is above its usual metric.
type rise map[spf.ArcID]spf.Cost

// rises returns the steps from the router in service to its overload.
func (p *planner) rises() (rises []rise) {
	inService := p.view()
	var lans [][]spf.ArcID
	for _, arc := range p.inService() {
		if own := p.now.interfaceOf(arc); len(own) > 1 {
			lans = append(lans, own)
		}
	}
	// OSPF's overload changes the router's own next hops, so no transit may be left by then.
	empty := p.Protocol.OSPF
	for _, increases := range increments.Together(inService, p.Event.Router, empty, lans...) {
		step := rise{}
		for n, a := range inService.Out(p.Event.Router) {
			if increases[n] > 0 {
				step[p.now.interfaceOf(a.ID)[0]] = increases[n]
				p.movingTogether = append(p.movingTogether, p.now.subnetsOf(a.ID)...)
			}
		}
		rises = append(rises, step)
	}
	return rises
}

// raiseTogether returns the last rise.
func (p *planner) raiseTogether(steps *[]Step) (last rise) {
	for _, last = range p.rises() {
		p.setTogether(steps, last)
	}
	return last
}

// lowerTogether plans the way down from the router in service, and turns that round.
func (p *planner) lowerTogether() {
	overloaded := p.now
	up := overloaded.atUsual(p.inService())
	up.overloaded[p.Event.Router] = false
	var raised []Step
	p.jumpTo(up)
	highest := p.raiseTogether(&raised)
	p.jumpTo(overloaded)
	p.setTogether(&p.Before, highest)
	p.overload(&p.Before, ClearOverload)
	for _, step := range Grouped(undo(up.clone(), raised)) {
		// Within a step the interfaces keep the router's order.
		for i := range step {
			change := step[len(step)-1-i]
			change.Joined = i > 0
			p.Moves = append(p.Moves, change)
		}
	}
	p.jumpTo(up)
}

// setTogether makes one step in which each interface has its usual metric and its rise.
func (p *planner) setTogether(steps *[]Step, step rise) {
	if p.err != nil {
		return
	}
	var changes []Step
	for _, arc := range p.inService() {
		metric := spf.Cost(p.now.usual[arc]) + step[arc]
		if metric == spf.Cost(p.now.metrics[arc]) {
			continue
		}
		if metric > spf.Cost(p.Protocol.MaxMetric) {
			p.err = fmt.Errorf("%s would need the metric %d, above the maximum of %d for %s; "+
				"plan it without --together",
				scenario.ArcName(p.Topology, arc), metric, p.Protocol.MaxMetric, p.Protocol.Name)
			return
		}
		changes = append(changes, Step{Action: SetMetric, Router: p.Event.Router, Arc: arc, Metric: uint32(metric)})
	}
	p.apply(steps, changes...)
}
