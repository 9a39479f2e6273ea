package packets

import (
	"cmp"
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
	"microloop/harness/internal/trial/witness"
	"microloop/internal/spf"
)

// Probes is what the probes show.
type Probes struct {
	// Sent is Delivered plus Lost.
	Sent, Delivered, Lost         int
	Looped, TurnedBack, Reordered int
	// Loops has those with most probes first.
	Loops []Loop
	// AddedDelay is the most link delay that a delivered probe met beyond its pair's slowest stable path.
	AddedDelay time.Duration
	// Flows has those that sent a probe.
	Flows []*Flow
	// Peak is nil if no probe crossed a link.
	Peak *Peak
	// Blur is the longest time for which a flow rested although its probes would have met the next change.
	Blur time.Duration
	// Exhausted says that probing stopped at lab.MaxProbes.
	Exhausted bool
}

// Loop counts the probes that went round the same routers.
type Loop struct {
	Dest    spf.Dest
	Routers []spf.Router
	Probes  int
	// latest is the number of the last of them.
	latest int32
}

type probeTally struct {
	Probes
	setup *setup.Setup
	flows *flows
	load  *load
	// crossedBy and visitedBy hold the number, plus one, of the last probe on a wire or at a router.
	crossedBy, visitedBy []int32
}

func newProbeTally(s *setup.Setup, end time.Duration) *probeTally {
	return &probeTally{
		setup:     s,
		flows:     newFlows(s),
		load:      newLoad(s, end),
		crossedBy: make([]int32, s.Wiring.Wires()),
		visitedBy: make([]int32, s.Wiring.Routers()),
	}
}

// add takes in a flow's next probe, and reports whether it looped.
func (t *probeTally) add(f *Flow, j *Journey) (looped bool) {
	t.Sent++
	t.load.add(j.Hops)
	cycle, turned := t.findCycle(j.Hops)
	switch {
	case j.Last().Delivers(t.setup.Wiring):
		t.addDelivery(f, j)
	case cycle != nil:
		t.Lost++
		f.suffer(harm{lost: true, looped: true})
	default:
		t.Lost++
		f.suffer(harm{lost: true, wire: j.Last().Wire})
	}
	if cycle != nil {
		t.addLoop(j.Last(), cycle)
	} else if turned {
		t.TurnedBack++
	}
	return cycle != nil
}

// addSpared takes in the probes that the one just added stands for.
func (t *probeTally) addSpared(f *Flow, j *Journey, shot *lab.Shot) {
	f.repeat(shot.Spared)
	t.load.addSpared(j.Hops, shot.Spared, f.Period)
	lastWouldEnd := j.Last().Left + time.Duration(shot.Spared)*f.Period
	t.Blur = max(t.Blur, lastWouldEnd-shot.Rest.Change)
}

func (t *probeTally) addDelivery(f *Flow, j *Journey) {
	t.Delivered++
	stable := t.stableDelay(f)
	t.Reordered += f.deliver(j.Hops[0].Entered, j.Last().Entered, stable)
	// The links' delays, not the clock: the host's lateness is no part of the network's delay.
	var delay time.Duration
	for i := range j.Hops {
		if wire := j.Hops[i].Wire; t.setup.Wiring.IsArc(wire) {
			delay += t.setup.Wiring.Delays[wire.Arc().Link()]
		}
	}
	t.AddedDelay = max(t.AddedDelay, delay-stable)
}

// stableDelay returns that of the slowest path of a flow's pair, before or after the scenario.
func (t *probeTally) stableDelay(f *Flow) time.Duration {
	if f.stableDelay == 0 {
		f.stableDelay = max(t.setup.Start().Slowest(f.Pair()), t.setup.Final().Slowest(f.Pair()))
	}
	return f.stableDelay
}

// findCycle returns the hops between the first two crossings of one arc in one state, and whether
// the probe came to any router twice outside segments.
func (t *probeTally) findCycle(hops []Hop) (cycle []Hop, turned bool) {
	mark := hops[0].Number + 1
	for i := range hops {
		h := &hops[i]
		if h.Delivers(t.setup.Wiring) {
			continue
		}
		if t.crossedBy[h.Wire] == mark {
			if first := h.FirstLike(hops[:i]); first >= 0 {
				return hops[first:i], true
			}
		}
		t.crossedBy[h.Wire] = mark
		if place := h.Place(t.setup.Wiring); !h.Lost && !place.InSegment {
			turned = turned || t.visitedBy[place.Router] == mark
			t.visitedBy[place.Router] = mark
		}
	}
	return nil, turned
}

func (t *probeTally) addLoop(last *Hop, cycle []Hop) {
	t.Looped++
	places := make([]witness.Place, len(cycle))
	for i := range cycle {
		places[i] = cycle[i].Place(t.setup.Wiring)
	}
	routers := witness.RoutersOn(places)
	same := func(l Loop) bool { return l.Dest == last.Dest && slices.Equal(l.Routers, routers) }
	i := slices.IndexFunc(t.Loops, same)
	if i < 0 {
		i = len(t.Loops)
		t.Loops = append(t.Loops, Loop{Dest: last.Dest, Routers: routers})
	}
	t.Loops[i].Probes++
	t.Loops[i].latest = last.Number
}

func (t *probeTally) finish() Probes {
	slices.SortFunc(t.Loops, func(a, b Loop) int {
		return cmp.Or(cmp.Compare(b.Probes, a.Probes), cmp.Compare(b.latest, a.latest))
	})
	t.Flows = t.flows.all
	t.Peak = t.load.peak()
	return t.Probes
}
