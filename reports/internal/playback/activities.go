package playback

import (
	"slices"
	"strings"

	"microloop/internal/replay"
	"microloop/internal/routing"
)

// The kinds of mark that are treated specially.
const (
	LSP        = string(routing.NoteLSP)
	SPF        = string(routing.NoteSPF)
	FIB        = "fib"
	State      = string(routing.NoteState)
	Completion = string(routing.NoteCompletion)
	Message    = string(routing.NoteMessage)
	Metric     = string(routing.NoteMetric)
	plsnType   = string(routing.NoteType)
)

const noPeer = int(routing.NoPeer)

// slots is how finely a timeline is drawn. Marks that are closer would touch anyway.
const slots = 500

// Activity is a mark, a burst of marks of one kind, or the time spent in a state. A burst keeps
// the time and peer of its first mark.
type Activity struct {
	replay.Mark
	UntilMS float64 `json:"until_ms"`
	Count   int     `json:"count"`
	// AtRest and HoldDown classify a state, so that no figure or script reads its name. At most one
	// is set, and neither is for other kinds. In any other state the router is waiting.
	AtRest   bool `json:"at_rest,omitempty"`
	HoldDown bool `json:"hold_down,omitempty"`
	// Off says that a router is at rest because it has no power.
	Off bool `json:"off,omitempty"`
}

// isHoldDown knows the states "holding down" and "holding up". It goes by the name, since the
// replays in results folders record nothing else about a state.
func isHoldDown(state string) bool { return strings.HasPrefix(state, "holding") }

// comesInBursts reports whether close marks of a kind are merged.
func comesInBursts(kind string) bool {
	return kind == FIB || kind == LSP || kind == Completion || kind == Message
}

func holdsRoutesTo(r *replay.Replay, router int) bool {
	return slices.ContainsFunc(r.Destinations, func(d replay.Destination) bool { return d.Router == router })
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
		if m.Kind == plsnType && !holdsRoutesTo(r, m.Peer) {
			continue
		}
		i, seen := latest[row{m.Router, m.Kind}]
		if seen && comesInBursts(m.Kind) && m.AtMS-list[i].UntilMS < endMS/slots {
			list[i].UntilMS = m.AtMS
			list[i].Count++
			continue
		}
		next := Activity{Mark: m, UntilMS: m.AtMS, Count: 1}
		if m.Kind == State {
			next.AtRest = routing.AtRest(m.Text)
			next.HoldDown = isHoldDown(m.Text)
			next.Off = m.Text == routing.Off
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
