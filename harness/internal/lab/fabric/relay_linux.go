package fabric

import (
	"errors"
	"time"

	"microloop/harness/internal/lab"
	"microloop/internal/linux"
	"microloop/internal/routing"
)

// straggling is the wait for the last probe of a trial, in case a busy kernel forwards it later.
const straggling = 3 * time.Millisecond

// relay moves frames between the routers: at once outside a trial, and with the links' delays in one.
type relay struct {
	*pump
	ring *ring
	out  batch

	traffic *traffic
	// drained is closed when the last probe of an ending trial has arrived.
	drained chan struct{}
}

func newRelay(slots int) (*relay, error) {
	ring, ringErr := newRing(slots)
	pump, pumpErr := newPump()
	return &relay{pump: pump, ring: ring}, errors.Join(ringErr, pumpErr)
}

func (r *relay) begin(t *traffic) {
	_, _ = linux.DroppedFrames(r.ring.fd) // resets the count; end reports a failure
	r.change(func() {
		r.traffic = t
		r.drained = make(chan struct{})
	})
}

func (r *relay) schedule(actions []lab.Action) {
	r.change(func() { r.traffic.actions = append(r.traffic.actions, actions...) })
}

// end stops the probes, waits for those under way, and returns how many frames the capture missed.
func (r *relay) end() (int, error) {
	r.change(func() {
		r.traffic.ending = true
		r.traffic.sender.Stop()
	})
	<-r.drained
	return linux.DroppedFrames(r.ring.fd)
}

func (r *relay) run(wiring *lab.Wiring) error {
	return r.pump.run(func() (time.Duration, bool) { return r.step(wiring) }, r.ring)
}

// step moves one batch. It returns whether there may be more, and else when there will be.
func (r *relay) step(wiring *lab.Wiring) (wake time.Duration, worked bool) {
	t := r.traffic
	r.out.count = 0
	for !r.out.full() {
		frame, index, stamp, ok := r.ring.next()
		if !ok {
			break
		}
		wire := wireOn(index)
		if wire < 0 || int(wire) >= wiring.Wires() {
			continue
		}
		if t != nil {
			t.take(wire, stamp, frame)
			r.ring.release()
		} else if wiring.IsArc(wire) {
			r.out.add(wire.Reverse(), frame, nil)
		}
	}
	if t == nil {
		r.out.send(r.ring.fd)
		r.ring.release()
		return routing.Never, r.out.count > 0
	}
	if t.drained() {
		over := t.clock.Host(t.lastProbe) + straggling
		if linux.Now() < over {
			return over, false
		}
		r.finish(t)
		return routing.Never, true
	}
	now := t.clock.Trial(linux.Now())
	t.release(now, &r.out)
	if r.out.count > 0 {
		r.out.send(r.ring.fd)
		t.stamp(&r.out, now, t.clock.Trial(linux.Now()))
	}
	return t.clock.Host(t.next()), r.out.full() || r.ring.waiting() || t.drained()
}

// finish passes on the control messages that are still on the links, so that none needs sending again.
func (r *relay) finish(t *traffic) {
	for t.delayed.Next() != routing.Never {
		e := t.delayed.Pop()
		r.out.add(e.Crossing.Wire.Reverse(), e.Frame, nil)
		r.out.send(r.ring.fd)
		r.out.count = 0
	}
	r.traffic = nil
	close(r.drained)
}
