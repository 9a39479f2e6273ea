// Package segments makes the lists that steer a packet along a path, whichever of two views each
// router on it has (RFC 9855; draft-bashandy-rtgwg-segment-routing-uloop).
package segments

import (
	"slices"

	"microloop/internal/forwarding"
	"microloop/internal/spf"
)

// Obstacle is an arc, or the way through a router, that shortest paths may or may not take.
type Obstacle struct {
	view *spf.Graph
	// arc begins and ends at the same router, and costs nothing, if it stands for the way through.
	arc spf.Arc
	// into has the costs to the arc's head, and outOf those from its far end.
	into, outOf []spf.Cost
	// dead says that the router delivers nothing either.
	dead bool
}

// Arc returns one of a view's arcs as an obstacle.
func Arc(view *spf.Graph, a spf.Arc) Obstacle {
	return Obstacle{view: view, arc: a, into: view.ToRouter(a.From), outOf: view.From(a.To)}
}

// Transit returns the way through a router as an obstacle.
func Transit(view *spf.Graph, router spf.Router) Obstacle {
	return Arc(view, spf.Arc{From: router, To: router})
}

// Router returns a failed router as an obstacle: the way through it, and the way to it.
func Router(view *spf.Graph, router spf.Router) Obstacle {
	o := Transit(view, router)
	o.dead = true
	return o
}

// Met reports whether there is a way from x to y over the obstacle that costs no more than some path.
func (o *Obstacle) Met(x, y spf.Router, cost spf.Cost) bool {
	a := &o.arc
	if o.into[x]+spf.Cost(a.Metric)+o.outOf[y] > cost {
		return false
	}
	if a.From == a.To {
		if y == a.To {
			return o.dead
		}
		// A path that begins at a router does not go through it.
		return x != a.From && !o.view.Overloaded(a.From)
	}
	enters := x == a.From || !o.view.Overloaded(a.From)
	return enters && (y == a.To || !o.view.Overloaded(a.To))
}

// MetToward is Met for the ways to any of a destination's origins. From an origin there is none.
// What lies beyond an origin on the way counts, since it decides where the routers before it forward.
func (o *Obstacle) MetToward(x spf.Router, dest spf.Dest, cost spf.Cost) bool {
	if !o.view.IsShared(dest) {
		return o.Met(x, dest.Owner(), cost)
	}
	met := false
	for _, origin := range o.view.Origins(dest) {
		if origin.Router == x {
			return false
		}
		met = met || o.Met(x, origin.Router, cost-origin.Cost)
	}
	return met
}

// Obstacles are all that changes, or all that has failed.
type Obstacles []Obstacle

// Between returns what differs between two views, each part as it is where it attracts most.
// The views must agree on the origins that can be reached.
func Between(old, current *spf.Graph) (all Obstacles) {
	if old == current {
		return nil
	}
	for r := range old.AllRouters() {
		sameArcs := slices.Equal(old.Out(r), current.Out(r))
		if sameArcs && old.Overloaded(r) == current.Overloaded(r) {
			continue
		}
		all = append(all, advantages(old, current, r)...)
		all = append(all, advantages(current, old, r)...)
	}
	return all
}

// advantages returns the parts of a router that attract more in one view than in another.
func advantages(view, other *spf.Graph, r spf.Router) (all Obstacles) {
	if other.Overloaded(r) && !view.Overloaded(r) {
		all = append(all, Transit(view, r))
	}
	for _, a := range view.Out(r) {
		counterpart, present := other.Arc(r, a.ID)
		if !present || counterpart.Metric > a.Metric {
			all = append(all, Arc(view, a))
		}
	}
	return all
}

// Clean reports whether the shortest paths from x to y, which cost so much, meet no obstacle. They
// are then the same on every router, updated or not.
func (all Obstacles) Clean(x, y spf.Router, cost spf.Cost) bool {
	for i := range all {
		if all[i].Met(x, y, cost) {
			return false
		}
	}
	return true
}

// CleanToward is Clean for a packet that has no segment left, and is delivered by the first origin that it meets.
func (all Obstacles) CleanToward(x spf.Router, dest spf.Dest, cost spf.Cost) bool {
	for i := range all {
		if all[i].MetToward(x, dest, cost) {
			return false
		}
	}
	return true
}

// List returns the fewest segments that keep a packet on a shortest path, once it has been sent over
// the path's first arc. Each is as long as it can be. The path ends at its first origin, whose cost is beyond.
func (all Obstacles) List(path []spf.Arc, dest spf.Dest, beyond spf.Cost) (list forwarding.Segments) {
	rest := path[1:]
	for len(rest) > 0 && !all.CleanToward(rest[0].From, dest, costOf(rest)+beyond) {
		if n := all.cleanArcs(rest); n > 0 {
			list = list.Then(forwarding.Node(rest[n-1].To))
			rest = rest[n:]
		} else {
			list = list.Then(forwarding.Link(rest[0].ID))
			rest = rest[1:]
		}
	}
	return list
}

// cleanArcs returns how many arcs of a path one segment to a router can cover.
func (all Obstacles) cleanArcs(path []spf.Arc) int {
	var cost spf.Cost
	for n, a := range path {
		cost += spf.Cost(a.Metric)
		if !all.Clean(path[0].From, a.To, cost) {
			return n
		}
	}
	return len(path)
}

func costOf(path []spf.Arc) (cost spf.Cost) {
	for _, a := range path {
		cost += spf.Cost(a.Metric)
	}
	return cost
}
