package journal

import (
	"slices"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/witness"
	"microloop/internal/cycles"
	"microloop/internal/forwarding"
	"microloop/internal/guarantee"
	"microloop/internal/scratch"
	"microloop/internal/spf"
)

// mayChange is a risk beside those of harm: that the packet passes a router at which something happens.
const mayChange guarantee.Risks = 1 << 7

// stop is a packet as it arrives at a router. The port is left out where it makes no difference.
type stop struct {
	router spf.Router
	port   int
	packet forwarding.Packet
}

// stopNumber is a place in paths.stops.
type stopNumber int

// homeOf returns the stop of a packet from a router's own host.
func homeOf(router spf.Router) stopNumber { return stopNumber(router) }

// paths is the graph of stops along which packets move toward one destination, at one instant.
type paths struct {
	wiring *lab.Wiring
	dest   spf.Dest
	// route looks up a FIB, and dead has each router's dead ports.
	route func(Entry) forwarding.Route
	dead  *scratch.Table[spf.Router, forwarding.Ports]
	// inherent has the risk that any packet runs at a router.
	inherent []guarantee.Risks

	// stops begins with room for the routers' homes, and numbers has the places of the others.
	stops   []stop
	numbers map[stop]stopNumber
	finder  cycles.Finder[stopNumber]
	// next has the stops that follow each one.
	next [][]stopNumber
	// risks, by stop, and cycles are the result of explore.
	risks  []guarantee.Risks
	cycles [][]spf.Router
}

func newPaths(w *lab.Wiring, route func(Entry) forwarding.Route) *paths {
	p := &paths{
		wiring:   w,
		route:    route,
		dead:     scratch.New[spf.Router, forwarding.Ports](w.Routers()),
		inherent: make([]guarantee.Risks, w.Routers()),
		numbers:  map[stop]stopNumber{},
	}
	for range w.AllRouters() {
		p.add(stop{})
	}
	p.finder.Found = p.gather
	return p
}

// turnTo begins on a destination, with all links alive.
func (p *paths) turnTo(dest spf.Dest) {
	p.dest = dest
	p.stops = p.stops[:p.wiring.Routers()]
	clear(p.numbers)
	p.dead.Clear()
}

func (p *paths) stopAt(number stopNumber) stop {
	if int(number) < p.wiring.Routers() {
		return stop{spf.Router(number), forwarding.NoPort, forwarding.Packet{Dest: p.dest}}
	}
	return p.stops[number]
}

func (p *paths) add(s stop) stopNumber {
	p.stops = append(p.stops, s)
	if len(p.next) < len(p.stops) {
		p.next = append(p.next, nil)
		p.risks = append(p.risks, 0)
	}
	return stopNumber(len(p.stops) - 1)
}

func (p *paths) apply(change lab.LinkChange) {
	for _, arc := range change.Arcs() {
		head := p.wiring.Heads[arc]
		p.dead.Set(head, p.dead.Get(head).Setting(p.wiring.Ports[arc], !change.Alive))
	}
}

// explore finds the risks of some routers' packets, and the cycles that they can get into.
func (p *paths) explore(sources []spf.Router) {
	p.cycles = nil
	p.finder.Reset(p.follow)
	for _, source := range sources {
		p.finder.Of(homeOf(source))
	}
}

// riskOf returns that of a source which has just been explored.
func (p *paths) riskOf(source spf.Router) guarantee.Risks { return p.risks[homeOf(source)] }

// safe reports whether sources that have just been explored run no risk.
func (p *paths) safe(sources []spf.Router) bool {
	return !slices.ContainsFunc(sources, func(r spf.Router) bool { return p.riskOf(r) != 0 })
}

// follow appends the stops that come after one, and notes the risks that a packet runs at it.
func (p *paths) follow(into []stopNumber, at stopNumber) []stopNumber {
	s := p.stopAt(at)
	first := len(into)
	own := p.inherent[s.router]
	router := p.wiring.Router(s.router)
	router.Route = func(target forwarding.Target) forwarding.Route { return p.route(Entry{s.router, target}) }
	var room [4]forwarding.Outcome
	for _, o := range router.Step(room[:0], p.dead.Get(s.router), s.port, s.packet) {
		switch o.Fate {
		case forwarding.Forwarded:
			into = append(into, p.beyond(router.Arcs[o.Port], o.Packet))
		case forwarding.Discarded:
			own |= guarantee.Discarded
		case forwarding.NoRoute, forwarding.DeadLink:
			own |= guarantee.Dropped
		}
	}
	p.next[at] = append(p.next[at][:0], into[first:]...)
	p.risks[at] = own
	return into
}

// beyond returns the stop at the end of an arc.
func (p *paths) beyond(arc spf.ArcID, packet forwarding.Packet) stopNumber {
	far, port := p.wiring.Receiver(lab.WireOf(arc))
	switch {
	case packet.Segments != "":
		router := p.wiring.Router(far)
		packet = router.Unwrap(packet)
		if packet.Segments == "" {
			return homeOf(far)
		}
		port = forwarding.NoPort
	case packet.Cost != 0:
		port = forwarding.NoPort
	default:
		if route := p.route(Entry{far, forwarding.Toward(p.dest)}); !route.Minds(port) {
			return homeOf(far)
		}
	}
	s := stop{far, port, packet}
	if _, known := p.numbers[s]; !known {
		p.numbers[s] = p.add(s)
	}
	return p.numbers[s]
}

// gather gives the stops that can reach each other the risks of all that they can reach.
func (p *paths) gather(members []stopNumber) {
	var all guarantee.Risks
	for _, member := range members {
		all |= p.risks[member]
		for _, next := range p.next[member] {
			all |= p.risks[next]
		}
	}
	if len(members) > 1 {
		all |= guarantee.Loops
		p.cycles = append(p.cycles, p.routersOn(members))
	}
	for _, member := range members {
		p.risks[member] = all
	}
}

func (p *paths) routersOn(members []stopNumber) []spf.Router {
	places := make([]witness.Place, len(members))
	for i, member := range members {
		s := p.stopAt(member)
		places[i] = witness.Place{Router: s.router, InSegment: s.packet.Segments != ""}
	}
	return witness.RoutersOn(places)
}
