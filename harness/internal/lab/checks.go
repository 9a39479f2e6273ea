package lab

import (
	"slices"
	"time"

	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

const (
	// flowsPerHop is how many flows check a write that leaves some next hops as they were. All of them
	// miss a change among n next hops with a chance of about e^-flowsPerHop.
	flowsPerHop    = 8
	mostFlows      = 64
	firstCheckPort = 61000
)

// Margins say how long before and after a write its checks are sent.
type Margins struct {
	Early, Late time.Duration
}

// SteppedMargins are those of a stepped clock, on which a probe meets the routes that were written at its instant.
var SteppedMargins = Margins{Early: time.Nanosecond}

// CheckList gathers the checks of writes. Each check before a write is followed by its twin.
type CheckList struct {
	Margins
	Wiring *Wiring
	Links  []LinkChange
	Checks []Check
}

// MostChecks returns how many a write can get.
func MostChecks(old, route forwarding.Route) int { return 2 * (flowsToTell(old, route) + 1) }

// Reserve makes room for some checks.
func (l *CheckList) Reserve(checks int) { l.Checks = slices.Grow(l.Checks, min(checks, maxChecks)) }

// Add adds checks from the router's host and, if discards change, on one such port whose link has not.
func (l *CheckList) Add(router spf.Router, old forwarding.Route, write routing.Write) {
	if len(l.Checks) >= maxChecks {
		return
	}
	l.add(write, l.Wiring.Ingress(router), flowsToTell(old, write.Route))
	kept := old.Discards.Within(write.Discards)
	changed := old.Discards.Union(write.Discards).Without(kept)
	for port := range changed.All() {
		arc := l.Wiring.Arcs[router][port]
		touched := func(c LinkChange) bool { return c.Link == arc.Link() && c.At <= write.After+l.Late }
		if !slices.ContainsFunc(l.Links, touched) {
			l.add(write, WireOf(arc.Reverse()), 1)
			return
		}
	}
}

func (l *CheckList) add(write routing.Write, wire Wire, flows int) {
	for flow := range flows {
		before := Check{
			At:   write.After - l.Early,
			Wire: wire,
			Dest: write.Dest,
			Port: uint16(firstCheckPort + flow),
			Pair: len(l.Checks) / 2,
		}
		after := before
		after.At = write.After + l.Late
		l.Checks = append(l.Checks, before, after)
	}
}

// flowsToTell returns how many flows it takes for one of them to leave otherwise after a write.
func flowsToTell(old, route forwarding.Route) int {
	old.Discards = ""
	route.Discards = ""
	if old == route {
		return 0
	}
	hops := old.NextHops.Union(route.NextHops).Count()
	onlyCostsChange := old.Paths != "" && old.NextHops == route.NextHops && old.Down == route.Down
	if hops == 1 || onlyCostsChange || !sharesHop(old, route) {
		return 1
	}
	return min(mostFlows, flowsPerHop*hops)
}

// sharesHop reports whether two routes have a next hop on which they push the same.
func sharesHop(a, b forwarding.Route) bool {
	for port := range a.NextHops.Within(b.NextHops).All() {
		if slices.Equal(a.Rules.Hops(nil, forwarding.Leaving, port), b.Rules.Hops(nil, forwarding.Leaving, port)) {
			return true
		}
	}
	return false
}
