package driver

import (
	"cmp"
	"errors"
	"time"

	"microloop/internal/control"
	"microloop/internal/linux"
	"microloop/router/internal/kernel"
)

// burst bounds the frames taken in one go, so that a flood cannot keep requests waiting.
const burst = 256

// speakerEngine runs our speaker.
type speakerEngine struct {
	*Node
	frames  *kernel.Frames
	monitor *kernel.Monitor
	// own is the speaker's clock. It runs slowly during a stretched trial, and never jumps.
	own control.Clock
	// zero is the speaker's time at the first event.
	zero       time.Duration
	wallOffset time.Duration
}

func newSpeakerEngine(n *Node) (Engine, error) {
	frames, framesErr := n.Kernel.Frames()
	monitor, monitorErr := n.Kernel.Monitor()
	if err := errors.Join(framesErr, monitorErr); err != nil {
		return nil, err
	}
	e := &speakerEngine{Node: n, frames: frames, monitor: monitor, own: control.Clock{Origin: linux.Now(), Scale: 1}}
	return e, errors.Join(n.Waiter.Watch(frames.FD()), n.Waiter.Watch(monitor.FD()))
}

func (e *speakerEngine) setScale(scale float64) {
	now := linux.Now()
	e.own = control.Clock{Origin: now - time.Duration(float64(e.own.Trial(now))*scale), Scale: scale}
}

func (e *speakerEngine) Configure(c control.Configure) error {
	e.setScale(c.Scale)
	now := linux.Now()
	e.speaker.Configure(e.own.Trial(now), c.Config)
	return e.carryOut(now, false)
}

func (e *speakerEngine) Arm(a control.Arm) error {
	e.setScale(a.Clock.Scale)
	e.zero = e.own.Trial(a.Clock.Origin)
	e.wallOffset = linux.WallOffset()
	if !a.Again {
		e.speaker.Arm(e.zero - a.Lead)
	}
	_, err := e.frames.Dropped()
	return errors.Join(err, e.carryOut(linux.Now(), false))
}

func (e *speakerEngine) Finish() (err error) {
	if e.Journal.Dropped, err = e.frames.Dropped(); err != nil || e.forwarder == nil {
		return err
	}
	probes, err := e.forwarder.Dropped()
	e.Journal.Dropped += probes
	return err
}

func (e *speakerEngine) Deadline() time.Duration { return e.own.Host(e.speaker.Deadline()) }

func (e *speakerEngine) Idle() bool { return e.speaker.Idle() }

// Work gives the speaker its inputs at the times when they happened, not when they were noticed.
func (e *speakerEngine) Work() (err error) {
	e.forwardWaiting()
	now := linux.Now()
	for taken := 0; taken < burst && err == nil; taken++ {
		frame, port, arrived, ok := e.frames.Receive()
		if !ok {
			return errors.Join(e.catchUp(now), e.watchCarriers())
		}
		arrived = min(arrived-e.wallOffset, linux.Now())
		if e.Journal == nil {
			arrived = now
		}
		if err = e.catchUp(arrived); err == nil {
			e.speaker.Receive(e.own.Trial(arrived), port, frame)
			err = e.carryOut(arrived, true)
		}
	}
	return err
}

func (e *speakerEngine) watchCarriers() error {
	if !e.Waiter.Ready(e.monitor.FD()) {
		return nil
	}
	var failed error
	err := e.monitor.Drain(func(port int, up bool) {
		now := linux.Now()
		failed = errors.Join(failed, e.catchUp(now))
		e.speaker.Carrier(e.own.Trial(now), port, up)
		failed = errors.Join(failed, e.carryOut(now, true))
	})
	return errors.Join(err, failed)
}

// catchUp runs the deadlines and orders up to a time of the host, one by one.
func (e *speakerEngine) catchUp(until time.Duration) error {
	for {
		deadline := e.Deadline()
		order := e.NextOrder()
		planned := min(deadline, order)
		busy := !e.idle()
		if planned > until {
			return nil
		}
		if order <= deadline {
			next := e.TakeOrder()
			e.speaker.Command(e.zero+next.At, next.Command)
		} else {
			e.speaker.Advance(e.speaker.Deadline())
		}
		// A late hello changes nothing.
		if err := e.carryOut(planned, busy || !e.speaker.Idle()); err != nil {
			return err
		}
	}
}

// carryOut does what the speaker has asked for, and records how late that was if it matters.
func (e *speakerEngine) carryOut(planned time.Duration, matters bool) error {
	out := e.speaker.Take()
	for _, route := range out.Writes {
		before := linux.Now()
		if err := cmp.Or(e.write(route), e.Kernel.Flush()); err != nil {
			return err
		}
		e.Record(route, before, linux.Now())
	}
	for _, frame := range out.Frames {
		e.frames.Send(frame.Port, frame.Data)
	}
	if matters && len(out.Writes)+len(out.Frames) > 0 {
		e.RecordLateness(planned)
	}
	e.keepNotes(out.Notes, e.zero, e.own.Trial(planned)-e.zero)
	return out.Fault.Err(e.zero)
}
