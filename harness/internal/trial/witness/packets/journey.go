package packets

import (
	"slices"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/witness"
	"microloop/internal/forwarding"
	"microloop/internal/probe"
)

// Kind says why a packet was sent. The packets of each kind are numbered from their own first number.
type Kind int

// The kinds.
const (
	Probe Kind = iota
	Traffic
	Check
	kinds
)

// KindOf returns the kind of a packet, and its place among those of that kind.
func KindOf(number int32) (kind Kind, place int) {
	switch {
	case number >= probe.FirstCheck:
		return Check, int(number - probe.FirstCheck)
	case number >= probe.FirstTraffic:
		return Traffic, int(number - probe.FirstTraffic)
	}
	return Probe, int(number)
}

// Hop is a packet's crossing of one wire.
type Hop struct {
	lab.Crossing
	probe.Probe
}

// Receiver returns the router that the hop leads into, as yet without routes, and its port.
func (h *Hop) Receiver(w *lab.Wiring) (forwarding.Router, int) {
	number, port := w.Receiver(h.Wire)
	return w.Router(number), port
}

// Place returns the router that the hop leads into, and whether the packet stays in a segment there.
func (h *Hop) Place(w *lab.Wiring) witness.Place {
	if h.Segments == "" {
		number, _ := w.Receiver(h.Wire)
		return witness.Place{Router: number}
	}
	router, _ := h.Receiver(w)
	return witness.Place{Router: router.Number, InSegment: router.Unwrap(h.Packet).Segments != ""}
}

// Delivers reports whether the hop leads from a router to its host.
func (h *Hop) Delivers(w *lab.Wiring) bool {
	return !w.IsArc(h.Wire) && h.Wire == w.Egress(w.HostOf(h.Wire))
}

// FirstLike returns the place of the first of some hops that crosses the same wire in the same state, or -1.
func (h *Hop) FirstLike(hops []Hop) int {
	alike := func(earlier Hop) bool { return earlier.Wire == h.Wire && earlier.Packet == h.Packet }
	return slices.IndexFunc(hops, alike)
}

// Journey is all that the capture shows of one packet. Its hops are valid only during the call that is given it.
type Journey struct {
	Kind Kind
	// Hops has at least one.
	Hops []Hop
	// Twin has the hops of the packet before this one that had the same headers: the last probe of its
	// flow, or the other check of its write. It is empty where there was none.
	Twin []Hop
	// Looped says that a probe crossed a wire twice in one state.
	Looped bool
}

// Last returns the last hop.
func (j *Journey) Last() *Hop { return &j.Hops[len(j.Hops)-1] }
