package fabric

import (
	"errors"
	"time"

	"golang.org/x/sys/unix"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/roundabout"
	"microloop/internal/control"
	"microloop/internal/datagram"
	"microloop/internal/linux"
	"microloop/internal/probe"
	"microloop/internal/routing"
)

// admittedAtOnce is how many of the hosts' frames are let in at one step.
const admittedAtOnce = 32

// openRelay moves the frames of a lab that stays up, always with the links' delays. Its times are the host's.
//
// What the hosts send waits in a ring of its own, and is let in only while no frame on a link is overdue. So too
// much traffic is lost at the edge, and neither stretches the delays nor crowds out the routers' own messages.
type openRelay struct {
	*pump
	wiring     *lab.Wiring
	core, edge *ring
	out        batch
	lines      *lines
	conditions *lab.Conditions
	watcher    *roundabout.Watcher
	actions    []lab.Action
	// carriers receives the actions that are due, but for those on links that keep their carrier.
	carriers chan []lab.Action

	// capture is nil between events. It gets only the routers' own messages, by the event's clock.
	capture *lab.Capture
	clock   control.Clock
}

func newOpenRelay(wiring *lab.Wiring, plain *relay) (*openRelay, error) {
	edge, err := newRing(minSlots)
	if err != nil {
		return nil, err
	}
	r := &openRelay{
		pump:       plain.pump,
		wiring:     wiring,
		core:       plain.ring,
		edge:       edge,
		lines:      newLines(wiring),
		conditions: lab.NewConditions(len(wiring.Delays), 0),
		watcher:    roundabout.New(wiring.Heads),
	}
	return r, errors.Join(r.filter(r.core, false), r.filter(r.edge, true))
}

// filter gives a ring only the frames that hosts send, or only the others. Hosts have every second of the last wires.
func (r *openRelay) filter(ring *ring, fromHosts bool) error {
	const interfaceIndex, whole = 0xfffff000 + 8, slotSize
	var ofHosts, ofOthers uint32 = 0, whole
	if fromHosts {
		ofHosts, ofOthers = ofOthers, ofHosts
	}
	program := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: interfaceIndex},
		{Code: unix.BPF_JMP | unix.BPF_JGE | unix.BPF_K, K: uint32(firstIndex + r.wiring.Egress(0)), Jf: 2},
		{Code: unix.BPF_JMP | unix.BPF_JSET | unix.BPF_K, K: 1, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: ofHosts},
		{Code: unix.BPF_RET | unix.BPF_K, K: ofOthers},
	}
	attached := &unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]}
	return unix.SetsockoptSockFprog(ring.fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, attached)
}

func (r *openRelay) run() error { return r.pump.run(r.step, r.core, r.edge) }

func (r *openRelay) step() (wake time.Duration, worked bool) {
	r.takeFromRouters()
	now := linux.Now()
	for due := r.next(); due <= now && !r.out.full(); due = r.next() {
		if due == r.actionDue() {
			r.act(due)
		} else {
			r.arrive(now)
		}
	}
	if !r.out.full() {
		r.takeFromHosts()
	}
	worked = r.out.count > 0 || r.core.waiting()
	r.flush()
	r.edge.release()
	return r.next(), worked
}

func (r *openRelay) flush() {
	r.out.send(r.core.fd)
	r.out.count = 0
}

func (r *openRelay) actionDue() time.Duration {
	if len(r.actions) == 0 {
		return routing.Never
	}
	return r.actions[0].At
}

func (r *openRelay) next() time.Duration { return min(r.lines.due(), r.actionDue()) }

// takeFromRouters puts their frames on the links, or hands them to their hosts.
func (r *openRelay) takeFromRouters() {
	wallOffset := linux.WallOffset()
	for range 2 * batchSize {
		frame, index, stamp, ok := r.core.next()
		if !ok {
			break
		}
		wire := wireOn(index)
		if wire >= 0 && int(wire) < r.wiring.Wires() {
			// The machine's date may have been set since the frame was stamped.
			r.take(wire, min(stamp-wallOffset, linux.Now()), frame)
		}
		if r.out.full() {
			r.flush()
		}
	}
	r.flush()
	r.core.release()
}

func (r *openRelay) take(wire lab.Wire, entered time.Duration, frame []byte) {
	packet, trailer, isIP := datagram.In(frame)
	switch isOwn := isIP && packet.IsData(); {
	case !r.wiring.IsArc(wire):
		if isOwn {
			r.watcher.Deliver(r.wiring.HostOf(wire), packet)
		}
		r.out.add(wire.Reverse(), frame, nil)
	case !isOwn:
		r.lines.add(wire.Arc(), entered, frame)
	case r.lines.count >= mostHeld:
		r.watcher.Count(0, 1)
	default:
		h := r.lines.add(wire.Arc(), entered, frame)
		h.isOwn = true
		h.trail = r.watcher.Enter(wire.Arc(), packet, trailer)
	}
}

func (r *openRelay) takeFromHosts() {
	for taken := 0; taken < admittedAtOnce && !r.out.full(); taken++ {
		frame, index, _, ok := r.edge.next()
		if !ok {
			return
		}
		// Before its filter was set, the ring may have caught any frame.
		if wire := wireOn(index); wire >= 0 && !r.wiring.IsArc(wire) {
			r.out.add(wire.Reverse(), frame, nil)
			r.watcher.Count(1, 0)
		}
	}
}

// arrive takes the first frame off its link. It joins the batch unless it is lost.
func (r *openRelay) arrive(now time.Duration) {
	h := r.lines.take()
	passes := r.conditions.Carries(h.arc, h.entered, h.due)
	if !h.isOwn {
		passes = r.conditions.Passes(h.arc, h.entered, h.due, h.frame)
		r.record(h, now, passes)
	} else if passes {
		r.watcher.Arrive(h.trail, now)
	}
	if passes {
		r.out.add(lab.WireOf(h.arc).Reverse(), h.frame, nil)
	}
}

func (r *openRelay) record(h *held, now time.Duration, passes bool) {
	if r.capture == nil || probe.Is(h.frame) {
		return
	}
	x, _ := r.capture.Add(lab.WireOf(h.arc), r.clock.Trial(h.entered), h.frame)
	x.Left = r.clock.Trial(now)
	x.Handed = x.Left
	x.Lost = !passes
}

func (r *openRelay) act(at time.Duration) {
	var due []lab.Action
	for r.actionDue() == at {
		a := r.actions[0]
		r.actions = r.actions[1:]
		if a.Kind == lab.Order || r.conditions.Apply(a) {
			due = append(due, a)
		}
	}
	r.carriers <- due
}

// begin starts to record an event. It returns what the user's packets have shown before.
func (r *openRelay) begin(clock control.Clock, capture *lab.Capture, carriers chan []lab.Action) (own roundabout.Seen) {
	r.change(func() {
		_, _ = linux.DroppedFrames(r.core.fd) // resets the count
		own = r.seen()
		r.clock = clock
		r.capture = capture
		r.carriers = carriers
	})
	return own
}

func (r *openRelay) schedule(actions []lab.Action) {
	r.change(func() {
		for _, a := range actions {
			a.At = r.clock.Origin + a.At
			r.actions = append(r.actions, a)
		}
	})
}

// end completes the record of an event.
func (r *openRelay) end(record *lab.Record) (err error) {
	r.change(func() {
		r.capture = nil
		r.actions = nil
		record.Own = new(r.seen())
		for _, change := range r.conditions.Changes {
			change.At = r.clock.Trial(change.At)
			record.Links = append(record.Links, change)
		}
		r.conditions.Changes = nil
		record.Dropped, err = linux.DroppedFrames(r.core.fd)
	})
	return err
}

// between returns what the user's packets have shown since the last call, or nothing during an event.
func (r *openRelay) between() (own roundabout.Seen) {
	r.change(func() {
		if r.capture == nil {
			own = r.seen()
		}
	})
	return own
}

func (r *openRelay) seen() roundabout.Seen {
	shed, _ := linux.DroppedFrames(r.edge.fd) // the socket is ours, and open
	r.watcher.Count(0, shed)
	return r.watcher.Take()
}
