package speaker

import (
	"slices"

	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

// silence puts SPF off until both ends of each failed link have reported it, or one can no longer be
// reached. A router's failure is then acted on once, after all its neighbours' news (LISF paper, 4.2).
type silence struct {
	// ends have a failed link that only its other end has reported.
	ends []spf.Router
	// limit is pending while there are ends, and bounds the wait for them.
	limit *timer
}

// awaitEnds takes in news, and reports whether SPF must wait for more.
func (d *decisionProcess) awaitEnds(news mode.News) bool {
	wait := d.pace.modelled[timing.AwaitEnds]
	q := &d.silence
	if wait == 0 {
		return false
	}
	for _, failed := range modekit.Failed(news.Changes) {
		q.ends = append(q.ends, failed.From)
	}
	if len(q.ends) > 0 {
		reachable := d.reachable()
		q.ends = slices.DeleteFunc(q.ends, func(end spf.Router) bool {
			return end == news.Origin || !slices.Contains(reachable, end)
		})
	}
	if len(q.ends) == 0 {
		q.limit.Stop()
	} else if !q.limit.pending() {
		q.limit = d.timers.after(wait, func() {
			q.ends = nil
			d.schedule()
		})
	}
	return len(q.ends) > 0
}
