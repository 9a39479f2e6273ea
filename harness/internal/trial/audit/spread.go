package audit

import (
	"math"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/witness/packets"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

const (
	// falseAlarm bounds the chance that a sound trial has a hop that counts as shunned.
	falseAlarm = 1e-9
	// mostAimed is how many flows a stream has at most if its ports were chosen for the way that they hash.
	mostAimed = 2
)

// Shunned is an equal-cost hop that no flow took, although so many met it that chance cannot be the reason.
type Shunned struct {
	Wire  lab.Wire
	Flows int
}

// flow is what the hash of a packet depends on, in every runtime.
type flow struct {
	dest spf.Dest
	port uint16
}

// offer is the record of one arc as an equal-cost hop, over all destinations.
type offer struct {
	taken bool
	// passed has the flows that could have taken the arc by a fair draw, and went another way.
	passed map[flow]bool
	// logChance is the logarithm of the chance that they all did.
	logChance float64
}

func aimedFlows(script *lab.Script) map[flow]bool {
	aimed := map[flow]bool{}
	for _, stream := range script.Probes.Streams {
		if len(stream.Flows) > mostAimed {
			continue
		}
		for _, f := range stream.Flows {
			aimed[flow{f.Dest, f.Port}] = true
		}
	}
	return aimed
}

// countChoice takes in a hop for which possible has just returned several outcomes. Only a packet's first
// choice is a fair draw, since routers may hash alike, and only outside a tunnel, whose header may hide the flow.
func (a *Audit) countChoice(in, out *packets.Hop, first bool) {
	if !a.wiring.IsArc(out.Wire) {
		return
	}
	a.offers[out.Wire.Arc()].taken = true
	fair := first && in.Segments == "" && len(a.routes) == 1
	if !fair {
		return
	}
	f := flow{in.Dest, in.Port}
	for _, o := range a.outcomes {
		if o.Fate != forwarding.Forwarded {
			continue
		}
		arc := a.router.Arcs[o.Port]
		offered := &a.offers[arc]
		if offered.taken || offered.passed[f] || a.aimed[f] {
			continue
		}
		// What a router sends into a dead port is not captured.
		if !a.index.EverDead(arc, -routing.Never, out.Entered) {
			offered.pass(f, len(a.outcomes))
		}
	}
}

// pass counts a flow that took another of so many hops. Several of them may use the arc, which only makes
// the true chance smaller.
func (o *offer) pass(f flow, hops int) {
	if o.passed == nil {
		o.passed = map[flow]bool{}
	}
	o.passed[f] = true
	o.logChance += math.Log1p(-1 / float64(hops))
}

// shunned returns the first hop that is, or nil. The arcs share the chance of a false alarm.
func (a *Audit) shunned() *Shunned {
	limit := math.Log(falseAlarm / float64(len(a.offers)))
	for arc, o := range spf.ByArc(a.offers) {
		if !o.taken && o.logChance < limit {
			return &Shunned{Wire: lab.WireOf(arc), Flows: len(o.passed)}
		}
	}
	return nil
}
