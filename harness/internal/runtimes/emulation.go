package runtimes

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/daemons"
	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/remote"
	"microloop/harness/internal/lab/sim"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/measure"
	"microloop/harness/internal/trial/rehearsal"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/bug"
	"microloop/internal/control"
)

// emulation runs trials one after another in one lab.
type emulation struct {
	*host
	// first is a trial like those that wait.
	first   trial.Spec
	layout  remote.Layout
	maker   *setup.Maker
	waiting <-chan trial.Spec

	// lab is nil while none is open. It was last known to work at the time working.
	lab     *remote.Lab
	working time.Time
	// taken has the trials that have left waiting and have not run.
	taken []trial.Spec
	ran   bool
	// unsteppable says why the lab is not on the stepped clock, if nobody has asked for the other.
	unsteppable string
}

// runOnEitherClock goes over to the wall clock if a daemon turns out not to run on the stepped one. Once a trial
// has been kept it is too late for that, since the figures of the two clocks must not be pooled.
func (e *emulation) runOnEitherClock(ctx context.Context) error {
	for _, d := range e.first.Drivers() {
		if d.WallClock && e.layout.Stepped {
			e.unsteppable = "the driver " + d.Name + " asks for it"
			e.layout.Stepped = false
		}
	}
	if !e.layout.Stepped {
		return e.inLab(ctx, e.runOnWallClock)
	}
	err := e.inLab(ctx, e.runStepped)
	cause, isUnsteppable := errors.AsType[*control.UnsteppableError](err)
	switch {
	case !isUnsteppable:
		return err
	case e.ran || e.first.OnlyStepped:
		return fmt.Errorf("%w\n--clock wall runs a daemon that cannot be stepped", err)
	}
	e.opts.notice("using the wall clock, since %s", cause.Reason)
	// The lines after the first quote a log.
	e.unsteppable, _, _ = strings.Cut(cause.Reason, "\n")
	e.layout.Stepped = false
	return e.inLab(ctx, e.runOnWallClock)
}

// inLab opens a lab for some work, unless the other labs have done all of it.
func (e *emulation) inLab(ctx context.Context, work func(context.Context) error) (err error) {
	if e.layout.Stepped {
		e.processors.RLock()
		defer e.processors.RUnlock()
	} else {
		e.processors.Lock()
		defer e.processors.Unlock()
	}
	if len(e.waiting)+len(e.taken) == 0 {
		return nil
	}
	e.opts.notice("starting %s in %s", describeRouters(e.first), e.opts.Runtime)
	defer func() { err = errors.Join(err, e.closeLab()) }()
	if err := e.use(ctx, func() error { return nil }); err != nil {
		return err
	}
	return work(ctx)
}

func (e *emulation) closeLab() error {
	open := e.lab
	e.lab = nil
	if open == nil {
		return nil
	}
	return open.Close()
}

// use does something with the lab. If that fails after a pause of this program, which the lab's parts
// take for each other's death, it does it again in a new lab.
func (e *emulation) use(ctx context.Context, do func() error) (err error) {
	for {
		began := time.Now()
		if e.lab == nil {
			e.working = began
			e.lab, err = Open(ctx, e.opts, e.layout)
		}
		if e.lab != nil {
			err = do()
		}
		if err == nil {
			// Its last answer may have waited through a pause.
			e.working = began
			return nil
		}
		pause := e.pauses.since(e.working)
		if pause == 0 || ctx.Err() != nil || bug.In(err) != nil {
			return err
		}
		e.opts.notice("the lab has not survived a pause of %v; starting it again", pause.Round(time.Second))
		if err := e.closeLab(); err != nil {
			return err
		}
	}
}

// prepare sets up a trial, and rehearses it to aim its probes.
func (e *emulation) prepare(ctx context.Context, simulator *sim.Simulator, spec trial.Spec) (*setup.Setup, error) {
	c, err := e.maker.Make(spec)
	if err != nil {
		return nil, err
	}
	if err := rehearsal.Aim(ctx, simulator, c, !e.layout.Stepped); err != nil {
		return nil, err
	}
	return c, daemons.Adapt(c, e.layout.Stepped)
}

// attempt is one run of a trial, with what the lab has said of itself.
type attempt struct {
	setup     *setup.Setup
	record    *lab.Record
	scale     float64
	remarks   []string
	installed map[string]control.Installed
}

func (e *emulation) attempt(ctx context.Context, c *setup.Setup, scale float64) (*attempt, error) {
	a := &attempt{setup: c, scale: scale}
	if c.Spec.HasDaemons() {
		c.Script.DaemonScale = scale
	}
	err := e.use(ctx, func() (err error) {
		if err = e.lab.Reset(ctx, &c.Script); err == nil {
			a.record, err = e.lab.Run(ctx, scale)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	e.ran = true
	a.remarks = e.remarks(scale)
	a.installed = e.lab.Installed
	return a, nil
}

// remarks says how the lab limits what a trial at a time scale can show.
func (e *emulation) remarks(scale float64) []string {
	var remarks []string
	if e.unsteppable != "" {
		remarks = append(remarks, "the lab ran on the wall clock, since "+e.unsteppable)
	}
	if e.first.HasDaemons() && scale > 1 {
		const shorter = "at time scale %v, the daemons' computing and their commands count that many times shorter"
		remarks = append(remarks, fmt.Sprintf(shorter, scale))
	}
	return append(remarks, e.lab.Kernel.Limits(!e.layout.Stepped)...)
}

// keep hands on a trial's last attempt.
func (e *emulation) keep(a *attempt, m *measure.Measurement) error {
	if err := a.record.Capture.Err(); err != nil {
		return err
	}
	m.Trial.Remarks = append(m.Trial.Remarks, a.remarks...)
	m.Trial.TimeScale = a.scale
	if m.Trial.Attempts == nil {
		m.Trial.Attempts = []experiments.Attempt{}
	}
	outcome := outcomeOf(a.setup, a.record, m, e.opts.Runtime)
	addDaemons(outcome, a.setup.Spec, a.installed, a.record)
	return e.done(outcome)
}

// during gives the failure of some work on a trial that trial's name.
func during(spec trial.Spec, work func() error) error {
	if err := bug.Try(work); err != nil {
		return fmt.Errorf("%s: %w", spec.Name(), err)
	}
	return nil
}
