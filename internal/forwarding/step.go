// Package forwarding is the one model of what a router does with a packet. The simulator, the replay
// of the journal and the audit all call Step; the kernel is the only other implementation.
//
// A packet's state is its destination and a stack of segments. A segment leads either to a router, by the live
// routes toward it, or to the far end of a link. A route has next hops, ports whose packets it discards, and
// rules. A rule pushes segments on a next hop, gives a backup for a dead port, or gives other hops to packets
// from one port. No rule or discard applies inside a segment, so no packet is repaired twice. Under SafeGuard
// the state is a carried cost. A loop is a cycle over router, port of arrival and state.
package forwarding

import (
	"slices"

	"microloop/internal/spf"
)

// Packet is all of a packet that a router decides by. A loop is a cycle over routers, ports of
// arrival and these.
type Packet struct {
	Dest     spf.Dest
	Segments Segments
	Cost     Carried
}

// Target returns the target of the route that the packet follows for now.
func (p Packet) Target() Target {
	if p.Segments != "" {
		return p.Segments.At(0).Target()
	}
	return Toward(p.Dest)
}

// NoPort is the port of arrival of a packet from the router's own host.
const NoPort = -1

// Fate says what becomes of a packet. Its text is that of the results.
type Fate string

// The fates. Only TTLs.After tells of an expiry, and only a link of a full queue.
const (
	Forwarded  Fate = "forwarded"
	Delivered  Fate = "delivered"
	Discarded  Fate = "discard"
	NoRoute    Fate = "no_route"
	DeadLink   Fate = "dead_link"
	Expired    Fate = "ttl"
	Overflowed Fate = "queue"
)

// Outcome is one thing that a router may do with a packet.
type Outcome struct {
	Fate Fate
	// Port and Packet say how it leaves, or would have but for a dead link.
	Port   int
	Packet Packet
}

// Router is a router as a packet meets it.
type Router struct {
	Number spf.Router
	// Arcs has the arc that leaves through each port. Its reverse is arc.Reverse().
	Arcs []spf.ArcID
	// Shared are the destinations that it delivers beside its own.
	Shared []spf.Dest
	// Route looks up the FIB.
	Route func(Target) Route
}

// Delivers reports whether the router is an origin of a destination.
func (r *Router) Delivers(dest spf.Dest) bool {
	return dest == r.Number.Dest() || slices.Contains(r.Shared, dest)
}

// Unwrap returns a packet without the segments that end at this router.
func (r *Router) Unwrap(p Packet) Packet {
	for p.Segments != "" && r.ends(p.Segments.At(0)) {
		p.Segments = p.Segments.From(1)
	}
	return p
}

// ends reports whether a segment ends at this router.
func (r *Router) ends(s Segment) bool {
	if s == Node(r.Number) {
		return true
	}
	arc, isLink := s.Arc()
	return isLink && slices.Contains(r.Arcs, arc.Reverse())
}

// Step appends what the router may do with a packet that came in on a port: one outcome for each
// equal-cost branch. The ports in dead carry nothing, whether or not the router has found that out.
func (r *Router) Step(into []Outcome, dead Ports, in int, arrived Packet) []Outcome {
	p := arrived
	if arrived.Segments != "" {
		p = r.Unwrap(arrived)
		if p != arrived {
			in = NoPort
		}
	}
	var hops []Hop
	switch {
	case p.Segments != "":
		hops = r.follow(p.Segments.At(0))
	case r.Delivers(p.Dest):
		return append(into, Outcome{Delivered, NoPort, p})
	default:
		route := r.Route(Toward(p.Dest))
		if in != NoPort && route.Discards.Has(in) {
			return append(into, Outcome{Discarded, NoPort, p})
		}
		if route.Paths != "" {
			return route.byCost(into, dead, p)
		}
		if route.Rules == "" && route.Down == "" && route.NextHops != "" {
			// Nearly every route is this plain.
			for port := range route.NextHops.All() {
				into = append(into, leaving(dead, port, p))
			}
			return into
		}
		hops = route.avoidDown(route.hops(in))
	}
	if len(hops) == 0 {
		return append(into, Outcome{NoRoute, NoPort, p})
	}
	for _, hop := range hops {
		pushed := Packet{Dest: p.Dest, Segments: hop.Push + p.Segments, Cost: p.Cost}
		into = append(into, leaving(dead, hop.Port, pushed))
	}
	return into
}

func leaving(dead Ports, port int, p Packet) Outcome {
	if dead.Has(port) {
		return Outcome{DeadLink, port, p}
	}
	return Outcome{Forwarded, port, p}
}

// follow returns the hops of a packet inside a segment. No rule or discard applies to it, so that
// it is never repaired again and its stack never grows.
func (r *Router) follow(s Segment) []Hop {
	if arc, isLink := s.Arc(); isLink && slices.Contains(r.Arcs, arc) {
		return []Hop{{Port: slices.Index(r.Arcs, arc)}}
	}
	route := r.Route(s.Target())
	route.Rules = ""
	return route.avoidDown(route.hops(NoPort))
}

// hops returns those of a packet that came in on a port, whether or not their ports are down.
func (r *Route) hops(in int) (into []Hop) {
	into = r.Rules.Hops(nil, Arriving, in)
	if len(into) > 0 {
		return into
	}
	for port := range r.NextHops.All() {
		before := len(into)
		into = r.Rules.Hops(into, Leaving, port)
		if len(into) == before {
			into = append(into, Hop{Port: port})
		}
	}
	return into
}

// avoidDown replaces each hop through a port that is down with its backups, which may be none. If
// that leaves no way at all, the hops stay.
func (r *Route) avoidDown(hops []Hop) []Hop {
	if r.Down == "" {
		return hops
	}
	var usable []Hop
	for _, hop := range hops {
		if r.Down.Has(hop.Port) {
			usable = r.Rules.Hops(usable, Backup, hop.Port)
		} else {
			usable = append(usable, hop)
		}
	}
	usable = slices.DeleteFunc(usable, func(hop Hop) bool { return r.Down.Has(hop.Port) })
	if len(usable) == 0 {
		return hops
	}
	return usable
}

// SegmentTTL is the time to live with which each segment's header starts. It leaves room for the
// kernel to count one off while it pushes a long list.
const SegmentTTL = 254

// TTLs are a packet's own time to live, and that of its outermost segment or 0.
type TTLs struct{ Own, Outer byte }

// After returns the times to live with which a packet leaves a router, and whether it does. The router
// counts off only the header by which it forwards.
func (t TTLs) After(r *Router, arrived Packet, o Outcome) (left TTLs, alive bool) {
	p := r.Unwrap(arrived)
	switch {
	case p.Segments == "" && o.Packet.Segments == "":
		return TTLs{Own: t.Own - 1}, t.Own > 1
	case p.Segments == "":
		return TTLs{Own: t.Own - 1, Outer: SegmentTTL}, t.Own > 1
	case p != arrived:
		t.Outer = SegmentTTL
	}
	return TTLs{Own: t.Own, Outer: t.Outer - 1}, t.Outer > 1
}
