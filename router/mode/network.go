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
	// Arc is one direction of a link. It has these fields:
	//
	//	From, To RouterID
	//	ID       ArcID
	//	Metric   uint32
	Arc = spf.Arc
	// Ports is a set of a router's ports. Its zero value is empty, and sets compare with ==. It has these methods:
	//
	//	Has(port int) bool
	//	With(port int) Ports
	//	Count() int
	//	All() iter.Seq[int]
	Ports = forwarding.Ports
	// Route is a FIB entry. Routes compare with ==. It has these fields:
	//
	//	Dest     Dest
	//	NextHops Ports // empty where there is no route
	//	Discards Ports // those whose arriving packets are dropped
	//
	// The others belong to the router's fast reroute: pass them on, and rely on nothing about them.
	Route = forwarding.Route
	// Command is an operator's order. Its field Kind is SetMetrics, SetOverload or ClearOverload. Its field
	// Metrics lists the whole change, other routers' parts included, and each entry has these fields:
	//
	//	From, To RouterID
	//	Arc      ArcID
	//	Metric   uint32
	Command = routing.Command
)

// PortsOf returns the set of some ports.
func PortsOf(ports ...int) (set Ports) {
	for _, port := range ports {
		set = set.With(port)
	}
	return set
}

// RouteTo returns a route with nothing but next hops.
func RouteTo(dest Dest, nextHops Ports) Route { return forwarding.RouteTo(dest, nextHops) }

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
