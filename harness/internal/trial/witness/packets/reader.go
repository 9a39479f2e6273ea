// Package packets is the third witness of a trial: what the captured frames show. It reads them as a
// stream, and keeps only the packets that are under way.
//
// Flows are probed at different rates, so the worst is the one with the longest time that is certain: its count
// of probes, less one for each run, times their interval. A sparse flow is passed over if its losses span more
// time than the journal disrupts its pair for, since it has then met several short harms. If a probe that was
// spared during a rest could have met the next change, the resolution grows by that time.
package packets

import (
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/capture"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/forwarding"
	"microloop/internal/probe"
	"microloop/internal/routing"
)

// patience is how long a router may keep a packet before it counts as lost there. A host that is this
// late has spoiled the trial anyway.
const patience = 50 * time.Millisecond

// Listener hears what the reader cannot judge from the packets alone.
type Listener interface {
	// Ended is given the journeys of each kind in the order of sending.
	Ended(*Journey)
	// Stray is given a hop of a packet that is not under way.
	Stray(*Hop)
}

// Findings is all that the packets show.
type Findings struct {
	// Control counts the control messages sent from time 0 on, by type.
	Control map[string]int
	Probes
	// Carried is nil in a trial without traffic.
	Carried *Carried
}

// Reader takes in a trial's frames in the order of the capture.
type Reader struct {
	setup    *setup.Setup
	listener Listener
	end      time.Duration
	// linger is how far the capture must have gone on before a packet's journey is taken for whole.
	linger   time.Duration
	underway [kinds]underway
	journey  Journey

	decoder capture.Decoder
	control map[string]int
	probes  *probeTally
	traffic *trafficTally
	// checks has the hops of each check whose twin is still to come, by their lab.Check.Pair.
	checks map[int][]Hop
}

// NewReader returns a reader for a trial that ends at some time.
func NewReader(s *setup.Setup, end time.Duration, listener Listener) *Reader {
	r := &Reader{
		setup:    s,
		listener: listener,
		end:      end,
		linger:   patience,
		control:  map[string]int{},
		probes:   newProbeTally(s, end),
		traffic:  newTrafficTally(s, end),
		checks:   map[int][]Hop{},
	}
	if len(s.Wiring.Delays) > 0 {
		// Routers that are stepped together can leave frames out of order by the shortest delay.
		r.linger += slices.Min(s.Wiring.Delays)
	}
	return r
}

// Add takes in the next frame.
func (r *Reader) Add(x *lab.Crossing, frame []byte) {
	seen, isProbe := probe.Read(frame)
	if !isProbe {
		if kind := r.decoder.Control(frame); kind != "" && x.Entered >= 0 {
			r.control[kind]++
		}
		return
	}
	h := Hop{*x, seen}
	kind, place := KindOf(seen.Number)
	if place == r.underway[kind].sent() && r.begins(kind, place, &h) {
		r.readEnded(kind, x.Entered-r.linger)
		r.underway[kind].begin()
	}
	if !r.inLab(seen.Packet) || !r.underway[kind].add(place, h) {
		r.stray(h)
	}
}

func (r *Reader) stray(h Hop) { r.listener.Stray(&h) }

// begins reports whether a hop can be a packet's first.
func (r *Reader) begins(kind Kind, place int, h *Hop) bool {
	if kind == Check {
		return place < len(r.setup.Script.Probes.Checks)
	}
	return !r.setup.Wiring.IsArc(h.Wire) && !h.Delivers(r.setup.Wiring)
}

func (r *Reader) inLab(p forwarding.Packet) bool {
	for i := range p.Segments.Depth() {
		if int(p.Segments.At(i).Router()) >= r.setup.Wiring.Routers() {
			return false
		}
	}
	return int(p.Dest) < r.setup.Wiring.Dests()
}

// readEnded reads the oldest packets of a kind, as far as they have not moved since a time.
func (r *Reader) readEnded(kind Kind, since time.Duration) {
	u := &r.underway[kind]
	for {
		place := u.first
		hops, ended := u.takeEnded(since)
		if !ended {
			return
		}
		r.read(kind, place, hops)
		u.recycle(hops)
	}
}

// AddJourney takes in all hops of the next packet of its kind, in place of their frames. It does not keep the list.
func (r *Reader) AddJourney(hops []Hop) {
	kind, place := KindOf(hops[0].Number)
	r.underway[kind].first++
	r.read(kind, place, hops)
}

// read takes in a packet's hops, of which there may be none.
func (r *Reader) read(kind Kind, place int, hops []Hop) {
	r.journey = Journey{Kind: kind, Hops: hops}
	switch kind {
	case Probe:
		r.readProbe()
	case Traffic:
		r.readTraffic()
	case Check:
		r.readCheck(place)
	}
}

func (r *Reader) readProbe() {
	j := &r.journey
	shot, f := r.probes.flows.next()
	if len(j.Hops) == 0 {
		return
	}
	j.Twin = f.last
	j.Looped = r.probes.add(f, j)
	if shot.Spared > 0 {
		r.probes.addSpared(f, j, &shot)
	}
	r.listener.Ended(j)
	// On a large network most flows send only once.
	f.last = f.last[:0]
	if j.Hops[0].Entered+f.Period <= r.end+patience {
		f.last = append(f.last, j.Hops...)
	}
}

func (r *Reader) readTraffic() {
	if j := &r.journey; len(j.Hops) > 0 && r.traffic != nil {
		r.traffic.add(j)
		r.listener.Ended(j)
	}
}

func (r *Reader) readCheck(place int) {
	j := &r.journey
	pair := r.setup.Script.Probes.Checks[place].Pair
	twin, second := r.checks[pair]
	j.Twin = twin
	if len(j.Hops) > 0 {
		r.listener.Ended(j)
	}
	if second {
		delete(r.checks, pair)
		r.underway[Check].recycle(twin)
	} else {
		r.checks[pair] = append(r.underway[Check].room(), j.Hops...)
	}
}

// Finish reads the packets that are left, and returns what all have shown.
func (r *Reader) Finish() *Findings {
	for kind := range kinds {
		r.readEnded(kind, routing.Never)
	}
	f := &Findings{Control: r.control, Probes: r.probes.finish()}
	f.Exhausted = r.underway[Probe].sent() == lab.MaxProbes
	if r.traffic != nil {
		f.Carried = r.traffic.finish()
		f.Carried.Exhausted = r.underway[Traffic].sent() == lab.MaxProbes
	}
	return f
}
