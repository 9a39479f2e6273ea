package fabric

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"slices"
	"time"

	"github.com/vishvananda/netlink"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/stepped"
	"microloop/internal/control"
	"microloop/internal/linux"
	"microloop/internal/probe"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

const (
	// mostAwake bounds the routers that run at once, and with them the frames that wait in the ring.
	mostAwake = 64
	// markerIndex is the interface into which markers are sent. They come back on its peer.
	markerIndex = firstIndex - 2
	// markerRounds covers the kernel's queues that a probe passes: in, out, and one for each segment popped.
	markerRounds = 10
)

// stepper is the real routers as a stepped.Network. It moves frames only when the clock says so.
type stepper struct {
	*fabric
	// frames is the ring, or a test's stand-in.
	frames interface {
		next() (frame []byte, index int, stamp time.Duration, ok bool)
		release()
	}
	out   batch
	clock *stepped.Clock

	// inside has the input of each probe that a kernel has not yet given back, by its number.
	inside map[int32]*stepped.Input
	// steps has each router's request in the step at hand, and awake those that have one.
	steps []control.Step
	awake []spf.Router
	// meanwhile has the step's probes for routers that are not awake, until those that are have been woken.
	meanwhile []*stepped.Input
	// owed counts the frames that routers' processes have sent, less those that have been read.
	owed int
	// announced says that the routers' processes forward the probes at hand, so that owed counts them.
	announced bool
	// markers counts those that have been sent and not yet read.
	markers int
	alarm   *time.Timer

	// backlog is nil in a lab without daemons, and settled is how long the last reset has run.
	backlog *stepped.Backlog
	settled time.Duration
	// untimed is the error for the first frame that a kernel has sent by its own clock.
	untimed error
}

func newStepper(f *fabric) (*stepper, error) {
	s := &stepper{
		fabric: f,
		frames: f.relay.ring,
		inside: map[int32]*stepped.Input{},
		steps:  make([]control.Step, f.wiring.Routers()),
		alarm:  time.NewTimer(answerLimit),
	}
	pair := &netlink.Veth{
		LinkAttrs: netlink.LinkAttrs{Name: "marker", Index: markerIndex, Flags: net.FlagUp},
		PeerName:  "marker-back",
	}
	if err := netlink.LinkAdd(pair); err != nil {
		return nil, err
	}
	return s, netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: pair.PeerName}})
}

func (s *stepper) settle() error {
	var dead []int
	for link := range s.wiring.Delays {
		if s.cables.down[spf.ArcsOf(link)[0]] {
			dead = append(dead, link)
		}
	}
	if s.script.Daemons != nil && s.backlog == nil {
		s.backlog = &stepped.Backlog{}
	}
	took, failure, err := stepped.Settle(context.Background(), s.wiring, s.script, s, dead, s.backlog)
	s.settled = took
	if err != nil || failure == "" {
		return err
	}
	return s.unconverged(failure)
}

func (s *stepper) run(capture lab.Capture) (*lab.Record, error) {
	arm := &control.Arm{Clock: control.Clock{Scale: 1}, Lead: s.script.Quiet, Settled: s.settled}
	arm.Announce = s.script.Probes.CheckAnnounced
	if _, err := s.routers.ask(func(spf.Router) control.Request { return control.Request{Arm: arm} }); err != nil {
		return nil, err
	}
	options := stepped.Options{Parallel: true, Backlog: s.backlog, Capture: capture}
	record, err := stepped.Run(context.Background(), s.wiring, s.script, s, options)
	if err != nil {
		return nil, err
	}
	if err := s.passMarkers(markerRounds); err != nil {
		return nil, err
	}
	record.Dropped, err = linux.DroppedFrames(s.relay.ring.fd)
	return record, err
}

func (s *stepper) Begin() []routing.Status {
	s.routers.mutex.Lock()
	defer s.routers.mutex.Unlock()
	return slices.Clone(s.routers.statuses)
}

func (s *stepper) Step(c *stepped.Clock, inputs []stepped.Input) error {
	s.clock = c
	if err := s.foretell(inputs); err != nil {
		return err
	}
	diverted := s.script.Configs[0].Needs&routing.Costs != 0
	if diverted {
		if err := s.forwardInRouters(inputs); err != nil {
			return err
		}
	}
	for i := range inputs {
		if in := &inputs[i]; !in.Probe {
			if err := s.give(in); err != nil {
				return err
			}
		}
	}
	for i := range inputs {
		in := &inputs[i]
		switch {
		case !in.Probe || diverted:
		case s.backlog != nil && len(s.awake) > 0 && s.steps[in.Router].Frames == 0:
			// A daemon's step takes long, so the fabric forwards elsewhere in the meantime.
			s.meanwhile = append(s.meanwhile, in)
		default:
			s.handProbe(in)
		}
	}
	// A kernel must be done with the probes before its router changes its routes.
	if err := s.passProbes(); err != nil {
		return err
	}
	return s.wakeAll()
}

// give begins on an input that is no probe.
func (s *stepper) give(in *stepped.Input) error {
	s.note(in)
	switch {
	case in.Kind == routing.Received && !s.runsDaemon(in.Router):
		s.hand(in)
	case in.Kind == routing.CarrierChanged:
		if err := s.cables.setCarrier(in.Wire.Arc(), in.Up); err != nil {
			return fmt.Errorf("changing the carrier of link %d: %w", in.Wire.Arc().Link()+1, err)
		}
	}
	return nil
}

func (s *stepper) handProbe(in *stepped.Input) {
	s.inside[probe.NumberOf(in.Frame)] = in
	s.hand(in)
}

// note adds an input to its router's step.
func (s *stepper) note(in *stepped.Input) {
	step := &s.steps[in.Router]
	if step.Frames == 0 {
		s.awake = append(s.awake, in.Router)
	}
	step.Input = in.Input
	step.Work = in.Work
	step.Exact = s.clock.ExpectsWrites(in.At)
	step.Frames++
	if in.Kind == routing.Received && s.runsDaemon(in.Router) {
		step.Arriving = append(step.Arriving, routing.Frame{Port: in.Port, Data: in.Frame})
	}
}

// passProbes returns when each probe that has been handed over has come out, or has been dropped.
func (s *stepper) passProbes() error {
	s.flush()
	if len(s.inside) == 0 {
		return nil
	}
	defer clear(s.inside)
	return s.passMarkers(markerRounds)
}

func (s *stepper) wakeAll() error {
	for routers := range slices.Chunk(s.awake, mostAwake) {
		if err := s.wake(routers); err != nil {
			return err
		}
	}
	s.awake = s.awake[:0]
	return s.untimed
}

// hand adds an input's frame to those that go to the routers at the next flush.
func (s *stepper) hand(in *stepped.Input) {
	s.out.add(interfaceOf(s.wiring, in.Wire), in.Frame, nil)
	if s.out.full() {
		s.flush()
	}
}

func (s *stepper) flush() {
	s.out.send(s.relay.ring.fd)
	s.out.count = 0
	s.read()
}

// read hands the clock what the routers have sent, each frame with the time of its cause.
func (s *stepper) read() {
	for {
		frame, index, _, ok := s.frames.next()
		if !ok {
			return
		}
		wire := wireOn(index)
		switch {
		case wire < 0:
			if bytes.Equal(frame, marker) {
				s.markers--
			}
		case probe.Is(frame):
			s.readProbe(wire, frame)
		default:
			s.readControl(wire, frame)
		}
		s.frames.release()
	}
}

func (s *stepper) readProbe(wire lab.Wire, frame []byte) {
	number := probe.NumberOf(frame)
	in := s.inside[number]
	if in == nil || in.Router != s.wiring.Sender(wire) {
		s.clock.Stray()
		return
	}
	delete(s.inside, number)
	if s.announced {
		s.owed--
	}
	s.clock.Sent(wire, in.At, frame)
}

func (s *stepper) readControl(wire lab.Wire, frame []byte) {
	sender := s.wiring.Sender(wire)
	isDaemons := s.runsDaemon(sender)
	if isDaemons && s.isKernels(sender, frame) {
		return
	}
	step := &s.steps[sender]
	if step.Frames == 0 {
		s.clock.Stray()
		return
	}
	if !isDaemons {
		s.owed--
	}
	s.clock.Sent(wire, step.At, frame)
}

// marker is a frame of the EtherType for local experiments.
var marker = append([]byte{12: 0x88, 13: 0xb5}, "end of step"...)

// passMarkers shows that the probes still inside were dropped. A kernel may put off the work on a
// frame, but not let a later one overtake it.
func (s *stepper) passMarkers(rounds int) error {
	for range rounds {
		s.markers++
		s.out.add(wireOn(markerIndex), marker, nil)
		s.flush()
		if !s.await(&s.markers) {
			return fmt.Errorf("the kernel has not passed a frame through a veth in %v", answerLimit)
		}
	}
	return nil
}

// await reads frames until a count of those outstanding is 0, and reports whether that was in time.
func (s *stepper) await(outstanding *int) bool {
	s.read()
	for *outstanding > 0 {
		if !linux.Readable(s.relay.ring.fd, answerLimit) {
			return false
		}
		s.read()
	}
	return true
}

// wake gives some routers their steps, and returns when all that they did is accounted for.
func (s *stepper) wake(routers []spf.Router) (err error) {
	for unfinished := routers; len(unfinished) > 0 && err == nil; {
		unfinished, err = s.runSteps(unfinished)
	}
	for _, router := range routers {
		s.steps[router] = control.Step{}
	}
	return err
}

// runSteps has some routers begin or resume their steps. It returns those that have stopped to announce writes,
// once the checks before those writes have passed.
func (s *stepper) runSteps(routers []spf.Router) (unfinished []spf.Router, err error) {
	for _, router := range routers {
		step := s.steps[router]
		step.Frame = nil
		if err := s.routers.send(router, control.Request{Step: &step}); err != nil {
			return nil, err
		}
	}
	for _, in := range s.meanwhile {
		s.handProbe(in)
	}
	s.meanwhile = s.meanwhile[:0]
	if err := s.passProbes(); err != nil {
		return nil, err
	}
	var checks []stepped.Input
	err = s.collect(routers, func(answer *control.Report) {
		step := &s.steps[answer.Router]
		if answer.Upcoming == nil {
			s.clock.Report(answer.Router, step.At, answer.Status)
			return
		}
		checks = append(checks, s.clock.Check(answer.Router, step.At, answer.Upcoming)...)
		*step = control.Step{Input: routing.Input{At: step.At}, Frames: step.Frames, Resume: true}
		unfinished = append(unfinished, answer.Router)
	})
	if err != nil || checks == nil {
		return unfinished, err
	}
	for i := range checks {
		s.handProbe(&checks[i])
	}
	return unfinished, s.passProbes()
}

// collect returns when some routers have answered, and all frames that they sent have been read.
func (s *stepper) collect(routers []spf.Router, answered func(*control.Report)) error {
	waiting := slices.Clone(routers)
	s.alarm.Reset(answerLimit)
	for len(waiting) > 0 {
		select {
		case answer := <-s.routers.answers:
			waiting = slices.DeleteFunc(waiting, func(r spf.Router) bool { return r == answer.Router })
			s.owed += answer.Sent
			answered(&answer)
			s.alarm.Reset(answerLimit)
		case <-s.alarm.C:
			return fmt.Errorf("%s hangs: it has not finished its step at %v in %v",
				s.routers.name(waiting[0]), s.steps[waiting[0]].At, answerLimit)
		}
		s.read()
	}
	if !s.await(&s.owed) {
		return fmt.Errorf("%d frames that routers sent have not reached the fabric in %v", s.owed, answerLimit)
	}
	return nil
}
