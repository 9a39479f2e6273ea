package speaker

import (
	"slices"

	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
)

// ensureReference takes the last view for the one from which the trial's are derived.
func (s *Speaker) ensureReference() {
	if s.reference != nil || s.decision.last == nil {
		return
	}
	s.reference = forwarding.NewReference(s.decision.last, s.config.Router, s.ports().indexOf)
	s.fib.touched = nil
	s.fib.written.Pack()
	for dest := range s.decision.last.AllDests() {
		isAdvertised := s.decision.last.IsShared(dest) || s.topology.hasPrefix(dest.Owner())
		if !isAdvertised || s.fib.planned(dest) != forwarding.RouteTo(dest, s.reference.Hops(dest)) {
			s.fib.touch(dest)
		}
	}
}

// hasPlainRoutes reports whether a route follows from its next hops alone.
func (s *Speaker) hasPlainRoutes() bool {
	_, isStanding := s.fib.repair.(modekit.Standing)
	return !isStanding && s.config.Needs&routing.PortTables == 0
}

// routes returns those of a view that differ from the planned ones, in order.
func (s *Speaker) routes(view *spf.Graph) (routes []forwarding.Route) {
	standing, _ := s.fib.repair.(modekit.Standing)
	consider := func(dest spf.Dest, next forwarding.Ports) {
		route := forwarding.RouteTo(dest, "")
		if next != "" && (view.IsShared(dest) || s.topology.hasPrefix(dest.Owner())) {
			route.NextHops = next
			route.Discards = s.mode.Discards(view, route)
			if standing != nil {
				route = standing.Complete(view, route)
			}
		}
		if s.fib.planned(dest) != route {
			routes = append(routes, route)
		}
	}
	if s.reference == nil {
		for dest, next := range spf.ByDest(forwarding.FirstHops(view, s.config.Router, s.ports().indexOf)) {
			consider(dest, next)
		}
		return routes
	}
	departures := s.reference.Departures(view, s.ports().indexOf)
	for _, dest := range s.doubtful(view, departures) {
		if len(departures) > 0 && departures[0].Dest == dest {
			consider(dest, departures[0].Hops)
			departures = departures[1:]
		} else {
			consider(dest, s.reference.Hops(dest))
		}
	}
	return routes
}

// doubtful returns, in order, the destinations whose routes in a view may not be the planned ones.
func (s *Speaker) doubtful(view *spf.Graph, departures []forwarding.Departure) []spf.Dest {
	if !s.hasPlainRoutes() {
		return slices.AppendSeq(make([]spf.Dest, 0, view.Dests()), view.AllDests())
	}
	for _, departure := range departures {
		s.fib.touch(departure.Dest)
	}
	slices.Sort(s.fib.touched)
	s.fib.touched = slices.Compact(s.fib.touched)
	return s.fib.touched
}
