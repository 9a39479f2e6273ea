// Package tunnel repairs a link by sending all that used it to its far end, at an address that every
// router routes around the link (RFC 6981).
package tunnel

import (
	"maps"
	"slices"

	"microloop/internal/forwarding"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
)

type repair struct {
	router modekit.Router
	tables *tables
	// table is that of the last view, and nil before the first.
	table *table
	// lost has the arcs that have left the view, with their groups. Their tunnels may still be in use.
	lost map[spf.ArcID]lostArc
}

type lostArc struct {
	spf.Arc
	groups []uint32
}

// New returns a factory whose repairs share their work on so many views. All must stay on one goroutine.
func New(views int) modekit.RepairFactory {
	shared := &tables{recent: map[*spf.Graph]*table{}, room: views}
	return func(r modekit.Router) modekit.Repair {
		return &repair{router: r, tables: shared, lost: map[spf.ArcID]lostArc{}}
	}
}

func (p *repair) Prepare(view *spf.Graph) (around []forwarding.Route) {
	p.noteLosses(view)
	p.table = p.tables.of(view)
	carry := func(id spf.ArcID, tunnel path) {
		if port, onPath := p.portInto(tunnel); onPath {
			target := forwarding.Link(id).Target()
			around = append(around, forwarding.Route{Target: target, NextHops: forwarding.Port(port)})
		}
	}
	for _, id := range p.table.passing[p.router.Config().Router] {
		carry(id, p.table.paths[id])
	}
	for _, id := range slices.Sorted(maps.Keys(p.lost)) {
		carry(id, p.table.path(p.lost[id].Arc, p.lost[id].groups))
	}
	return around
}

func (p *repair) noteLosses(view *spf.Graph) {
	if p.table == nil {
		return
	}
	old := p.table.view
	for r := range view.AllRouters() {
		if slices.Equal(old.Out(r), view.Out(r)) {
			continue
		}
		for _, arc := range old.Out(r) {
			p.lost[arc.ID] = lostArc{Arc: arc, groups: old.Risks[arc.ID]}
		}
		for _, arc := range view.Out(r) {
			delete(p.lost, arc.ID)
		}
	}
}

// portInto returns the port by which a tunnel leaves this router, if it does.
func (p *repair) portInto(tunnel path) (port int, onPath bool) {
	self := p.router.Config().Router
	for _, a := range tunnel {
		if a.From == self {
			return p.router.Port(a.ID), true
		}
	}
	return 0, false
}

func (p *repair) Protects(port int) bool {
	_, found := p.backup(port)
	return found
}

func (p *repair) Apply(route forwarding.Route, dead forwarding.Ports) forwarding.Route {
	for port := range dead.All() {
		if hop, found := p.backup(port); found {
			route = route.Backed(port, hop)
		}
	}
	return route
}

// Misses nothing: a tunnel carries all destinations or none.
func (*repair) Misses(*spf.Graph, []spf.Arc, spf.Arc, spf.Dest) bool { return false }

// backup returns the hop into the tunnel around a port's link, if there is one.
func (p *repair) backup(port int) (forwarding.Hop, bool) {
	if p.table == nil {
		return forwarding.Hop{}, false
	}
	config := p.router.Config()
	id := config.Ports[port].Arc
	_, present := p.table.view.Arc(config.Router, id)
	_, lost := p.lost[id]
	if !present && !lost {
		// The table may have the arc all the same, from another router that has lost it.
		return forwarding.Hop{}, false
	}
	first, found := p.portInto(p.table.paths[id])
	return forwarding.Hop{Port: first, Push: forwarding.Segments("").Then(forwarding.Link(id))}, found
}

func (p *repair) Survives(view *spf.Graph, failed []spf.Arc) bool {
	s := newSearch(view)
	broken := func(hop spf.Arc) bool {
		return slices.ContainsFunc(failed, func(a spf.Arc) bool { return a.ID == hop.ID })
	}
	for _, arc := range failed {
		tunnel := s.around(arc, view.Risks[arc.ID])
		if tunnel == nil || slices.ContainsFunc(tunnel, broken) {
			return false
		}
	}
	return true
}
