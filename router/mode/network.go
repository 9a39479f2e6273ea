package mode

import (
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

type (
	// RouterID numbers a router, from 0 in the order of the topology.
	RouterID = spf.Router
	// Dest numbers a destination. A router's own has that router's number, and the shared ones follow.
	Dest = spf.Dest
	// ArcID names one direction of a link.
	ArcID = spf.ArcID
	// Arc is one direction of a link, with the fields From, To, ID and Metric.
	Arc = spf.Arc
	// Ports is a set of a router's ports, with the methods Has, With, Count and All. Its zero value is empty.
	Ports = forwarding.Ports
	// Route is a FIB entry, with the fields Dest, NextHops and Discards. Routes compare with ==. The other
	// fields belong to the router's fast reroute: pass them on, and rely on nothing about them.
	Route = forwarding.Route
	// Command is an operator's order, with the fields Kind and Metrics. Each of those has From, To, Arc and Metric.
	Command = routing.Command
)

// The kinds of command.
const (
	SetMetrics    = routing.SetMetrics
	SetOverload   = routing.SetOverload
	ClearOverload = routing.ClearOverload
)

const (
	// Drained is the metric of a link under maintenance.
	Drained = spf.Drained
	// Unreachable is the cost where there is no path.
	Unreachable = spf.Unreachable
)

// View is the network as a router's database had it at one moment. It never changes.
type View interface {
	// Routers and Dests say how many there are.
	Routers() int
	Dests() int
	// Out returns the arcs that leave a router, and that its neighbours advertise too.
	Out(RouterID) []Arc
	Overloaded(RouterID) bool
	// Originates reports whether a router delivers a destination's packets itself.
	Originates(RouterID, Dest) bool
	// Cost is that of the shortest paths, and NextHops returns their first arcs.
	Cost(RouterID, Dest) int64
	NextHops(RouterID, Dest) []Arc
}
