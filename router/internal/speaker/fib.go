package speaker

import (
	"slices"
	"time"

	"microloop/internal/forwarding"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/router/internal/modekit"
)

// fibWriter models the time that writing routes takes. Updates queue behind each other.
type fibWriter struct {
	*local
	written forwarding.FIB
	// touched has the destinations whose routes may not be those of the speaker's reference. Some are there twice.
	touched []spf.Dest
	// queued holds the newest route of each destination that waits to be written.
	queued map[spf.Dest]forwarding.Route
	// updates are in the order of their installing. There are none unless busy is set.
	updates []*fibUpdate
	busy    bool
	// repair is nil without protection.
	repair modekit.Repair
	// dead are the ports whose routes are repaired. There are none without a repair.
	dead forwarding.Ports
}

type fibUpdate struct {
	// ready is when the update's fixed cost has been paid.
	ready time.Duration
	// routes are those not yet begun, in the order of writing.
	routes []forwarding.Route
	done   func()
}

// forget drops all but what has been written. The writer's timer must have been stopped.
func (f *fibWriter) forget() { *f = fibWriter{local: f.local, written: f.written, touched: f.touched} }

func (f *fibWriter) touch(dest spf.Dest) { f.touched = append(f.touched, dest) }

func (f *fibWriter) planned(dest spf.Dest) forwarding.Route {
	route, waiting := f.queued[dest]
	if !waiting {
		route = f.written.To(dest)
	}
	if route.Down == "" {
		return route
	}
	return route.Unrepaired()
}

func (f *fibWriter) install(routes []forwarding.Route, done func()) {
	u := &fibUpdate{ready: f.timers.now, done: done}
	if len(routes) > f.pace.bulkRoutes && len(f.queued) == 0 {
		u.routes = make([]forwarding.Route, 0, len(routes))
		f.queued = make(map[spf.Dest]forwarding.Route, len(routes))
		f.out.Writes = slices.Grow(f.out.Writes, len(routes))
	}
	for _, route := range routes {
		if f.planned(route.Dest) != route {
			f.enqueue(route)
			u.routes = append(u.routes, route)
		}
	}
	if len(u.routes) > 0 {
		u.ready += f.pace.modelled[timing.FIB]
	}
	slices.SortFunc(u.routes, f.writingOrder)
	f.updates = append(f.updates, u)
	if !f.busy {
		f.busy = true
		f.timers.after(0, f.writeNext)
	}
}

func (f *fibWriter) enqueue(route forwarding.Route) {
	if f.queued == nil {
		f.queued = map[spf.Dest]forwarding.Route{}
	}
	f.queued[route.Dest] = route
	f.touch(route.Dest)
}

func (f *fibWriter) writingOrder(a, b forwarding.Route) int {
	return f.config.WritingOrder(a.Dest, b.Dest)
}

// writeNext starts on the first route that is still wanted.
func (f *fibWriter) writeNext() {
	for len(f.updates) > 0 {
		u := f.updates[0]
		if batch := f.takeBatch(u); len(batch) > 0 {
			f.timers.after(f.cost(u, batch), func() { f.finishBatch(batch) })
			return
		}
		f.updates = f.updates[1:]
		if u.done != nil {
			u.done()
		}
	}
	f.busy = false
	// Neither would ever shrink, and both have held every route.
	f.updates = nil
	f.queued = nil
}

// takeBatch takes from an update the wanted routes that take effect next, and together.
func (f *fibWriter) takeBatch(u *fibUpdate) []forwarding.Route {
	if f.config.Policy.Order == timing.AtOnce {
		batch := slices.DeleteFunc(u.routes, func(route forwarding.Route) bool { return !f.wants(route) })
		u.routes = nil
		return batch
	}
	for len(u.routes) > 0 {
		batch := u.routes[:1]
		u.routes = u.routes[1:]
		if f.wants(batch[0]) {
			return batch
		}
	}
	return nil
}

func (f *fibWriter) cost(u *fibUpdate, batch []forwarding.Route) time.Duration {
	cost := max(0, u.ready-f.timers.now)
	for _, route := range batch {
		cost += time.Duration(f.config.Prefixes[route.Dest]) * f.pace.modelled[timing.PerPrefix]
	}
	return cost
}

func (f *fibWriter) finishBatch(batch []forwarding.Route) {
	for _, route := range batch {
		if f.wants(route) {
			delete(f.queued, route.Dest)
			f.write(route)
		}
	}
	f.writeNext()
}

// wants reports whether no later update has superseded a route.
func (f *fibWriter) wants(route forwarding.Route) bool {
	newest, waiting := f.queued[route.Dest]
	return waiting && newest == route
}

func (f *fibWriter) write(route forwarding.Route) {
	route = f.repaired(route)
	if f.written.Route(route.Target) != route {
		f.written.Set(route)
		f.out.Writes = append(f.out.Writes, route)
	}
}

// withdrawAll removes every destination's route, at no modelled cost.
func (f *fibWriter) withdrawAll() {
	for dest := range spf.Below(spf.Dest(f.written.Dests())) {
		f.touch(dest)
		f.write(forwarding.RouteTo(dest, ""))
	}
}
