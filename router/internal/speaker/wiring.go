package speaker

import (
	"time"

	"microloop/internal/address"
	"microloop/internal/isis"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

// New returns a speaker that does nothing until it is configured.
func New(catalogue Catalogue) *Speaker {
	s := &Speaker{catalogue: catalogue}
	s.adjacencies = adjacencies{local: &s.local, listener: s}
	s.update = updateProcess{local: &s.local, originator: &s.origination, listener: s}
	s.origination = origination{local: &s.local, update: &s.update, mode: s}
	s.decision = decisionProcess{local: &s.local, topology: &s.topology, listener: s}
	s.fib = fibWriter{local: &s.local}
	s.enter(starting{s}, startingPace(0))
	return s
}

func (s *Speaker) enter(stage stage, pace pace) {
	s.stage = stage
	s.pace = pace
}

func (s *Speaker) makePorts(count int) {
	all := make(ports, count)
	together := make([]port, count)
	for i := range all {
		together[i] = port{index: i, adjacency: adjacency{state: isis.Down, carrier: true, neighbour: routing.NoPeer}}
		all[i] = &together[i]
	}
	s.adjacencies.ports = all
	s.origination.ports = all
	s.update.ports = all
	s.update.flags = make([]flags, count)
}

func (s *Speaker) ports() ports { return s.adjacencies.ports }

func (s *Speaker) messenger() messenger { return messenger{&s.adjacencies, &s.topology} }

func (s *Speaker) adjacencyChanged(p *port) { s.stage.adjacencyChanged(p) }

func (s *Speaker) helloIntervalPassed() { s.update.age() }

func (s *Speaker) messageArrived(p *port, message isis.Message) {
	if from := s.messenger().receive(p, message); from != nil {
		s.stage.deciding().Message(from.index, mode.Message{Kind: message.Kind, Data: message.Data})
	}
}

func (s *Speaker) lspChanged(system isis.SystemID) {
	if router := address.RouterWith(system, s.config.Routers); router >= 0 {
		s.stage.advertChanged(router, s.readings.advert(router, &s.config, s.update.database.fragments(system)))
	}
}

func (s *Speaker) convergenceTime() time.Duration {
	if ordering, orders := s.mode.(modekit.Ordering); orders {
		return ordering.ConvergenceTime()
	}
	return 0
}

func (s *Speaker) computed(view *spf.Graph) {
	s.protect(view)
	s.stage.deciding().Computed()
}

// protect prepares the repairs for a view, and advertises which links have one.
func (s *Speaker) protect(view *spf.Graph) {
	s.fib.prepareRepairs(view)
	for _, p := range s.ports() {
		s.origination.setProtected(p, s.fib.protects(p.index))
	}
	s.fib.reapplyRepairs()
}

func (s *Speaker) renewRepair() {
	s.fib.repair, _ = s.mode.(modekit.Repair)
	if s.fib.repair == nil && s.config.Protect != "" {
		s.fib.repair = s.catalogue.Repairs[s.config.Protect](host{s})
	}
}
