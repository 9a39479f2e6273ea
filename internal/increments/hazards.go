package increments

import (
	"slices"

	"microloop/internal/spf"
)

// turn is a new next hop from a router of greater Δ to one of less. Every cycle has one
// (Properties 1 to 3).
type turn struct {
	from, to  spf.Router
	low, high spf.Cost
}

// Raise returns the loops toward the destination that raising one interface to target can cause, leaving
// out those that are avoided whenever another is. Its arcs, of which a LAN has several, share their head and metric.
func (t *Tree) Raise(arcs []spf.Arc, target uint32) []Hazard {
	t.forget()
	arc := arcs[0]
	head := &t.nodes[arc.From]
	leading := int32(0)
	for _, a := range arcs {
		if t.Leads(a) {
			leading++
		}
	}
	costStays := leading == 0 || head.hops > leading
	if costStays || len(head.upstream) == 0 {
		return nil
	}
	t.arc = arc
	t.arcs = arcs
	t.limit = spf.Cost(target - arc.Metric)
	t.computeDeltas()
	t.findTurns()
	if !t.canLoop(0, t.limit) {
		return nil
	}
	lows := make([]spf.Cost, len(t.turns))
	highs := make([]spf.Cost, len(t.turns))
	for i, turn := range t.turns {
		lows[i] = turn.low
		highs[i] = turn.high
	}
	slices.Sort(lows)
	slices.Sort(highs)
	highs = slices.Compact(highs)
	// By Lemma 4, the first unsafe end of a step never falls as its start rises.
	var hazards []Hazard
	for _, low := range slices.Compact(lows) {
		for len(highs) > 0 && !t.canLoop(low, highs[0]) {
			highs = highs[1:]
		}
		if len(highs) == 0 {
			break
		}
		h := Hazard{Low: arc.Metric + uint32(low), High: arc.Metric + uint32(highs[0])}
		if last := len(hazards) - 1; last >= 0 && hazards[last].High == h.High {
			hazards = hazards[:last]
		}
		hazards = append(hazards, h)
	}
	return hazards
}

// findTurns is Algorithm 2. Only a router farther than the head can lead back to it.
func (t *Tree) findTurns() {
	t.turns = t.turns[:0]
	for _, r := range t.carried {
		n := &t.nodes[r]
		if n.delta > t.limit || n.delivers() {
			continue
		}
		for _, d := range n.detours {
			isNewHop := d.slack > 0 && d.slack+t.nodes[d.to].delta == n.delta
			if isNewHop && t.costs[d.to] > t.costs[t.arc.From] && !t.isRaised(r, d.id) {
				t.turns = append(t.turns, turn{from: r, to: d.to, low: n.delta - d.slack, high: n.delta})
			}
		}
	}
}

// canLoop is Algorithm 3, for a step from an increment of low to one of high. Δ rises along old
// next hops and falls along new ones, so a cycle stays among the routers that use both during the
// step: those with Δ from low to high.
func (t *Tree) canLoop(low, high spf.Cost) bool {
	t.visit += 2
	for _, turn := range t.turns {
		if low <= turn.low && turn.high <= high && t.reachesCycle(turn.to, low, high) {
			return true
		}
	}
	return false
}

func (t *Tree) reachesCycle(r spf.Router, low, high spf.Cost) bool {
	n := &t.nodes[r]
	if n.delivers() {
		return false
	}
	if n.visited >= t.visit {
		return n.visited == t.visit // still on the path
	}
	n.visited = t.visit
	for _, d := range n.detours {
		delta := t.nodes[d.to].delta
		used := d.slack == 0 || d.slack+delta == n.delta
		if !used || delta < low || delta > high || t.isRaised(r, d.id) {
			continue
		}
		if t.costs[d.to] >= t.costs[t.arc.From] && t.reachesCycle(d.to, low, high) {
			return true
		}
	}
	n.visited++
	return false
}
