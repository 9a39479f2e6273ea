// Package askfirst is a mode in which a router asks its new next hops before it switches to them.
// One says yes when its own route is final, and it has had a yes from its own next hops.
package askfirst

import (
	"slices"
	"time"

	"microloop/router/mode"
)

// patience must outlast the slowest chain of questions, because a router that gives up can make a loop.
const patience = 5 * time.Minute

// Mode is all that a program must register.
var Mode = mode.Definition{
	Name:       "ask-first",
	New:        newAsker,
	Parameters: []mode.Parameter{mode.Time("patience", patience)},
	Messages:   []string{"ask", "yes"},
	Counters:   []string{"timeouts"},
	Guarantee:  []mode.Promise{{After: mode.PlannedOnOne, No: mode.Loops}},
}

// asker is the mode of one router. It replaces two of Plain's methods.
type asker struct {
	mode.Plain
	// view tells the last computed view from others, and routes has what is known of each destination in it.
	view   uint64
	routes map[mode.Dest]*progress
	// questions are those that the router has not answered yet.
	questions []question
}

type progress struct {
	route mode.Route
	// awaited are the ports from which a yes has still to come.
	awaited []int
	timer   mode.Timer
	final   bool
}

type question struct {
	port int
	subject
}

func newAsker(r mode.Router) mode.Mode {
	// The neighbours ask only a router that says in its LSP that it will answer.
	r.Advertise([]byte("ask-first"))
	return &asker{Plain: mode.Plain{Router: r}}
}

// Computed drops what was under way for the view before, and begins on each route that changes.
func (a *asker) Computed() {
	for _, p := range a.routes {
		p.timer.Stop()
	}
	view := a.Router.LastComputed()
	a.view = digest(view)
	a.routes = map[mode.Dest]*progress{}
	for _, route := range a.Router.Routes(view) {
		a.begin(route)
	}
	a.answer()
}

// begin asks a route's next hops, and waits for them as long as the router's patience lasts.
func (a *asker) begin(route mode.Route) {
	p := &progress{route: route}
	a.routes[route.Dest] = p
	for port := range route.NextHops.All() {
		neighbour, up := a.Router.Neighbour(port)
		if up && len(a.Router.Advertised(neighbour)) > 0 {
			p.awaited = append(p.awaited, port)
			a.Router.Send(port, subject{a.view, route.Dest}.message("ask"))
		}
	}
	p.timer = a.Router.After(a.Router.Time("patience"), func() {
		a.Router.Count("timeouts", 1)
		a.Router.Note("switches without an answer")
		a.write(p)
	})
	if len(p.awaited) == 0 {
		a.write(p)
	}
}

func (a *asker) write(p *progress) {
	p.timer.Stop()
	p.awaited = nil
	a.Router.Install([]mode.Route{p.route}, func() {
		p.final = true
		a.answer()
	})
}

func (a *asker) Message(port int, message mode.Message) {
	about := subjectOf(message)
	if message.Kind == "ask" {
		// A neighbour that has gone on to another view no longer waits for its earlier questions.
		isOutdated := func(q question) bool { return q.port == port && q.view != about.view }
		a.questions = append(slices.DeleteFunc(a.questions, isOutdated), question{port, about})
		a.answer()
		return
	}
	if p := a.routes[about.dest]; about.view == a.view && p != nil && slices.Contains(p.awaited, port) {
		p.awaited = slices.DeleteFunc(p.awaited, func(awaited int) bool { return awaited == port })
		if len(p.awaited) == 0 {
			a.write(p)
		}
	}
}

// answer says yes wherever it can. A question about another view waits, since the router may come to that view.
func (a *asker) answer() {
	a.questions = slices.DeleteFunc(a.questions, func(q question) bool {
		if q.view != a.view {
			return false
		}
		// A route that stays as it is may still lead to routers that have not switched.
		if a.routes[q.dest] == nil {
			a.begin(a.Router.Planned(q.dest))
		}
		isSafe := a.routes[q.dest].final
		if isSafe {
			a.Router.Send(q.port, q.message("yes"))
		}
		return isSafe
	})
}
