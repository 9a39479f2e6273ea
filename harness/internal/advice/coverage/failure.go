package coverage

import (
	"slices"
	"sync"

	"microloop/internal/alternates"
	"microloop/internal/segments"
	"microloop/internal/spf"
)

// failure is that of one interface. It works out only what it is asked about.
type failure struct {
	graph *spf.Graph
	// beyond has an entry for each arc that leaves the interface.
	beyond []*farEnd
	// hops are those of beyond that nextHops last found.
	hops []*farEnd
}

// farEnd is a router that the interface leads to.
type farEnd struct {
	arc       spf.Arc
	dead      func() segments.Obstacles
	link      func() *alternates.Link
	hasRemote func() bool
}

func newFailure(g *spf.Graph, l Link) *failure {
	f := &failure{graph: g}
	for _, arc := range l.arcs {
		end := &farEnd{arc: arc}
		end.dead = sync.OnceValue(func() segments.Obstacles { return segments.Obstacles{segments.Router(g, arc.To)} })
		end.link = sync.OnceValue(func() *alternates.Link {
			if l.lan != "" {
				return alternates.NewOnLAN(g, arc, l.arcs)
			}
			return alternates.New(g, arc)
		})
		end.hasRemote = sync.OnceValue(func() bool { return end.link().HasRemote() })
		f.beyond = append(f.beyond, end)
	}
	return f
}

// nextHops returns those of one of the interface's routes. The next call overwrites them.
func (f *failure) nextHops(dest spf.Dest) []*farEnd {
	if len(f.beyond) == 1 {
		return f.beyond
	}
	f.hops = f.hops[:0]
	for _, end := range f.beyond {
		if f.graph.Leads(end.arc, dest) {
			f.hops = append(f.hops, end)
		}
	}
	return f.hops
}

// protect fills in a route's repairs. Only the Q-space differs between the next hops on a LAN.
func (f *failure) protect(r *Route) {
	hops := f.nextHops(r.Dest)
	link := hops[0].link()
	for arc, loopFree := range link.Candidates(r.Dest) {
		if loopFree.Holds() {
			r.LFA = true
			r.AvoidsRouter = r.AvoidsRouter || avoidsAll(hops, arc.To, r.Dest, loopFree.Direct)
		}
	}
	r.LFA = r.LFA || r.ECMP
	r.RemoteLFA = r.LFA || slices.ContainsFunc(hops, func(end *farEnd) bool { return end.hasRemote() })
	if r.ECMP {
		return
	}
	r.Segments = NoRepair
	if way, found := link.Around(r.Dest); found {
		r.Segments = int16(way.List.Depth())
	}
}

// avoidsAll reports whether a neighbour's paths, which cost so much, meet none of some next hops.
func avoidsAll(hops []*farEnd, neighbour spf.Router, dest spf.Dest, cost spf.Cost) bool {
	for _, end := range hops {
		if neighbour == end.arc.To || !end.dead().CleanToward(neighbour, dest, cost) {
			return false
		}
	}
	return true
}
