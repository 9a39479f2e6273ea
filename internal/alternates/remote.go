package alternates

import (
	"cmp"
	"slices"

	"microloop/internal/forwarding"
	"microloop/internal/segments"
	"microloop/internal/spf"
)

// remote is a router in both the extended P-space and the Q-space, with a link that leads into the first.
type remote struct {
	end spf.Router
	via *neighbour
}

// cost returns that of the tunnel.
func (r remote) cost() spf.Cost { return spf.Cost(r.via.Metric) + r.via.costs[r.end] }

// way returns the tunnel's first hop and list. One that ends at the neighbour needs no segment.
func (r remote) way() segments.Way {
	way := segments.Way{Arc: r.via.Arc}
	if r.end != r.via.To {
		way.List = way.List.Then(forwarding.Node(r.end))
	}
	return way
}

// inP reports whether a neighbour reaches a router without the link (RFC 7490, 5.2.1.2).
func (l *Link) inP(n *neighbour, y spf.Router) bool {
	if y == l.arc.From || l.view.Overloaded(y) || n.costs[y] == spf.Unreachable {
		return false
	}
	return l.alone().obstacles.Clean(n.To, y, n.costs[y])
}

func (l *Link) inExtendedP(y spf.Router) bool {
	return slices.ContainsFunc(l.others, func(n neighbour) bool { return l.inP(&n, y) })
}

// inQ is the condition that a router reaches the link's far end without it (RFC 7490, 5.2.1.3).
func (l *Link) inQ(y spf.Router) Inequality {
	q := Inequality{
		Router: y,
		Direct: l.view.ToRouter(l.arc.To)[y],
		First:  l.view.ToRouter(l.arc.From)[y],
		Second: spf.Cost(l.arc.Metric),
	}
	if l.view.Overloaded(l.arc.From) {
		return q.withoutDetour()
	}
	return q
}

// FarthestInP returns the condition for the Q-space at the router of the extended P-space that is
// farthest from this one, if that space has any.
func (l *Link) FarthestInP() (farthest Inequality, found bool) {
	for y := range l.view.AllRouters() {
		q := l.inQ(y)
		farther := !found || q.First > farthest.First
		if farther && l.inExtendedP(y) {
			farthest = q
			found = true
		}
	}
	return farthest, found
}

// HasRemote reports whether some router is in both spaces.
func (l *Link) HasRemote() bool {
	for y := range l.view.AllRouters() {
		if l.inQ(y).Holds() && l.inExtendedP(y) {
			return true
		}
	}
	return false
}

// remotes returns the ends of tunnels, the nearest first and each by its cheapest link first.
func (l *Link) remotes() []remote {
	if l.sought {
		return l.remote
	}
	for y := range l.view.AllRouters() {
		if !l.inQ(y).Holds() {
			continue
		}
		for i := range l.others {
			if l.inP(&l.others[i], y) {
				l.remote = append(l.remote, remote{end: y, via: &l.others[i]})
			}
		}
	}
	costs := l.view.From(l.arc.From)
	slices.SortStableFunc(l.remote, func(a, b remote) int {
		return cmp.Or(
			cmp.Compare(costs[a.end], costs[b.end]),
			cmp.Compare(a.end, b.end),
			cmp.Compare(a.cost(), b.cost()),
		)
	})
	l.sought = true
	return l.remote
}

// RemoteLFA returns a repair for the worst failure that has one: a loop-free alternate or, failing
// that, a tunnel to the nearest remote one (RFC 8102).
func (l *Link) RemoteLFA(dest spf.Dest) (segments.Way, bool) {
	for _, f := range l.failures {
		if way, found := l.cheapestLFA(f, dest); found {
			return way, true
		}
		if way, found := l.nearestRemote(f, dest); found {
			return way, true
		}
	}
	return segments.Way{}, false
}

// nearestRemote returns the first of the tunnels that survive one failure, as does the path from their end.
func (l *Link) nearestRemote(f *failure, dest spf.Dest) (segments.Way, bool) {
	if !l.worthSeeking(f, dest) {
		return segments.Way{}, false
	}
	for _, r := range l.remotes() {
		if l.kills(f, r.end) || !l.spares(f, r.via.Arc) {
			continue
		}
		tunnelClean := f.obstacles.Clean(r.via.To, r.end, r.via.costs[r.end])
		if tunnelClean && f.obstacles.CleanToward(r.end, dest, l.view.To(dest)[r.end]) {
			return r.way(), true
		}
	}
	return segments.Way{}, false
}
