package alternates

import (
	"iter"

	"microloop/internal/segments"
	"microloop/internal/spf"
)

// Inequality is a condition of the form Direct < First + Second.
type Inequality struct {
	// Router is the candidate that it is about.
	Router                spf.Router
	Direct, First, Second spf.Cost
}

// Holds reports whether the condition is met.
func (q Inequality) Holds() bool { return q.Direct < q.First+q.Second }

// withoutDetour returns the condition where no packet can take the other way, so that any path meets it.
func (q Inequality) withoutDetour() Inequality {
	return Inequality{Router: q.Router, Direct: q.Direct, First: spf.Unreachable}
}

// loopFree is inequality 1 of RFC 5286. No path passes an overloaded router, so all neighbours of one meet it.
// So does an origin, which delivers whatever its cost (RFC 8518).
func (l *Link) loopFree(n *neighbour, dest spf.Dest) Inequality {
	self := l.arc.From
	q := Inequality{Router: n.To, Direct: l.costFrom(n, dest), First: n.costs[self], Second: l.view.Cost(self, dest)}
	if l.view.Overloaded(self) || l.view.IsShared(dest) && l.view.Originates(n.To, dest) {
		return q.withoutDetour()
	}
	return q
}

// avoidsLAN is inequality 4 of RFC 5286, whose other way leads over the link's LAN.
func (l *Link) avoidsLAN(n *neighbour, dest spf.Dest) Inequality {
	q := Inequality{Router: n.To, Direct: l.costFrom(n, dest), First: spf.Unreachable, Second: spf.Unreachable}
	if l.view.Originates(n.To, dest) {
		return q.withoutDetour()
	}
	for _, member := range l.members {
		if !l.view.Overloaded(member.From) {
			q.First = min(q.First, n.costs[member.From]+spf.Cost(member.Metric))
		}
		if l.view.Accepts(member.From, dest) {
			q.Second = min(q.Second, l.view.Cost(member.From, dest))
		}
	}
	return q
}

// condition is inequality 1, unless the link is on a LAN and inequality 4 fails. Toward a destination
// that the router reaches over that LAN, a neighbour that sends packets back fails inequality 4 too.
func (l *Link) condition(n *neighbour, dest spf.Dest) Inequality {
	if l.members != nil {
		if q := l.avoidsLAN(n, dest); !q.Holds() {
			return q
		}
	}
	return l.loopFree(n, dest)
}

// Candidates yields the links that may carry a repair, each with the condition for a loop-free alternate.
func (l *Link) Candidates(dest spf.Dest) iter.Seq2[spf.Arc, Inequality] {
	return func(yield func(spf.Arc, Inequality) bool) {
		for i := range l.others {
			n := &l.others[i]
			if !yield(n.Arc, l.condition(n, dest)) {
				return
			}
		}
	}
}

// LFA returns the cheapest of the loop-free alternates that survive the worst failure.
func (l *Link) LFA(dest spf.Dest) (segments.Way, bool) {
	for _, f := range l.failures {
		if way, found := l.cheapestLFA(f, dest); found {
			return way, true
		}
	}
	return segments.Way{}, false
}

// cheapestLFA returns the cheapest of the loop-free alternates that survive one failure.
func (l *Link) cheapestLFA(f *failure, dest spf.Dest) (way segments.Way, found bool) {
	if !l.worthSeeking(f, dest) {
		return segments.Way{}, false
	}
	least := spf.Unreachable
	for i := range l.others {
		n := &l.others[i]
		cost := l.costThrough(n, dest)
		if cost >= least || !l.condition(n, dest).Holds() {
			continue
		}
		if l.spares(f, n.Arc) && f.obstacles.CleanToward(n.To, dest, l.costFrom(n, dest)) {
			way.Arc = n.Arc
			least = cost
			found = true
		}
	}
	return way, found
}
