// Package alternate repairs each destination by itself: by the next hops that are left or, failing
// that, by an LFA, a remote LFA or TI-LFA.
package alternate

import (
	"slices"
	"time"

	"microloop/internal/alternates"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/segments"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
)

// Choice finds a destination's repair for a link.
type Choice func(l *alternates.Link, dest spf.Dest, r modekit.Router) (segments.Way, bool)

// ECMP has no repair but the next hops that are left.
func ECMP(*alternates.Link, spf.Dest, modekit.Router) (segments.Way, bool) {
	return segments.Way{}, false
}

// LFA is RFC 5286.
func LFA(l *alternates.Link, dest spf.Dest, _ modekit.Router) (segments.Way, bool) {
	return l.LFA(dest)
}

// RemoteLFA is RFC 7490.
func RemoteLFA(l *alternates.Link, dest spf.Dest, _ modekit.Router) (segments.Way, bool) {
	return l.RemoteLFA(dest)
}

// TILFA is RFC 9855.
func TILFA(l *alternates.Link, dest spf.Dest, r modekit.Router) (segments.Way, bool) {
	ends := func(router spf.Router) bool { return r.Advertisement(router).Segments }
	return l.TILFA(dest, r.Config().MaxSegments, ends)
}

// repair works a backup out only when it is needed, but from the views that it had before the
// failure, so the result is the one that a router would have had ready.
type repair struct {
	router modekit.Router
	choose Choice
	links  *links
	// latest is the last view. Until settles, other routers may still have the one before, stale.
	latest, stale *spf.Graph
	settles       time.Duration
	// bases has, for each port, the views from when its link was last in one.
	bases []basis
}

// basis is what a port's repairs are worked out from.
type basis struct {
	// view has the port's link, or is nil if no view has had it. Until settles, other routers may have stale.
	view, stale *spf.Graph
	settles     time.Duration
}

// New returns a factory whose repairs share their work on so many links. All must stay on one goroutine.
func New(choose Choice, room int) modekit.RepairFactory {
	shared := &links{known: map[linkKey]*alternates.Link{}, room: room}
	return func(r modekit.Router) modekit.Repair {
		return &repair{router: r, choose: choose, links: shared, bases: make([]basis, len(r.Config().Ports))}
	}
}

func (p *repair) Prepare(view *spf.Graph) []forwarding.Route {
	config := p.router.Config()
	now := p.router.Now()
	if p.latest == nil {
		p.latest = view
		p.stale = view
		p.settles = now
	} else if view != p.latest {
		if now >= p.settles {
			p.stale = p.latest
		}
		p.latest = view
		p.settles = now + config.Convergence
	}
	for _, a := range view.Out(config.Router) {
		if port := p.router.Port(a.ID); port >= 0 {
			p.bases[port] = basis{view: view, stale: p.stale, settles: p.settles}
		}
	}
	return nil
}

// Protects every port, so that the LSP need not change whenever the coverage does.
func (*repair) Protects(int) bool { return true }

func (p *repair) Apply(route forwarding.Route, dead forwarding.Ports) forwarding.Route {
	if route.NextHops != dead {
		route.Down = dead
		return route
	}
	for port := range dead.All() {
		if way, found := p.backup(port, route.Dest); found {
			route = route.Backed(port, forwarding.Hop{Port: p.router.Port(way.Arc.ID), Push: way.List})
		}
	}
	if route.Down != "" {
		route.Down = dead
	}
	return route
}

// backup keeps to the stale view while others may have it, unless the news since has spoiled its repair.
func (p *repair) backup(port int, dest spf.Dest) (segments.Way, bool) {
	b := &p.bases[port]
	config := p.router.Config()
	if b.view == nil {
		return segments.Way{}, false
	}
	if p.router.Now() >= b.settles {
		b.stale = b.view
	}
	b.settles = routing.Never // A repair that is in use stays as it is.
	arc, _ := b.view.Arc(config.Router, config.Ports[port].Arc)
	if way, found := p.staleBackup(b, arc, dest); found {
		return way, true
	}
	return p.choose(p.links.of(b.view, arc), dest, p.router)
}

// staleBackup returns an arc's repair in the stale view, if that holds in both views.
func (p *repair) staleBackup(b *basis, arc spf.Arc, dest spf.Dest) (segments.Way, bool) {
	old, present := b.stale.Arc(arc.From, arc.ID)
	if !present || b.stale == b.view {
		return segments.Way{}, false
	}
	way, found := p.choose(p.links.of(b.stale, old), dest, p.router)
	if !found {
		return segments.Way{}, false
	}
	gone := slices.DeleteFunc(b.stale.Arcs(), func(a spf.Arc) bool {
		_, stays := b.view.Arc(a.From, a.ID)
		return stays
	})
	holds := alternates.Holds(b.stale, way, dest, gone) && alternates.Holds(b.view, way, dest, []spf.Arc{arc})
	return way, holds
}

func (*repair) Survives(*spf.Graph, []spf.Arc) bool { return true }

func (p *repair) Misses(view *spf.Graph, failed []spf.Arc, arc spf.Arc, dest spf.Dest) bool {
	current, present := view.Arc(arc.From, arc.ID)
	if !present || view.Originates(arc.From, dest) || !view.Crosses(arc.From, dest, current) {
		return false
	}
	alive := func(a spf.Arc) bool {
		return !slices.ContainsFunc(failed, func(f spf.Arc) bool { return f.ID == a.ID })
	}
	unused := func(a spf.Arc) bool { return !view.Crosses(arc.From, dest, a) }
	hops := slices.DeleteFunc(slices.Clone(view.Out(arc.From)), unused)
	if slices.ContainsFunc(hops, alive) {
		return false
	}
	carried := false
	for _, hop := range hops {
		way, found := p.choose(p.links.of(view, hop), dest, p.router)
		if !found || !alive(way.Arc) {
			continue
		}
		if !alternates.Holds(view, way, dest, failed) {
			return true
		}
		carried = true
	}
	return !carried
}

// links keeps the work on a few links for all routers that have the same views.
type links struct {
	// known has at most room links.
	known map[linkKey]*alternates.Link
	room  int
}

type linkKey struct {
	view *spf.Graph
	arc  spf.Arc
}

func (ls *links) of(view *spf.Graph, arc spf.Arc) *alternates.Link {
	key := linkKey{view, arc}
	if ls.known[key] == nil {
		if len(ls.known) == ls.room {
			clear(ls.known)
		}
		ls.known[key] = alternates.New(view, arc)
	}
	return ls.known[key]
}
