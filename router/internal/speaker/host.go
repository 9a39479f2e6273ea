package speaker

import (
	"bytes"
	"time"

	"microloop/internal/forwarding"
	"microloop/internal/isis"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

// host is the speaker as its mode sees it. It implements modekit.Router.
type host struct{ s *Speaker }

func (h host) Self() spf.Router                           { return h.s.config.Router }
func (h host) Config() *routing.Config                    { return &h.s.config }
func (h host) Time(name string) time.Duration             { return h.s.config.Timing[timing.KeyNamed(name)] }
func (h host) Number(name string) int                     { return int(h.Time(name)) }
func (h host) Now() time.Duration                         { return h.s.timers.now }
func (h host) After(d time.Duration, f func()) mode.Timer { return h.s.timers.after(d, f) }

func (h host) Graph() *spf.Graph       { return h.s.topology.graph() }
func (h host) LastGraph() *spf.Graph   { return h.s.decision.last }
func (h host) View() mode.View         { return h.Graph() }
func (h host) LastComputed() mode.View { return h.LastGraph() }
func (h host) Computing() bool         { return h.s.decision.computing() }

func (h host) Routes(view mode.View) []forwarding.Route  { return h.s.routes(view.(*spf.Graph)) }
func (h host) Planned(dest spf.Dest) forwarding.Route    { return h.s.fib.planned(dest) }
func (h host) Install(r []forwarding.Route, done func()) { h.s.fib.install(r, done) }
func (h host) Repair() modekit.Repair                    { return h.s.fib.repair }

func (h host) Ports() int             { return len(h.s.ports()) }
func (h host) Port(arc spf.ArcID) int { return h.s.ports().indexOf(arc) }

func (h host) Neighbour(port int) (spf.Router, bool) {
	p := h.s.ports()[port]
	return p.neighbour, p.up() && p.neighbour != routing.NoPeer
}

func (h host) Send(port int, message mode.Message) {
	h.s.messenger().send(h.s.ports()[port], isis.Message{Kind: message.Kind, Data: message.Data})
}

func (h host) Advertise(data []byte) {
	changed := !bytes.Equal(data, h.s.origination.data)
	h.s.origination.data = data
	// Whoever makes a mode has the LSP made afterwards.
	if changed && h.s.mode != nil {
		h.s.origination.schedule()
	}
}

func (h host) Advertised(router spf.Router) []byte { return h.Advertisement(router).Data }

func (h host) Advertisement(router spf.Router) modekit.Advertisement {
	if a := h.s.topology.advertOf(router); a != nil {
		return a.Advertisement
	}
	return modekit.Advertisement{}
}

func (h host) SetMetric(port int, metric uint32) {
	h.s.origination.setMetric(h.s.ports()[port], metric)
}
func (h host) SetOverload(on bool) { h.s.origination.setOverload(on) }

func (h host) Record(n routing.Note) { h.s.note(n) }

func (h host) Count(counter string, n int) {
	h.Record(routing.Note{Kind: routing.NoteCount, Peer: routing.NoPeer, Text: counter, Value: n})
}

func (h host) Note(text string) {
	h.Record(routing.Note{Kind: routing.NoteText, Peer: routing.NoPeer, Text: text})
}

func (h host) Fail(what string) {
	h.s.fault = &routing.Fault{Mode: h.s.config.Mode, Router: h.s.config.Name, At: h.Now(), What: what}
}
