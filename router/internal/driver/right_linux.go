package driver

import (
	"microloop/internal/control"
	"microloop/internal/forwarding"
)

// A daemon need not use every equal-cost next hop, so its router is told which are right. That knowledge is
// the lab's, for judging when the network has converged, and the daemon never sees it.

// Expect sets the next hops that a daemon's routes should come to have, by destination.
func (n *Node) Expect(right []forwarding.Ports) {
	n.right = right
	n.digest = 0
	for route := range n.FIB.Routes {
		n.digest ^= n.digestOf(route)
	}
}

// digestOf counts a daemon's route with some of the right next hops as one with all of them.
func (n *Node) digestOf(route forwarding.Route) uint64 {
	if n.right != nil && route.NextHops.Serves(n.right[route.Dest]) {
		route.NextHops = n.right[route.Dest]
	}
	return route.Digest()
}

// explain returns nil on a router that runs our speaker.
func (n *Node) explain() *control.Explanation {
	if n.daemon == nil {
		return nil
	}
	e := &control.Explanation{}
	for route := range n.FIB.Routes {
		if route.NextHops.Serves(n.right[route.Dest]) {
			continue
		}
		if e.Wrong == 0 {
			e.Has = route
			e.Wants = n.right[route.Dest]
		}
		e.Wrong++
	}
	n.daemon.Explain(e)
	return e
}
