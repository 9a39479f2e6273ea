package increments

import (
	"slices"

	"microloop/internal/spf"
)

// computeDeltas is Algorithm 1. In place of a second Dijkstra over the network it runs one over the
// routers that depend on the arc, with slacks for metrics, which yields Δ itself.
func (t *Tree) computeDeltas() {
	t.collectCarried()
	// Whoever depends on the arc can follow the head, so no Δ is above the head's. The search ends there.
	nodes := t.nodes
	head := &t.nodes[t.arc.From]
	t.queue = t.queue[:0]
	for _, r := range t.carried {
		least := nodes[r].delivery
		for _, d := range nodes[r].detours {
			if !t.isRaised(r, d.id) {
				least = min(least, d.slack+nodes[d.to].delta)
			}
		}
		nodes[r].delta = least
		if least < head.delta {
			t.queue.Push(r, least)
		}
	}
	for len(t.queue) > 0 {
		r, delta := t.queue.Pop()
		if delta >= head.delta {
			break
		}
		if delta > nodes[r].delta || t.g.Overloaded(r) {
			continue
		}
		cost := t.costs[r] + delta
		for _, a := range t.g.In(r) {
			n := &nodes[a.From]
			if n.delta <= delta || t.isRaised(a.From, a.ID) {
				continue
			}
			through := cost + spf.Cost(a.Metric) - t.costs[a.From]
			if through < n.delta {
				n.delta = through
				t.queue.Push(a.From, through)
			}
		}
	}
	for _, r := range t.carried {
		nodes[r].delta = min(nodes[r].delta, head.delta)
	}
}

// collectCarried finds the routers all of whose shortest paths cross the arc. Δ is 0 for the rest.
func (t *Tree) collectCarried() {
	t.carried = append(t.carried[:0], t.arc.From)
	for i := 0; i < len(t.carried); i++ {
		n := &t.nodes[t.carried[i]]
		n.delta = spf.Unreachable
		for _, r := range n.upstream {
			up := &t.nodes[r]
			up.lost++
			if up.lost == up.hops {
				t.carried = append(t.carried, r)
			}
		}
	}
}

func (t *Tree) isRaised(from spf.Router, id spf.ArcID) bool {
	return from == t.arc.From && slices.ContainsFunc(t.arcs, func(a spf.Arc) bool { return a.ID == id })
}
