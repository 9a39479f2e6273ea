package runtimes

import (
	"context"
	"io"

	"microloop/harness/internal/lab/sim"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/capture"
	"microloop/harness/internal/trial/rehearsal"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/bug"
)

// simulate runs trials on several cores.
func simulate(ctx context.Context, opts Options, specs []trial.Spec, done func(*Outcome) error) error {
	workers, ctx := bug.WithContext(ctx)
	waiting := queueOf(specs)
	var maker setup.Maker
	newSimulator := sim.Team(opts.Folder)
	for range min(len(specs), opts.Jobs) {
		workers.Go(func() error {
			simulator := newSimulator()
			for spec := range waiting {
				one := func() error { return simulateOne(ctx, &maker, simulator, spec, done) }
				if err := bug.During(spec.Name(), one); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return workers.Wait()
}

func simulateOne(
	ctx context.Context, maker *setup.Maker, simulator *sim.Simulator, spec trial.Spec, done func(*Outcome) error,
) error {
	c, err := maker.Make(spec)
	if err != nil {
		return err
	}
	simulated, err := rehearsal.Simulate(ctx, simulator, c)
	if err != nil {
		return err
	}
	defer simulated.Record.Capture.Close()
	outcome := outcomeOf(c, simulated.Record, simulated.Measurement, Sim)
	outcome.CaptureSize += capture.Size(simulated.Frames, simulated.Octets)
	writeCapture := outcome.WriteCapture
	outcome.WriteCapture = func(w io.Writer) error {
		if err := simulated.Fill(ctx); err != nil {
			return err
		}
		return writeCapture(w)
	}
	return done(outcome)
}
