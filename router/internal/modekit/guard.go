package modekit

import (
	"fmt"
	"slices"
	"time"

	"microloop/internal/routing"
	"microloop/router/mode"
)

// mostCalls is how often a mode may be called at one instant. A timer of no length that sets itself again
// would otherwise stop the clock for ever.
const mostCalls = 200_000

// guard stands between a router and a mode of another module. It turns the mode's panics and misuse into
// the trial's error, and hands out copies, since simulated routers share their views.
type guard struct {
	definition *mode.Definition
	router     Router
	// inner is nil while it is being made.
	inner  mode.Mode
	failed bool
	// calls counts those at the time instant, and sent the messages of the whole trial.
	instant     time.Duration
	calls, sent int
}

func newGuard(d *mode.Definition, r Router) *guard {
	g := &guard{definition: d, router: r}
	// That keeps room in the LSP, so that no link moves to another fragment later.
	r.Advertise([]byte{})
	g.call(func() { g.inner = d.New(guardedRouter{g}) })
	if g.inner == nil {
		g.fail("New has returned nil")
	}
	return g
}

// fail keeps the first fault. The mode is not called again.
func (g *guard) fail(format string, args ...any) {
	if !g.failed {
		g.failed = true
		g.router.Fail(fmt.Sprintf(format, args...))
	}
}

func (g *guard) call(work func()) {
	if now := g.router.Now(); now != g.instant {
		g.instant = now
		g.calls = 0
	}
	g.calls++
	if g.calls > mostCalls {
		g.fail("it has been called %d times without any time passing; does a timer of no length set itself?", mostCalls)
	}
	if g.failed {
		return
	}
	err := g.mustReturn(func() error {
		work()
		return nil
	})
	if err != nil {
		g.fail("%v", err)
	}
}

func (g *guard) News(n mode.News) {
	n.Changes = slices.Clone(n.Changes)
	for i := range n.Changes {
		n.Changes[i].Groups = slices.Clone(n.Changes[i].Groups)
	}
	g.call(func() { g.inner.News(n) })
}

func (g *guard) Computed() { g.call(func() { g.inner.Computed() }) }

func (g *guard) Message(port int, message mode.Message) {
	from, _ := g.router.Neighbour(port)
	g.router.Record(routing.Note{Kind: routing.NoteMessage, Peer: from, Text: message.Kind})
	g.call(func() { g.inner.Message(port, message) })
}

func (g *guard) Command(c mode.Command) {
	c.Metrics = slices.Clone(c.Metrics)
	g.call(func() { g.inner.Command(c) })
}

func (g *guard) Discards(view mode.View, route mode.Route) mode.Ports {
	g.call(func() { route.Discards = g.inner.Discards(guardedView{view}, route) })
	if !g.allowsDiscards(route) {
		return ""
	}
	return route.Discards
}

func (g *guard) allowsDiscards(route mode.Route) bool {
	if route.Discards != "" && !g.definition.Discards {
		g.fail("a route discards packets, and the definition does not say Discards")
	}
	for port := range route.Discards.All() {
		g.allowsPort(port, "a route discards the packets of")
	}
	return !g.failed
}

func (g *guard) allowsPort(port int, use string) bool {
	if ports := g.router.Ports(); port < 0 || port >= ports {
		g.fail("%s port %d, and the router has only the ports 0 to %d", use, port, ports-1)
	}
	return !g.failed
}

// guardedView hands out copies.
type guardedView struct{ view mode.View }

func (v guardedView) Routers() int                                     { return v.view.Routers() }
func (v guardedView) Dests() int                                       { return v.view.Dests() }
func (v guardedView) Out(r mode.RouterID) []mode.Arc                   { return slices.Clone(v.view.Out(r)) }
func (v guardedView) Overloaded(r mode.RouterID) bool                  { return v.view.Overloaded(r) }
func (v guardedView) Originates(r mode.RouterID, d mode.Dest) bool     { return v.view.Originates(r, d) }
func (v guardedView) Cost(r mode.RouterID, d mode.Dest) int64          { return v.view.Cost(r, d) }
func (v guardedView) NextHops(r mode.RouterID, d mode.Dest) []mode.Arc { return v.view.NextHops(r, d) }
