package runtimes

import (
	"context"
	"fmt"

	"microloop/experiments"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/measure"
	"microloop/harness/internal/trial/setup"
)

// maxRetries bounds how often a trial is run again because the host ran late.
const maxRetries = 5

// runOnWallClock does one thing at a time, since any other work could make the lab late.
func (e *emulation) runOnWallClock(ctx context.Context) error {
	unstretched := firstUnstretched(e.first, e.lab.Installed)
	pace := newPace(e.opts.TimeScale, e.layout, unstretched)
	if e.opts.TimeScale > pace.most {
		e.opts.notice("%s's timers cannot be stretched without libfaketime and needs.faketime, "+
			"so this lab runs at time scale 1", unstretched)
	}
	simulator := e.newSimulator()
	for spec := range e.waiting {
		e.taken = append(e.taken, spec)
	}
	for _, spec := range e.taken {
		err := during(spec, func() error {
			c, err := e.prepare(ctx, simulator, spec)
			if err != nil {
				return err
			}
			return e.runUntilInTime(ctx, c, pace)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// runUntilInTime runs a trial until the host keeps time. What the trial showed plays no part in that, or
// retrying would select among outcomes.
func (e *emulation) runUntilInTime(ctx context.Context, c *setup.Setup, pace *pace) error {
	retries := []string{}
	var earlier []experiments.Attempt
	c.Remedy = pace.remedy
	for {
		a, err := e.attempt(ctx, c, pace.scale)
		if err != nil {
			return err
		}
		m := measure.Trial(c, a.record)
		pace.learn(m)
		if m.Late == "" || len(retries) == maxRetries {
			m.Trial.Clock = trial.Wall
			m.Trial.Retries = retries
			m.Trial.Attempts = earlier
			err = e.keep(a, m)
			a.record.Capture.Close()
			return err
		}
		a.record.Capture.Close()
		earlier = append(earlier, attemptOf(&m.Trial, a.scale))
		retries = append(retries, fmt.Sprintf("at time scale %v, %s", a.scale, m.Late))
		e.opts.notice("the host ran late in %s; running it again at time scale %v", c.Spec.Name(), pace.scale)
	}
}

// attemptOf keeps the main figures of a trial that is run again.
func attemptOf(t *experiments.Trial, scale float64) experiments.Attempt {
	return experiments.Attempt{
		TimeScale:     scale,
		ConvergenceMS: t.ConvergenceMS,
		LoopMS:        t.LoopMS,
		DisruptionMS:  t.DisruptionMS,
		Packets:       t.Packets,
		Lateness:      t.Lateness,
	}
}
