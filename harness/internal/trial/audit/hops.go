package audit

import (
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/witness/journal"
	"microloop/harness/internal/trial/witness/packets"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
)

func (a *Audit) checkHops(hops []packets.Hop) {
	firstChoice := true
	for i := 1; i < len(hops); i++ {
		in, out := &hops[i-1], &hops[i]
		if in.Lost || in.Delivers(a.wiring) || !a.allowed(in, out) {
			a.object(out, "took a hop that no journalled route allows")
			firstChoice = false
		} else if len(a.outcomes) > 1 {
			a.countChoice(in, out, firstChoice)
			firstChoice = false
		}
	}
}

func (a *Audit) allowed(in, out *packets.Hop) bool {
	outcomes := a.possible(in, out.Entered, "")
	for i := range outcomes {
		o := &outcomes[i]
		if !a.leadsOnto(&a.router, o, out.Wire) || o.Packet != out.Packet {
			continue
		}
		if ttls, alive := in.After(&a.router, in.Packet, *o); alive && ttls == out.TTLs {
			return true
		}
	}
	return false
}

func (a *Audit) leadsOnto(router *forwarding.Router, o *forwarding.Outcome, wire lab.Wire) bool {
	switch o.Fate {
	case forwarding.Forwarded:
		return wire == lab.WireOf(router.Arcs[o.Port])
	case forwarding.Delivered:
		return wire == a.wiring.Egress(router.Number)
	}
	return false
}

// entryFor returns the place of the route by which a packet goes on from a router.
func entryFor(router *forwarding.Router, p forwarding.Packet) journal.Entry {
	return journal.Entry{Router: router.Number, Target: router.Unwrap(p).Target()}
}

// possible returns all that the journal lets a router do with a packet, from its arrival until a time.
// The result is valid until the next call, and so is a.router.
func (a *Audit) possible(in *packets.Hop, until time.Duration, dead forwarding.Ports) []forwarding.Outcome {
	port := a.wiring.Enter(&a.router, in.Wire)
	a.routes = a.index.Held(a.routes[:0], entryFor(&a.router, in.Packet), in.Left, until)
	a.outcomes = a.outcomes[:0]
	for i := range a.routes {
		// The kernel looks up discards and next hops in two steps, so they may come from two versions.
		for earlier := range i {
			mixed := a.routes[i]
			mixed.Discards = a.routes[earlier].Discards
			a.route = &mixed
			a.outcomes = a.router.Step(a.outcomes, dead, port, in.Packet)
		}
		a.route = &a.routes[i]
		a.outcomes = a.router.Step(a.outcomes, dead, port, in.Packet)
	}
	return a.outcomes
}

// fateAfter says why nothing followed a packet's last hop.
func (a *Audit) fateAfter(last *packets.Hop) forwarding.Fate {
	switch {
	case last.Delivers(a.wiring):
		return forwarding.Delivered
	case last.Left == routing.Never:
		return Unexplained
	case last.Overflowed:
		return forwarding.Overflowed
	case last.Lost && a.index.EverDead(last.Wire.Arc(), last.Entered, last.Left):
		return forwarding.DeadLink
	case last.Lost:
		return Unexplained
	}
	return a.lossInside(last)
}

func (a *Audit) lossInside(last *packets.Hop) forwarding.Fate {
	router, _ := last.Receiver(a.wiring)
	until := last.Handed + a.dawdling
	// A port without carrier drops a frame before the fabric can see it.
	var dead forwarding.Ports
	for port, arc := range router.Arcs {
		if a.index.EverDead(arc, last.Left, until) {
			dead = dead.With(port)
		}
	}
	outcomes := a.possible(last, until, dead)
	if _, alive := last.After(&router, last.Packet, outcomes[0]); !alive {
		return forwarding.Expired
	}
	for _, cause := range []forwarding.Fate{forwarding.Discarded, forwarding.DeadLink, forwarding.NoRoute} {
		if slices.ContainsFunc(outcomes, func(o forwarding.Outcome) bool { return o.Fate == cause }) {
			return cause
		}
	}
	return Unexplained
}
