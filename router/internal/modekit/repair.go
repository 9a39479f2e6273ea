package modekit

import (
	"microloop/internal/forwarding"
	"microloop/internal/spf"
	"microloop/router/mode"
)

// Repair is one router's fast reroute. It goes by the router's own database, and beside any mode.
// A mode that is a Repair itself takes the place of the one that is configured.
type Repair interface {
	// Prepare is called when SPF has finished. It returns the routes that carry the network's tunnels.
	Prepare(view *spf.Graph) (around []forwarding.Route)
	// Protects reports whether what uses a port may be repaired. The router advertises that.
	Protects(port int) bool
	// Apply returns a route as it must be while some of its next hops are dead.
	Apply(route forwarding.Route, dead forwarding.Ports) forwarding.Route
	// Survives reports whether the repairs made for a view are of any use when some arcs fail together.
	Survives(view *spf.Graph, failed []spf.Arc) bool
	// Misses reports whether one of those arcs then drops a destination's packets. It takes the arc's
	// head to repair as this router would.
	Misses(view *spf.Graph, failed []spf.Arc, arc spf.Arc, dest spf.Dest) bool
}

// Standing is a repair that keeps something in every route, ready for a failure.
type Standing interface {
	// Complete adds that to a route that has next hops.
	Complete(view *spf.Graph, route forwarding.Route) forwarding.Route
}

// Unadvertised is a part of a repair that no other mode may rely on.
type Unadvertised struct{}

// Protects nothing.
func (Unadvertised) Protects(int) bool { return false }

// Survives nothing.
func (Unadvertised) Survives(*spf.Graph, []spf.Arc) bool { return false }

// Misses every destination.
func (Unadvertised) Misses(*spf.Graph, []spf.Arc, spf.Arc, spf.Dest) bool { return true }

// RepairFactory makes a repair for one router and one trial.
type RepairFactory func(Router) Repair

// Failed returns the arcs that changes have suddenly taken away.
func Failed(changes []mode.Change) (failed []spf.Arc) {
	for _, c := range changes {
		if c.Sudden() {
			failed = append(failed, c.Arc())
		}
	}
	return failed
}
