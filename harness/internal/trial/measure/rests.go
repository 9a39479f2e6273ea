package measure

import (
	"slices"
	"time"

	"microloop/harness/internal/lab"
)

// judgeRests widens the resolution by any time in which probes that were spared could have fared otherwise.
// It is given what the packets show of that.
func (r *result) judgeRests(record *lab.Record, blur time.Duration) {
	rests := r.setup.Script.Probes.Rests
	if len(rests) == 0 {
		return
	}
	r.remark("while nothing changed for over a second, each unharmed flow sent one probe in place of many; " +
		"packets.sent and packets.delivered count only those that were sent")
	changes := record.Changes()
	for _, rest := range rests {
		next, _ := slices.BinarySearch(changes, rest.From)
		if next < len(changes) && changes[next] < rest.Change {
			blur = max(blur, rest.Change-rest.From)
		}
	}
	if blur > 0 && r.Packets.ResolutionMS.Measured {
		r.Packets.ResolutionMS.Value += ms(blur)
		r.remark("some probes that were spared could have met a change, so resolution_ms is %v ms wider, "+
			"and the counts of harmed probes may be too low", ms(blur))
	}
}
