package measure

import (
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// fillCounters sums up those of the mode. One that no router has added to is 0.
func (r *result) fillCounters(record *lab.Record) {
	names := r.setup.Spec.Described().Counters
	if len(names) == 0 {
		return
	}
	r.Counters = map[string]int{}
	for _, name := range names {
		r.Counters[name] = 0
	}
	for i := range record.Routers {
		for _, note := range record.Routers[i].Notes {
			if note.Kind == routing.NoteCount && note.At >= 0 {
				r.Counters[note.Text] += note.Value
			}
		}
	}
}

// blameMode names the router that was busy last, if a mode of another module has run into the time limit.
func (r *result) blameMode(record *lab.Record) {
	if !r.setup.Spec.Described().Foreign || record.End < r.setup.Script.Limit {
		return
	}
	last := routing.Interval{End: -routing.Never}
	culprit := spf.NoRouter
	for router := range r.setup.Wiring.AllRouters() {
		busy := record.Routers[router].Busy
		if len(busy) == 0 {
			continue
		}
		if own := busy[len(busy)-1]; own.End > last.End || own.End == last.End && own.Start < last.Start {
			last = own
			culprit = router
		}
	}
	if culprit != spf.NoRouter {
		r.problem("the mode %s never comes to rest: router %q has had a timer or a message under way "+
			"from %v to %v", r.Mode, r.router(culprit),
			last.Start.Round(time.Microsecond), min(last.End, record.End).Round(time.Microsecond))
	}
}

// checkDiscards refuses a mode of another module that drops packets on their right paths while the network is at
// rest. The journal's figures are of what changes, and would miss that harm.
func (r *result) checkDiscards(record *lab.Record) {
	described := r.setup.Spec.Described()
	if !described.Foreign || described.Needs&routing.PortTables == 0 || record.Failure != "" {
		return
	}
	for router, own := range spf.ByRouter(record.Routers) {
		if r.blameDiscard(router, &own.Start, r.setup.Start(), "before the first event") {
			return
		}
		final := own.Start.Clone()
		for _, write := range own.Writes {
			final.Set(write.Route)
		}
		if r.blameDiscard(router, &final, r.setup.Final(), "after the last event") {
			return
		}
	}
}

// blameDiscard reports whether a router discards what a neighbour rightly sends to it.
func (r *result) blameDiscard(router spf.Router, fib *forwarding.FIB, right *setup.Table, when string) bool {
	w := r.setup.Wiring
	for route := range fib.Routes {
		for port := range route.Discards.All() {
			inward := w.Arcs[router][port].Reverse()
			sender := w.Heads[inward]
			if right.NextHops(route.Dest, sender).Has(w.Ports[inward]) {
				r.problem("the mode %s discards packets at rest: %s, router %q drops those for %q from %q, "+
					"which are on a shortest path",
					r.Mode, when, r.router(router), r.dest(route.Dest), r.router(sender))
				return true
			}
		}
	}
	return false
}
