package modekit

import (
	"slices"
	"time"

	"microloop/internal/routing"
	"microloop/router/mode"
)

const (
	// mostMessages bounds those of one router in one trial, before a storm of them fills the memory.
	mostMessages = 100_000
	// longestTimer is longer than any trial.
	longestTimer = 24 * time.Hour
)

// guardedRouter is the router as a mode of another module has it. After a fault it does nothing more.
type guardedRouter struct{ g *guard }

// allows reports whether the mode may use a method that needs a running router. In New a real one has not
// converged yet, and a simulated one has, so they would differ.
func (r guardedRouter) allows(method string) bool {
	if r.g.inner == nil {
		r.g.fail("New calls %s, and may call only Self, Time, Number, Now, Ports and Advertise", method)
	}
	return !r.g.failed
}

func (r guardedRouter) declares(names []string, name, list string) bool {
	if !slices.Contains(names, name) {
		r.g.fail("%q is not among the definition's %s", name, list)
	}
	return !r.g.failed
}

func (r guardedRouter) hasParameter(name string, whole bool) bool {
	isIt := func(p mode.Parameter) bool { return p.Name == name && p.Whole == whole }
	if !slices.ContainsFunc(r.g.definition.Parameters, isIt) {
		kind := map[bool]string{false: "time", true: "number"}[whole]
		r.g.fail("the definition's Parameters have no %s %q", kind, name)
	}
	return !r.g.failed
}

func (r guardedRouter) fits(data []byte, what string) bool {
	if len(data) > mode.MaxData {
		r.g.fail("%s has %d octets, and the most is %d", what, len(data), mode.MaxData)
	}
	return !r.g.failed
}

func (r guardedRouter) guarded(f func()) func() {
	if f == nil {
		return nil
	}
	return func() { r.g.call(f) }
}

func (r guardedRouter) Self() mode.RouterID { return r.g.router.Self() }
func (r guardedRouter) Now() time.Duration  { return r.g.router.Now() }
func (r guardedRouter) Ports() int          { return r.g.router.Ports() }

func (r guardedRouter) Time(parameter string) time.Duration {
	if !r.hasParameter(parameter, false) {
		return 0
	}
	return r.g.router.Time(parameter)
}

func (r guardedRouter) Number(parameter string) int {
	if !r.hasParameter(parameter, true) {
		return 0
	}
	return r.g.router.Number(parameter)
}

// spent is a timer that will make no call.
type spent struct{}

func (spent) Stop() {}

func (r guardedRouter) After(d time.Duration, f func()) mode.Timer {
	if f == nil {
		r.g.fail("After is given no function")
	} else if d > longestTimer {
		r.g.fail("a timer of %v would never end", d)
	}
	if !r.allows("After") {
		return spent{}
	}
	return r.g.router.After(max(0, d), r.guarded(f))
}

func (r guardedRouter) View() mode.View {
	if !r.allows("View") {
		return nil
	}
	return guardedView{r.g.router.View()}
}

func (r guardedRouter) LastComputed() mode.View {
	if !r.allows("LastComputed") {
		return nil
	}
	return guardedView{r.g.router.LastComputed()}
}

func (r guardedRouter) Computing() bool { return r.allows("Computing") && r.g.router.Computing() }

func (r guardedRouter) Routes(view mode.View) []mode.Route {
	own, isOurs := view.(guardedView)
	if !isOurs {
		r.g.fail("Routes is given a view that no router has made")
	}
	if !r.allows("Routes") {
		return nil
	}
	return r.g.router.Routes(own.view)
}

func (r guardedRouter) Planned(dest mode.Dest) mode.Route {
	if !r.allows("Planned") || !r.allowsDest(dest) {
		return mode.Route{}
	}
	return r.g.router.Planned(dest)
}

func (r guardedRouter) allowsDest(dest mode.Dest) bool {
	if dests := len(r.g.router.Config().Prefixes); dest < 0 || int(dest) >= dests {
		r.g.fail("there is no destination %d, only 0 to %d", dest, dests-1)
	}
	return !r.g.failed
}

func (r guardedRouter) Install(routes []mode.Route, done func()) {
	for _, route := range routes {
		if !r.allows("Install") || !r.allowsDest(route.Dest) || !r.g.allowsDiscards(route) {
			return
		}
		if route.NextHops != "" && r.g.router.View().Originates(r.Self(), route.Dest) {
			r.g.fail("a route has next hops for the destination %d, which the router delivers itself", route.Dest)
		}
		for port := range route.NextHops.All() {
			r.g.allowsPort(port, "a route leads through")
		}
	}
	if r.allows("Install") {
		r.g.router.Install(routes, r.guarded(done))
	}
}

func (r guardedRouter) Port(arc mode.ArcID) int {
	if !r.allows("Port") {
		return 0
	}
	port := r.g.router.Port(arc)
	if port < 0 {
		r.g.fail("Port is asked about the arc %d, which does not leave this router", arc)
	}
	return max(0, port)
}

func (r guardedRouter) Neighbour(port int) (mode.RouterID, bool) {
	if !r.allows("Neighbour") || !r.g.allowsPort(port, "Neighbour is asked about") {
		return routing.NoPeer, false
	}
	return r.g.router.Neighbour(port)
}

func (r guardedRouter) Send(port int, message mode.Message) {
	r.g.sent++
	if r.g.sent > mostMessages {
		r.g.fail("it has sent %d messages in one trial, which is the most", mostMessages)
	}
	isSound := r.declares(r.g.definition.Messages, message.Kind, "Messages") &&
		r.fits(message.Data, "the message "+message.Kind)
	if isSound && r.allows("Send") && r.g.allowsPort(port, "a message is sent on") {
		r.g.router.Send(port, message)
	}
}

func (r guardedRouter) Advertise(data []byte) {
	if r.fits(data, "what it advertises") {
		r.g.router.Advertise(append([]byte{}, data...))
	}
}

func (r guardedRouter) Advertised(router mode.RouterID) []byte {
	if !r.allows("Advertised") {
		return nil
	}
	return slices.Clone(r.g.router.Advertised(router))
}

func (r guardedRouter) SetMetric(port int, metric uint32) {
	if metric < 1 || metric > mode.Drained {
		r.g.fail("it sets the metric %d, which is not from 1 to %d", metric, mode.Drained)
	}
	if r.allows("SetMetric") && r.g.allowsPort(port, "a metric is set on") {
		r.g.router.SetMetric(port, metric)
	}
}

func (r guardedRouter) SetOverload(on bool) {
	if r.allows("SetOverload") {
		r.g.router.SetOverload(on)
	}
}

func (r guardedRouter) Count(counter string, n int) {
	if r.allows("Count") && r.declares(r.g.definition.Counters, counter, "Counters") {
		r.g.router.Count(counter, n)
	}
}

func (r guardedRouter) Note(text string) {
	if r.allows("Note") && r.fits([]byte(text), "a note") {
		r.g.router.Note(text)
	}
}
