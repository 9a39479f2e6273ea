package speaker

import (
	"microloop/internal/address"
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
	read := newReadings()
	speakers := make([]*Speaker, len(configs))
	for router, config := range configs {
		s := New(catalogue)
		s.readings = read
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
	start := views.beginWith(&all)
	view := start.view
	if configs[0].Protect != "" {
		// Which links are protected follows from the view, and is advertised in turn.
		for _, s := range speakers {
			s.protect(view)
			s.timers.stopAll()
		}
		db, all = advertise(speakers, views)
		all.graph()
	}
	for _, s := range speakers {
		s.update.database = db.share()
		s.topology = all
		s.topology.adverts = all.adverts.share()
		s.decision.last = view
		s.out = routing.Output{}
		s.unrouted = start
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

// ensureRoutes gives a speaker from Converged its routes.
func (s *Speaker) ensureRoutes() {
	start := s.unrouted
	if start == nil {
		return
	}
	s.unrouted = nil
	s.reference = start.reference(s.config.Router, s.ports())
	around := s.fib.written.Around
	s.fib.written = s.reference.FIB()
	if !s.hasPlainRoutes() {
		s.completeRoutes(start)
	}
	s.fib.written.Around = around
}

// completeRoutes begins with those of the last trial, which are mostly right.
func (s *Speaker) completeRoutes(start *start) {
	if last, known := start.lastFIB(&s.config); known {
		s.fib.written = last
	}
	for _, route := range s.routes(start.view) {
		s.fib.written.Set(route)
	}
	s.fib.written.Pack()
	start.keepFIB(&s.config, &s.fib.written)
}
