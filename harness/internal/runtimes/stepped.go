package runtimes

import (
	"context"

	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/measure"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/bug"
)

// prepared is a trial that is ready to run, or the reason why it is not.
type prepared struct {
	spec  trial.Spec
	setup *setup.Setup
	err   error
}

// runStepped keeps the lab busy: while it runs one trial, the next is prepared and the last is measured.
// A failure lets the trials before it be kept.
func (e *emulation) runStepped(ctx context.Context) error {
	stages, ctx := bug.WithContext(ctx)
	ready := make(chan prepared)
	attempts := make(chan *attempt)
	running, stop := context.WithCancel(ctx)
	stages.Go(func() error {
		defer close(ready)
		e.prepareEach(running, ready)
		return nil
	})
	stages.Go(func() error { return e.measureEach(attempts) })
	failure := bug.Try(func() error { return e.attemptEach(ctx, ready, attempts) })
	stop()
	close(attempts)
	for left := range ready {
		e.taken = append(e.taken, left.spec)
	}
	if err := stages.Wait(); err != nil {
		return err
	}
	return failure
}

func (e *emulation) prepareEach(ctx context.Context, ready chan<- prepared) {
	simulator := e.newSimulator()
	for spec := range e.waiting {
		next := prepared{spec: spec}
		next.err = during(spec, func() (err error) {
			next.setup, err = e.prepare(ctx, simulator, spec)
			return err
		})
		ready <- next
		if ctx.Err() != nil {
			return
		}
	}
}

func (e *emulation) attemptEach(ctx context.Context, ready <-chan prepared, attempts chan<- *attempt) error {
	for next := range ready {
		if next.err != nil {
			return next.err
		}
		var a *attempt
		err := during(next.spec, func() (err error) {
			a, err = e.attempt(ctx, next.setup, 1)
			return err
		})
		if err != nil {
			e.taken = append(e.taken, next.spec)
			return err
		}
		select {
		case attempts <- a:
		case <-ctx.Done():
			a.record.Capture.Close()
		}
	}
	return context.Cause(ctx)
}

func (e *emulation) measureEach(attempts <-chan *attempt) error {
	for a := range attempts {
		err := during(a.setup.Spec, func() error { return e.keep(a, measure.Trial(a.setup, a.record)) })
		a.record.Capture.Close()
		if err != nil {
			return err
		}
	}
	return nil
}
