package plan

import (
	"context"
	"fmt"
	"slices"
	"time"

	"microloop/harness/internal/advice/drained"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/topologies"
)

// Window is the plans of a maintenance window, in order. Their steps are numbered through.
type Window []*Plan

// NewWindow plans each event on the network that those before it leave: what they take down is shut
// or switched off, and what a later one brings up still is. With together, routers' links change together.
func NewWindow(
	ctx context.Context, t *topologies.Topology, events scenario.Scenario, rules Protocol, together bool,
) (Window, error) {
	if together && !slices.ContainsFunc(events, func(e event.Event) bool { return e.Kind.OnRouter() }) {
		return nil, notOnRouter(events[0])
	}
	if err := drained.Check(t, events); err != nil {
		return nil, err
	}
	n, err := networkOf(events.States(t)[0], rules)
	if err != nil {
		return nil, inEvent(events[0], err)
	}
	copy(n.shut, n.idle)
	for r, router := range t.Routers {
		n.off[r] = n.overloaded[r] && !router.Overloaded
	}
	first := n
	var w Window
	for i, e := range events {
		if sharesText := e.Joined || i+1 < len(events) && events[i+1].Joined; sharesText && e.Kind.OnRouter() {
			e.Text = scenario.Write(t, e)
		}
		planner := newPlanner(ctx, n, e)
		p, err := planner.make(together && e.Kind.OnRouter())
		if err != nil {
			return nil, err
		}
		if i > 0 && p.Switches == OnFirst && p.isDownIn(first) {
			const text = "What %q brings up is taken to be down in the events before it."
			p.Notes = append(p.Notes, fmt.Sprintf(text, e.Text))
		}
		w = append(w, p)
		n = planner.now
		if p.Switches == OffLast {
			n = p.switched(n, false)
		}
	}
	return w, nil
}

func (p *Plan) isDownIn(n network) bool {
	if p.Event.Kind.OnRouter() {
		return n.off[p.Event.Router]
	}
	return slices.ContainsFunc(p.Event.Arcs, func(arc spf.ArcID) bool { return n.shut[arc] })
}

// Back returns the window that undoes one.
func (w Window) Back() (back Window) {
	for _, p := range slices.Backward(w) {
		back = append(back, p.Back())
	}
	return back
}

// Steps returns those of all plans.
func (w Window) Steps() (steps []Step) {
	for _, p := range w {
		steps = append(steps, p.Steps()...)
	}
	return steps
}

// Wait is the time to leave between steps under some timing: the worst wait for an LSP, flooding,
// back-off, SPF and FIB update. News may have further to go while some links are down.
func (w Window) Wait(model timing.Model) (wait time.Duration) {
	for _, p := range w {
		alive := *p.Topology
		alive.Links = nil
		for k, link := range p.Topology.Links {
			if p.start.alive(spf.ArcsOf(k)[0]) {
				alive.Links = append(alive.Links, link)
			}
		}
		wait = max(wait, slices.Max(trial.WorstConvergence(model, &alive)))
	}
	return wait
}
