package packets

import (
	"slices"
	"time"

	"microloop/harness/internal/trial/setup"
)

// A link's load is given for intervals of at least shortestInterval, doubled until there are at most mostIntervals.
const (
	shortestInterval = 20 * time.Millisecond
	mostIntervals    = 100
)

// Carried is what became of the traffic of the pairs that count.
type Carried struct {
	Sent, Lost, QueueDrops int
	Bystanders             Bystanders
	Interval               time.Duration
	// Arcs has an entry for each arc.
	Arcs []ArcLoad
	// Exhausted says that the traffic stopped at lab.MaxProbes.
	Exhausted bool
}

// Bystanders is the traffic of the pairs whose paths the scenario leaves as they are.
type Bystanders struct {
	Sent, Lost int
	// Queued is the time that the delivered packets waited in all, and LongestQueued the most for one.
	Queued, LongestQueued time.Duration
}

// ArcLoad is what was offered to one arc.
type ArcLoad struct {
	// Load is a share of the capacity for each whole interval, or nil if the arc had no packet.
	Load       []float64
	QueueDrops int
}

type trafficTally struct {
	Carried
	setup     *setup.Setup
	intervals int
}

// newTrafficTally returns nil for a trial without traffic.
func newTrafficTally(s *setup.Setup, end time.Duration) *trafficTally {
	if s.Spec.Traffic == nil {
		return nil
	}
	interval := shortestInterval
	for end > mostIntervals*interval {
		interval *= 2
	}
	return &trafficTally{
		Carried:   Carried{Interval: interval, Arcs: make([]ArcLoad, len(s.Wiring.Heads))},
		setup:     s,
		intervals: int(end / interval),
	}
}

func (t *trafficTally) add(j *Journey) {
	queued := t.addLoads(j.Hops)
	source := t.setup.Wiring.HostOf(j.Hops[0].Wire)
	dest := j.Hops[0].Dest
	if !t.setup.Counted(source, dest) {
		return
	}
	lost := !j.Last().Delivers(t.setup.Wiring)
	t.Sent++
	if lost {
		t.Lost++
	}
	if j.Last().Overflowed {
		t.QueueDrops++
	}
	if _, affected := slices.BinarySearch(t.setup.Affected[dest], source); !affected {
		t.Bystanders.add(lost, queued)
	}
}

func (b *Bystanders) add(lost bool, queued time.Duration) {
	b.Sent++
	if lost {
		b.Lost++
		return
	}
	b.Queued += queued
	b.LongestQueued = max(b.LongestQueued, queued)
}

// addLoads returns the time that the packet waited behind others, without that of sending it.
func (t *trafficTally) addLoads(hops []Hop) (queued time.Duration) {
	for _, h := range hops {
		if !t.setup.Wiring.IsArc(h.Wire) {
			continue
		}
		arc := &t.Arcs[h.Wire]
		if arc.Load == nil {
			arc.Load = make([]float64, t.intervals)
		}
		if h.Overflowed {
			arc.QueueDrops++
		}
		sending := t.setup.Spec.Traffic.Sending(h.Wire.Arc(), &h.Crossing)
		if i := int(h.Entered / t.Interval); h.Entered >= 0 && i < t.intervals {
			arc.Load[i] += sending.Seconds() / t.Interval.Seconds()
		}
		queued += time.Duration(h.Waited) - sending
	}
	return queued
}

func (t *trafficTally) finish() *Carried { return &t.Carried }
