package setup

import (
	"microloop/internal/event"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// findFallbacks notes a fallback for each event that happens at a router which does not run the mode.
func (s *Setup) findFallbacks() {
	s.Fallbacks = make([]string, len(s.Spec.Scenario))
	if s.Spec.Mode == routing.Plain {
		return
	}
	for i := range s.Spec.Scenario {
		for _, r := range s.announcers(i) {
			if s.modeOf(r) == routing.Plain || s.Spec.Driver == nil && s.Spec.Mixed[r] != nil {
				name := s.Spec.Topology.Routers[r].Name
				s.Fallbacks[i] = name + ": the mode is not deployed here, where the event happens"
				break
			}
		}
	}
}

// announcers returns the routers that tell the others of event i.
func (s *Setup) announcers(i int) (routers []spf.Router) {
	e := s.Spec.Scenario[i]
	if e.Kind.Overloads() || e.Kind == event.RouterUp {
		return []spf.Router{e.Router}
	}
	before := s.States[i]
	after := s.States[i+1]
	for arc, head := range spf.ByArc(s.Wiring.Heads) {
		metricChanges := before.Metric(arc) != after.Metric(arc)
		diesOrReturns := before.Alive(arc.Link()) != after.Alive(arc.Link())
		if !after.Off[head] && (metricChanges || diesOrReturns) {
			routers = append(routers, head)
		}
	}
	return routers
}
