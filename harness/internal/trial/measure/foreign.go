package measure

import (
	"time"

	"microloop/harness/internal/lab"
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
