package speaker

import (
	"bytes"
	"slices"
	"time"

	"microloop/internal/isis"
	"microloop/internal/spf"
	"microloop/router/mode"
)

// stage is the wiring between a router's parts that differs between a starting lab and a trial.
// The differences that are mere numbers are in pace.
type stage interface {
	// adjacencyChanged is called when an adjacency has come up or has ceased to be up.
	adjacencyChanged(p *port)
	// advertChanged is called when a router's LSP has changed.
	advertChanged(router spf.Router, a *advert)
	scheduleSPF()
	// deciding returns the mode that has the say.
	deciding() mode.Mode
}

// starting lasts from Configure to Arm. The router converges plainly and with the least work.
type starting struct{ *Speaker }

func (s starting) adjacencyChanged(p *port) {
	s.resynchronize(p)
	s.origination.schedule()
	// After a warm start no LSP follows, and discards depend on who the neighbours are.
	s.scheduleSPF()
}

func (s starting) advertChanged(router spf.Router, a *advert) {
	s.topology.overwrite(router, a)
	s.scheduleSPF()
}

// scheduleSPF waits only for a burst of LSPs to end, and longer while some routers are unheard of.
func (s starting) scheduleSPF() {
	wait := time.Millisecond
	if slices.Contains(s.topology.adverts.part(0, s.topology.routers()), nil) {
		wait = 250 * time.Millisecond
	}
	s.decision.runAfter(wait)
}

func (s starting) deciding() mode.Mode { return mode.Plain{Router: host{s.Speaker}} }

// inTrial lasts from Arm to the next Configure. The mode and the repair have their say.
type inTrial struct{ *Speaker }

func (s inTrial) adjacencyChanged(p *port) {
	p.unconfirmed = p.up() && s.decision.outOfTouch(p.neighbour)
	s.resynchronize(p)
	s.fib.reroute(p.index, !p.up())
	s.origination.schedule()
}

func (s inTrial) advertChanged(router spf.Router, a *advert) {
	if s.topology.hasPrefix(router) != (a != nil && a.hasPrefix) {
		s.fib.touch(router.Dest())
	}
	before := host{s.Speaker}.Advertised(router)
	news, changed := s.decision.learn(router, a)
	news.AdvertisedChanged = !bytes.Equal(before, host{s.Speaker}.Advertised(router))
	if changed || news.AdvertisedChanged {
		s.deciding().News(news)
	}
}

func (s inTrial) scheduleSPF() { s.decision.schedule() }

func (s inTrial) deciding() mode.Mode {
	if s.booting.pending() {
		return mode.Plain{Router: host{s.Speaker}}
	}
	return s.mode
}

// resynchronize begins a port's flooding afresh, after a change of its adjacency.
func (s *Speaker) resynchronize(p *port) {
	s.update.clearFlags(p)
	if !p.up() {
		return
	}
	s.update.synchronize(p)
	if s.booting.pending() {
		// The overload bit must get there before any other neighbour's word that this router is back.
		s.update.setSRM(p, isis.NewLSPID(s.system, 0))
	}
}
