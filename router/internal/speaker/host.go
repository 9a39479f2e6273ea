package speaker

import (
	"time"

	"microloop/internal/forwarding"
	"microloop/internal/isis"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/internal/mode"
)

// host is the speaker as its mode sees it. It implements mode.Router.
type host struct{ s *Speaker }

func (h host) Config() *routing.Config                    { return &h.s.config }
func (h host) Now() time.Duration                         { return h.s.timers.now }
func (h host) After(d time.Duration, f func()) mode.Timer { return h.s.timers.after(d, f) }
func (h host) View() *spf.Graph                           { return h.s.topology.graph() }
func (h host) LastComputed() *spf.Graph                   { return h.s.decision.last }
func (h host) Computing() bool                            { return h.s.decision.computing() }
func (h host) Planned(dest spf.Dest) forwarding.Route     { return h.s.fib.planned(dest) }
func (h host) Install(r []forwarding.Route, done func())  { h.s.fib.install(r, done) }
func (h host) Repair() mode.Repair                        { return h.s.fib.repair }
func (h host) Port(arc spf.ArcID) int                     { return h.s.ports().indexOf(arc) }
func (h host) Send(port int, message isis.Message)        { h.s.messenger().send(h.s.ports()[port], message) }
func (h host) SetMetric(port int, metric uint32) {
	h.s.origination.setMetric(h.s.ports()[port], metric)
}
func (h host) SetOverload(on bool) { h.s.origination.setOverload(on) }
func (h host) Note(n routing.Note) { h.s.note(n) }

func (h host) Advertised(router spf.Router) mode.Advertisement {
	if a := h.s.topology.advertOf(router); a != nil {
		return a.Advertisement
	}
	return mode.Advertisement{}
}

func (h host) Neighbour(port int) (spf.Router, bool) {
	p := h.s.ports()[port]
	return p.neighbour, p.up() && p.neighbour != routing.NoPeer
}

func (h host) Routes(view *spf.Graph) []forwarding.Route { return h.s.routes(view) }
