package modekit

import (
	"maps"
	"slices"

	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// Unrepaired gathers the destinations whose packets an event's failures drop for want of a repair.
// Waiting would only lose more of them, so a mode lets them converge plainly.
type Unrepaired struct {
	Plain
	// Old is the view before the event.
	Old *spf.Graph
	// dests have been released, and stay so for the rest of the event.
	dests map[spf.Dest]bool
	// noted is set once the fallback has been recorded.
	noted bool
}

// Release installs the routes of such destinations, and returns the others. It judges the repairs of
// some arcs against all the failed ones. After is the network that the failures leave.
func (u *Unrepaired) Release(
	routes []forwarding.Route, judged, failed []spf.Arc, after *spf.Graph,
) (others []forwarding.Route) {
	if len(judged) == 0 || u.Router.Repair() == nil {
		return routes
	}
	var urgent []forwarding.Route
	for _, route := range routes {
		misses := func(a spf.Arc) bool {
			// No repair could help a head that is cut off from the destination.
			reachable := after.Cost(a.From, route.Dest) != spf.Unreachable
			return reachable && u.Router.Repair().Misses(u.Old, failed, a, route.Dest)
		}
		if !u.dests[route.Dest] && !slices.ContainsFunc(judged, misses) {
			others = append(others, route)
			continue
		}
		urgent = append(urgent, route)
		if u.dests == nil {
			u.dests = map[spf.Dest]bool{}
		}
		u.dests[route.Dest] = true
	}
	if urgent != nil {
		u.Router.Install(urgent, nil)
	}
	return others
}

// Note records a fallback, once, if any of the destinations can still be reached.
func (u *Unrepaired) Note() {
	const reason = "destinations without a repair, such as " + routing.PeerName + ", converged plainly"
	if u.noted {
		return
	}
	for _, dest := range slices.Sorted(maps.Keys(u.dests)) {
		if u.Router.Graph().Cost(u.Self(), dest) != spf.Unreachable {
			u.noted = true
			u.NoteFallback(routing.PeerFor(dest), reason)
			return
		}
	}
}
