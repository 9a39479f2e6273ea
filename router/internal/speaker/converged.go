package speaker

import (
	"slices"

	"microloop/internal/address"
	"microloop/internal/forwarding"
	"microloop/internal/isis"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// Converged returns a network's speakers in the state that starting them would lead to, at time 0.
// A simulator saves the flooding that way, and starts every trial from the very same state.
func Converged(configs []routing.Config, catalogue Catalogue, views *Views) []*Speaker {
	views.age()
	heads := map[spf.ArcID]spf.Router{}
	for router, config := range spf.ByRouter(configs) {
		for _, p := range config.Ports {
			heads[p.Arc] = router
		}
	}
	speakers := make([]*Speaker, len(configs))
	for router, config := range configs {
		s := New(catalogue)
		s.adopt(config)
		for _, p := range s.ports() {
			far := heads[p.arc.Reverse()]
			p.state = isis.Up
			p.neighbour = far
			p.system = address.System(far)
			p.circuit = circuitID(p.arc.Reverse())
			p.hold = configs[far].Timing.Hold()
		}
		speakers[router] = s
	}
	db, all := advertise(speakers, views)
	view := all.graph()
	if configs[0].Protect != "" {
		// Which links are protected follows from the view, and is advertised in turn.
		for _, s := range speakers {
			s.protect(view)
			s.timers.stopAll()
		}
		db, all = advertise(speakers, views)
	}
	for _, s := range speakers {
		s.update.database = slices.Clone(db)
		s.topology = all
		s.topology.adverts = slices.Clone(all.adverts)
		s.decision.last = view
		s.out = routing.Output{}
		s.unrouted = true
	}
	return speakers
}

func advertise(speakers []*Speaker, views *Views) (db database, all topology) {
	all = newTopology(&speakers[0].config, views)
	for router, s := range spf.ByRouter(speakers) {
		for _, lsp := range s.origination.ownLSPs() {
			db.put(0, &lsp)
		}
		all.set(router, newAdvert(router, &s.config, db.fragments(s.system)))
	}
	return db, all
}

// ensureRoutes gives a speaker from Converged its routes. Those that it began the last trial with are mostly right.
func (s *Speaker) ensureRoutes() {
	if !s.unrouted {
		return
	}
	s.unrouted = false
	view := s.decision.last
	b := s.topology.views.beginning(view, &s.config)
	if b.hops == nil {
		b.hops = s.decision.firstHops(view, s.ports())
		b.fib = forwarding.NewFIB(len(s.config.Prefixes))
	}
	s.decision.hops = b.hops
	s.decision.hopsOf = view
	around := s.fib.written.Around
	s.fib.written = b.fib
	for _, route := range (host{s}).Routes(view) {
		b.fib.Set(route)
	}
	s.fib.written = b.fib.Clone()
	s.fib.written.Around = around
}
