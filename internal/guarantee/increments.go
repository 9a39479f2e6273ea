package guarantee

import (
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// Increments is that of a sequence of metrics, whether a router or an operator makes the steps.
var Increments = Guarantee{
	Clauses: []Clause{{After: Planned, If: []Condition{AtEvent, roomToStep}, Promise: NoHarm}},
	Timers:  []timing.Key{timing.Step},
}

var roomToStep = Condition{
	Text: "the ways around the change are so cheap that no step needs a metric above the highest",
	Holds: func(p *Phase) bool {
		switch e := p.Event(); e.Kind {
		case event.LinkUp:
			return returnsUnused(p)
		case event.RouterDown, event.RouterOverload:
			return hasRoom(p.After, e.Router)
		case event.RouterUp:
			return hasRoom(p.After.Overloading(e.Router), e.Router)
		}
		return true
	},
}

// returnsUnused reports whether the links that were dead can come back drained, and draw no traffic yet.
func returnsUnused(p *Phase) bool {
	for _, arc := range p.After.Arcs() {
		if _, lived := p.Before.Arc(arc.From, arc.ID); lived {
			continue
		}
		if around := p.Before.From(arc.From)[arc.To]; around != spf.Unreachable && around >= spf.Cost(spf.Drained) {
			return false
		}
	}
	return true
}

// hasRoom takes a network in which the router is overloaded, so that paths go around it.
func hasRoom(g *spf.Graph, router spf.Router) bool {
	var highest, longest spf.Cost
	for _, near := range g.Out(router) {
		if near.Metric != spf.Drained {
			highest = max(highest, spf.Cost(near.Metric))
		}
		for _, far := range g.Out(router) {
			if around := g.From(near.To)[far.To]; around != spf.Unreachable {
				longest = max(longest, around)
			}
		}
	}
	return highest+longest < spf.Cost(spf.Drained)
}
