package measure

import (
	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/witness/journal"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// judgeDaemons says what their routers have done otherwise than our speaker would.
func (r *result) judgeDaemons(record *lab.Record, behind *journal.Behind) {
	if behind != nil {
		r.problem("%s had not converged at %v ms, when the lab took the next step of the planned event; "+
			"if it only needed longer, raise settle in the driver %s", r.router(behind.Router), ms(behind.At),
			r.setup.Spec.DriverOf(behind.Router).Name)
	}
	restless := false
	for router, own := range spf.ByRouter(record.Routers) {
		d := r.setup.Spec.DriverOf(router)
		if d == nil {
			continue
		}
		if own.Restless != "" && !restless {
			restless = true
			r.problem("%s at %s ran between two steps of the clock, so something other than the lab woke it; "+
				"if that happens again, use --clock wall", own.Restless, r.router(router))
		}
		if r.sparesHops(router, &own) {
			r.remark("%s uses only some of the equal-cost next hops of a route, so affected_pairs may count "+
				"pairs whose paths it never changed", d.Name)
		}
	}
}

// sparesHops reports whether a router has fewer next hops than it could, at the start or at the end.
func (r *result) sparesHops(router spf.Router, own *routing.Journal) bool {
	final := own.Start.Clone()
	for _, write := range own.Writes {
		final.Set(write.Route)
	}
	for dest := range r.setup.Wiring.AllDests() {
		last := final.To(dest).NextHops
		rightAtLast := r.setup.Final().NextHops(dest, router)
		sparesAtFirst := own.Start.To(dest).NextHops != r.setup.Start().NextHops(dest, router)
		if sparesAtFirst || last != rightAtLast && last.Serves(rightAtLast) {
			return true
		}
	}
	return false
}
