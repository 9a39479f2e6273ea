package rehearsal

import (
	"math"
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/witness/journal"
	"microloop/internal/forwarding"
	"microloop/internal/guarantee"
	"microloop/internal/probe"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// mostMoments bounds the work on a pair whose routes change very often.
const mostMoments = 32

// suffering is the time for which a flow's packets are dropped, and that for which they are dropped or loop.
type suffering struct {
	dropped, harmed time.Duration
}

// walker follows single flows of one pair through the journal, as the simulator's hash sends them.
type walker struct {
	wiring *lab.Wiring
	index  *journal.Index
	pair   lab.Pair
	// moments are the intervals of the pair's harm, cut so that the routes stand still in each.
	moments []routing.Interval
	// whole is what a flow would suffer that took the worst branch at every moment.
	whole suffering
	room  []forwarding.Outcome
}

func newWalker(wiring *lab.Wiring, index *journal.Index, pair lab.Pair, harms []guarantee.Harm) *walker {
	w := &walker{wiring: wiring, index: index, pair: pair}
	writes := index.Toward(pair.Dest)
	stride := 1 + len(writes)/mostMoments
	for _, h := range harms {
		w.whole.harmed += h.End - h.Start
		if h.Risks&(guarantee.Dropped|guarantee.Discarded) != 0 {
			w.whole.dropped += h.End - h.Start
		}
		start := h.Start
		for i := 0; i < len(writes); i += stride {
			if at := writes[i].After; start < at && at < h.End {
				w.moments = append(w.moments, routing.Interval{Start: start, End: at})
				start = at
			}
		}
		w.moments = append(w.moments, routing.Interval{Start: start, End: h.End})
	}
	return w
}

// try returns what the flows of so many consecutive ports suffer.
func (w *walker) try(firstPort uint16, count int) []suffering {
	tried := make([]suffering, count)
	for i := range tried {
		for _, moment := range w.moments {
			lasts := moment.End - moment.Start
			switch w.walk(firstPort+uint16(i), moment.Start+lasts/2) {
			case forwarding.NoRoute:
				tried[i].dropped += lasts
				tried[i].harmed += lasts
			case forwarding.Expired:
				tried[i].harmed += lasts
			}
		}
	}
	return tried
}

// walk returns Delivered, Expired for a loop, or NoRoute for a drop of any cause.
func (w *walker) walk(port uint16, at time.Duration) forwarding.Fate {
	type crossing struct {
		arc    spf.ArcID
		packet forwarding.Packet
	}
	var crossed []crossing
	number := w.pair.Source
	route := func(target forwarding.Target) forwarding.Route {
		return w.index.RouteAt(journal.Entry{Router: number, Target: target}, at)
	}
	p := probe.Probe{Packet: forwarding.Packet{Dest: w.pair.Dest}, Port: port}
	in := forwarding.NoPort
	for {
		router := w.wiring.Router(number)
		router.Route = route
		p.TTLs = forwarding.TTLs{Own: math.MaxUint8, Outer: math.MaxUint8}
		out, leaves := p.Forward(&w.room, &router, "", in)
		if leaves && out == forwarding.NoPort {
			return forwarding.Delivered
		}
		if !leaves || w.index.DeadAt(router.Arcs[out], at) {
			return forwarding.NoRoute
		}
		now := crossing{router.Arcs[out], p.Packet}
		if slices.Contains(crossed, now) {
			return forwarding.Expired
		}
		crossed = append(crossed, now)
		number, in = w.wiring.Receiver(lab.WireOf(now.arc))
	}
}
