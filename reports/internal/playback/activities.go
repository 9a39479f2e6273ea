package playback

import (
	"slices"

	"microloop/internal/replay"
)

// The kinds of mark that are treated specially.
const (
	LSP        = "lsp"
	SPF        = "spf"
	FIB        = "fib"
	State      = "state"
	Completion = "completion"
	Metric     = "metric"
	plsnType   = "type"
)

// Stable is the state of a router that waits for nothing.
const Stable = "stable"

const noPeer = -1

// slots is how finely a timeline is drawn. Marks that are closer would touch anyway.
const slots = 500

// Activity is a mark, a burst of marks of one kind, or the time spent in a state. A burst keeps
// the time and peer of its first mark.
type Activity struct {
	replay.Mark
	UntilMS float64 `json:"until_ms"`
	Count   int     `json:"count"`
}

// activities shrinks the marks, of which a large network leaves one per router and destination.
func activities(r *replay.Replay, endMS float64) []Activity {
	type row struct {
		router int
		kind   string
	}
	var list []Activity
	latest := map[row]int{}
	for _, m := range r.Marks {
		if m.Kind == plsnType && !slices.ContainsFunc(r.Destinations, func(d replay.Destination) bool { return d.Router == m.Peer }) {
			continue
		}
		i, seen := latest[row{m.Router, m.Kind}]
		if seen && (m.Kind == FIB || m.Kind == LSP || m.Kind == Completion) && m.AtMS-list[i].UntilMS < endMS/slots {
			list[i].UntilMS = m.AtMS
			list[i].Count++
			continue
		}
		next := Activity{Mark: m, UntilMS: m.AtMS, Count: 1}
		if m.Kind == State {
			next.UntilMS = endMS
			if seen {
				list[i].UntilMS = m.AtMS
			}
		}
		latest[row{m.Router, m.Kind}] = len(list)
		list = append(list, next)
	}
	return list
}
