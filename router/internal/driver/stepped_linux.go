package driver

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"microloop/internal/control"
	"microloop/internal/forwarding"
	"microloop/internal/linux"
	"microloop/internal/routing"
	"microloop/router/internal/kernel"
)

// arrivalLimit is how long a router waits for a frame or a carrier that the fabric has announced.
const arrivalLimit = 30 * time.Second

// steppedEngine runs our speaker on the fabric's clock. It does nothing between two steps.
type steppedEngine struct {
	*Node
	frames  *kernel.Frames
	monitor *kernel.Monitor
	// dark are the ports of which the kernel has last said that they have no carrier.
	dark forwarding.Ports
	// now and zero are the speaker's times at the last input, and at the fabric's time 0.
	now, zero time.Duration
	unsent    []routing.Frame
	// announces says that a step stops before its writes. announced is then the output that waits.
	announces bool
	announced routing.Output
}

func newSteppedEngine(n *Node) (*steppedEngine, error) {
	// A trial is thousands of short steps, so the price of waking decides its speed.
	n.Waiter.InPlace = true
	frames, framesErr := n.Kernel.Frames()
	monitor, monitorErr := n.Kernel.Monitor()
	return &steppedEngine{Node: n, frames: frames, monitor: monitor}, errors.Join(framesErr, monitorErr)
}

func (e *steppedEngine) Configure(c control.Configure) error {
	e.zero = e.now
	e.announces = false
	e.speaker.Configure(e.now, c.Config)
	return e.carryOut(e.speaker.Take(), 0)
}

func (e *steppedEngine) Arm(a control.Arm) error {
	e.zero = e.now + a.Lead
	e.announces = a.Announce
	e.speaker.Arm(e.now)
	return e.carryOut(e.speaker.Take(), -a.Lead)
}

func (*steppedEngine) Work() error             { return nil }
func (*steppedEngine) Finish() error           { return nil }
func (*steppedEngine) Deadline() time.Duration { return routing.Never }
func (e *steppedEngine) Idle() bool            { return e.speaker.Idle() }

// Due is at once if frames wait, since they go out only in steps, where they are counted.
func (e *steppedEngine) Due() time.Duration {
	if len(e.unsent) > 0 {
		return e.now - e.zero
	}
	return routing.StatusOf(e.speaker, e.zero, 0).Deadline
}

func (e *steppedEngine) Step(s *control.Step, answer *control.Report) error {
	out := e.announced
	if !s.Resume {
		if err := e.give(s); err != nil {
			return err
		}
		out = e.speaker.Take()
	}
	if e.announces && !s.Resume && len(out.Writes) > 0 {
		e.announced = out
		for _, route := range out.Writes {
			answer.Upcoming = append(answer.Upcoming, control.Upcoming{Old: e.FIB.Route(route.Target), New: route})
		}
		return nil
	}
	if err := e.carryOut(out, s.At); err != nil {
		return err
	}
	for _, frame := range e.unsent {
		e.frames.Send(frame.Port, frame.Data)
	}
	answer.Sent = len(e.unsent)
	e.unsent = e.unsent[:0]
	return nil
}

// give passes a step's input to the speaker.
func (e *steppedEngine) give(s *control.Step) (err error) {
	e.now = e.zero + s.At
	switch s.Kind {
	case routing.Received:
		return e.receiveFrames(s)
	case routing.CarrierChanged:
		err = e.awaitCarrier(s.Port, s.Up)
	}
	s.Give(e.speaker, e.zero)
	return err
}

// receiveFrames gives the speaker as many frames as the step announces.
func (e *steppedEngine) receiveFrames(s *control.Step) error {
	for taken := 0; taken < s.Frames; {
		var arrived bool
		s.Frame, s.Port, _, arrived = e.frames.Receive()
		if arrived {
			s.Give(e.speaker, e.zero)
			taken++
		} else if err := Await(e.frames.FD(), "a frame"); err != nil {
			return err
		}
	}
	return nil
}

// awaitCarrier returns when the kernel too says that a port has its carrier, or has lost it.
func (e *steppedEngine) awaitCarrier(port int, up bool) error {
	for e.dark.Has(port) == up {
		if err := Await(e.monitor.FD(), "a change of carrier"); err != nil {
			return err
		}
		if err := e.monitor.Drain(e.noteCarrier); err != nil {
			return err
		}
	}
	return nil
}

func (e *steppedEngine) noteCarrier(port int, up bool) { e.dark = e.dark.Setting(port, !up) }

// Await returns when something that the fabric has announced can be read from a descriptor.
func Await(fd int, what string) error {
	if !linux.Readable(fd, arrivalLimit) {
		return fmt.Errorf("%s that the fabric announced has not come through the kernel in %v", what, arrivalLimit)
	}
	return nil
}

func (e *steppedEngine) carryOut(out routing.Output, at time.Duration) error {
	for _, route := range out.Writes {
		if err := e.write(route); err != nil {
			return err
		}
		e.Record(route, at, at)
	}
	e.unsent = append(e.unsent, out.Frames...)
	e.keepNotes(out.Notes, e.zero, at)
	return cmp.Or(out.Fault.Err(e.zero), e.Kernel.Flush())
}
