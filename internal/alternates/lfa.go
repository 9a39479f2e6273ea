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
	// Waived says that the candidate is an origin, which delivers whatever its cost (RFC 8518, section 3).
	Waived bool
	// OverLAN says that First and Second are the costs to and from the link's LAN, and not this router.
	OverLAN bool
}

// Holds reports whether the condition is met.
func (q Inequality) Holds() bool { return q.Waived || q.Direct < q.First+q.Second }

// loopFree is inequality 1 of RFC 5286.
func (l *Link) loopFree(n *neighbour, dest spf.Dest) Inequality {
	self := l.arc.From
	return l.allowingForOverload(Inequality{
		Router: n.To,
		Direct: l.costFrom(n, dest),
		First:  n.costs[self],
		Second: l.view.Cost(self, dest),
		Waived: l.view.Originates(n.To, dest),
	})
}

// allowingForOverload takes a condition on the way through this router. No path passes an overloaded one.
func (l *Link) allowingForOverload(q Inequality) Inequality {
	if l.view.Overloaded(l.arc.From) {
		q.First = spf.Unreachable
		q.Second = 0
	}
	return q
}

// condition is inequality 1, and on a LAN inequality 4 if that one holds.
func (l *Link) condition(n *neighbour, dest spf.Dest) Inequality {
	q := l.loopFree(n, dest)
	if l.members == nil || !q.Holds() {
		return q
	}
	q.OverLAN = true
	q.First = spf.Unreachable
	q.Second = spf.Unreachable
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
