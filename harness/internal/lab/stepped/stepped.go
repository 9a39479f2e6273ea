// Package stepped runs a trial on a clock that moves only when all that was due has been done. It is
// the one agenda of the simulator and of the fabric, which differ only in their routers.
package stepped

import (
	"cmp"
	"context"
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/internal/control"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// Network is the routers of a lab, real or simulated.
type Network interface {
	// Begin returns each router's status at the start.
	Begin() []routing.Status
	// Step gives routers their inputs, and tells the clock all that they do. A router has its
	// probes first, and then at most one input of another kind, or frames of one instant.
	Step(c *Clock, inputs []Input) error
}

// Input is something that happens to a router.
type Input struct {
	routing.Input
	Router spf.Router
	// Wire brings the frame, or is the arc of the port whose carrier changes.
	Wire lab.Wire
	// Probe says that the frame is for the forwarding plane.
	Probe bool
	// Work is the command as a daemon takes it.
	Work *control.Work
}

// Backlog has the control frames that were on their links when the clock last stopped. They arrive when it
// next starts, since a daemon goes on from trial to trial, and would miss them.
type Backlog struct {
	frames []lab.Event
}

// Clock is one run of a script.
type Clock struct {
	wiring     *lab.Wiring
	script     *lab.Script
	network    Network
	conditions *lab.Conditions
	queues     *lab.Queues
	ending     *lab.Ending
	record     *lab.Record
	agenda     lab.Agenda
	// lookAhead is how long a router's output takes at least to reach another.
	lookAhead time.Duration
	// together is how many frames of one instant a router may be given in one step.
	together int

	routers []router
	// busy and wrong count routers, and active is when one was last busy or wrote.
	busy, wrong int
	active      time.Duration
	// end is when the ending was last asked.
	end     time.Duration
	sender  *lab.Sender
	checker checker
	// backlog is nil where such frames are dropped.
	backlog *Backlog

	inputs []Input
	held   []lab.Event
	frame  []byte
}

type router struct {
	routing.Status
	// taken counts its inputs in the step at hand, and takenAt is their time if they are frames.
	taken   int
	takenAt time.Duration
}

// At one instant come first the deadlines, then the script's actions, then control frames and last
// probes. Within each kind the order is fixed too, so that no result depends on which routers ran at once.
const (
	deadlineRank uint64 = iota << 61
	actionRank
	// The ranks of control frames count down from probeRank.
	probeRank
)

// Options are those of a run.
type Options struct {
	// Parallel gives routers that cannot affect each other yet their inputs in one step.
	Parallel bool
	Backlog  *Backlog
	// Capture is the one to go on with.
	Capture lab.Capture
}

// Run runs a trial, and returns its record but for the routers' journals.
func Run(
	ctx context.Context, wiring *lab.Wiring, script *lab.Script, network Network, opts Options,
) (*lab.Record, error) {
	c := newClock(wiring, script, network, opts.Backlog)
	c.record = &lab.Record{Epoch: time.Unix(0, 0).Add(24 * time.Hour), Capture: opts.Capture}
	if opts.Parallel && len(wiring.Delays) > 0 {
		c.lookAhead = slices.Min(wiring.Delays)
	}
	if err := c.run(ctx, -script.Quiet); err != nil {
		c.record.Capture.Close()
		return nil, err
	}
	c.record.Capture.Seal()
	c.record.Links = c.conditions.Changes
	c.record.Checks = c.checker.list.Checks
	return c.record, nil
}

// Settle runs routers that have just been configured for a trial until they are ready for it. The
// given links get their carriers back. Nothing is captured. It returns how long that took, and why the
// routers did not converge, if they did not.
func Settle(
	ctx context.Context, wiring *lab.Wiring, trial *lab.Script, network Network, dead []int, backlog *Backlog,
) (took time.Duration, failure string, err error) {
	const mostFrames = 32
	delay := time.Millisecond
	if trial.Daemons != nil {
		// The longer the delay, the more routers can run at once.
		delay *= 10
	}
	even := *wiring
	even.Delays = slices.Repeat([]time.Duration{delay}, len(wiring.Delays))
	script := &lab.Script{FinalDigests: trial.StartDigests, Quiet: 3 * delay, Stall: trial.Stall, Limit: time.Hour}
	if trial.Daemons != nil {
		// An hour of theirs would take long.
		script.Limit = (2*time.Minute + 2*trial.Stall).Truncate(time.Second)
	}
	for _, d := range trial.Daemons {
		// The trial begins on a whole second, and so on a whole tick of each, from which its phase counts.
		if d.Tick > 0 {
			script.EndOn = time.Second
		}
	}
	for _, link := range dead {
		script.Actions = append(script.Actions, lab.Action{Kind: lab.Restore, Link: link})
	}
	c := newClock(&even, script, network, backlog)
	c.lookAhead = delay
	c.together = mostFrames
	err = c.run(ctx, 0)
	return c.end, c.ending.Failure, err
}

func newClock(wiring *lab.Wiring, script *lab.Script, network Network, backlog *Backlog) *Clock {
	return &Clock{
		wiring:     wiring,
		script:     script,
		network:    network,
		backlog:    backlog,
		conditions: lab.NewConditions(len(wiring.Delays), script.Seed),
		queues:     lab.NewQueues(script.Probes.Traffic),
		ending:     lab.NewEnding(script),
		together:   1,
		routers:    make([]router, wiring.Routers()),
		sender:     lab.NewSender(wiring, &script.Probes),
	}
}

func (c *Clock) run(ctx context.Context, start time.Duration) error {
	c.active = start
	for r, status := range spf.ByRouter(c.network.Begin()) {
		c.routers[r].Status = routing.Status{Idle: true, Deadline: routing.Never, Digest: c.script.FinalDigests[r]}
		c.Report(r, start, status)
	}
	c.ending.Observe(start, c.busy == 0, c.wrong == 0)
	c.takeBacklog(start)
	actions := c.script.Actions
	for steps := 0; !c.ending.Over; steps++ {
		if steps%1024 == 0 {
			if err := c.interruption(ctx); err != nil {
				return err
			}
		}
		// A phase that begins then comes before that instant's probes, as any action does.
		limit := lab.Event{At: c.ending.Next, Rank: probeRank - 1}
		if len(actions) > 0 && actions[0].At <= limit.At {
			limit = lab.Event{At: actions[0].At, Rank: actionRank}
		}
		var err error
		switch {
		case c.gather(limit):
			err = c.step()
		case limit.Rank == actionRank:
			err = c.act(actions[0])
			actions = actions[1:]
		default:
			actions = slices.Concat(c.ending.Observe(limit.At, c.busy == 0, c.wrong == 0), actions)
			c.end = limit.At
			if c.record != nil {
				c.record.End = limit.At
				c.record.Began = c.ending.Began
				c.record.Failure = c.ending.Failure
			}
		}
		if err != nil {
			return err
		}
	}
	return c.drain()
}

// interruption returns why the run cannot go on, if it cannot.
func (c *Clock) interruption(ctx context.Context) error {
	if c.record == nil {
		return ctx.Err()
	}
	return cmp.Or(ctx.Err(), c.record.Capture.Err())
}

// drain lets the probes that are under way arrive. The routers have no more part in the trial.
func (c *Clock) drain() error {
	c.sender.Stop()
	for c.gather(lab.Event{At: routing.Never}) {
		if err := c.step(); err != nil {
			return err
		}
	}
	return nil
}

func (c *Clock) act(a lab.Action) error {
	if a.Kind == lab.Order {
		command := routing.Input{At: a.At, Kind: routing.Commanded, Command: &a.Command}
		c.inputs = append(c.inputs, Input{Input: command, Router: a.Router, Work: a.Work})
		return c.step()
	}
	if !c.conditions.Apply(a) {
		return nil
	}
	for _, arc := range spf.ArcsOf(a.Link) {
		change := routing.Input{
			At:   a.At,
			Kind: routing.CarrierChanged,
			Port: c.wiring.Ports[arc],
			Up:   a.Kind == lab.Restore,
		}
		c.inputs = append(c.inputs, Input{Input: change, Router: c.wiring.Heads[arc], Wire: lab.WireOf(arc)})
	}
	return c.step()
}

func (c *Clock) step() error {
	err := c.network.Step(c, c.inputs)
	for i := range c.inputs {
		c.routers[c.inputs[i].Router].taken = 0
	}
	c.inputs = c.inputs[:0]
	return err
}

// ExpectsWrites reports whether this is a trial in which an event is still to come, or some route is still wrong.
func (c *Clock) ExpectsWrites(at time.Duration) bool {
	return c.record != nil && (c.wrong > 0 || at <= c.script.NotBefore)
}

// Report takes in a router's status after an input.
func (c *Clock) Report(number spf.Router, at time.Duration, status routing.Status) {
	r := &c.routers[number]
	final := c.script.FinalDigests[number]
	if status.Deadline != r.Deadline && status.Deadline != routing.Never {
		c.agenda.Push(lab.Event{At: status.Deadline, Router: number, Rank: deadlineRank + uint64(number)})
	}
	switch {
	case r.Idle && !status.Idle:
		c.busy++
	case !r.Idle && status.Idle:
		c.busy--
	}
	switch {
	case r.Digest == final && status.Digest != final:
		c.wrong++
	case r.Digest != final && status.Digest == final:
		c.wrong--
	}
	if !status.Idle || !r.Idle || status.Digest != r.Digest {
		c.active = max(c.active, at)
		c.ending.Stir(c.active, c.busy == 0)
	}
	r.Status = status
}
