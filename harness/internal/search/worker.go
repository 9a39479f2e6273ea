package search

import (
	"context"
	"fmt"
	"math"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/sim"
	"microloop/harness/internal/study/expect"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/measure"
	"microloop/harness/internal/trial/rehearsal"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/bug"
	"microloop/internal/guarantee"
)

// worker runs one trial at a time, and keeps what those on one network share.
type worker struct {
	goal      goal
	further   furtherCheck
	maker     setup.Maker
	simulator *sim.Simulator
}

// furtherCheck returns a breach of its own kind, or nil.
type furtherCheck func(context.Context, *worker, *run) (*breach, error)

func newWorker(s *Search) *worker {
	return &worker{goal: s.goal, further: s.further, simulator: sim.New()}
}

// run is all that a trial has left. It is too large to keep.
type run struct {
	setup  *setup.Setup
	record *lab.Record
	*measure.Measurement
}

// outcome is what a search keeps of a trial.
type outcome struct {
	*candidate
	// problem is empty for a valid trial.
	problem string
	// parted says that the trial ends with some pairs cut off.
	parted    bool
	guarantee guarantee.Outcome
	// breach is nil if the trial broke nothing.
	breach *breach
	// measured and unmeasured name the rules that apply, by whether the trial measured all their fields.
	measured, unmeasured []string
	// lack says why the trial has no figure to maximize.
	lack string
	// score is higher for a trial that is nearer to the goal, and -Inf for one that leads nowhere.
	score float64
	hints []hint
	// least marks the outcome of shrinking.
	least bool
}

func (w *worker) run(ctx context.Context, c *candidate) (*outcome, error) {
	o, _, err := w.runWhole(ctx, c)
	return o, err
}

// runWhole sends no probes unless the goal needs them, since they change nothing that routers do.
func (w *worker) runWhole(ctx context.Context, c *candidate) (*outcome, *run, error) {
	spec := c.trial()
	spec.Unreplayed = true
	spec.Pairs = w.goal.needs&expect.Pairs != 0
	if w.goal.needs&expect.Probes == 0 && w.further == nil {
		spec.ProbeRate = 0
	}
	r, err := w.simulate(ctx, spec)
	if err != nil {
		return nil, nil, err
	}
	defer r.record.Capture.Close()
	if err := w.checkRepeats(ctx, spec, r); err != nil {
		return nil, nil, err
	}
	o := &outcome{candidate: c, guarantee: r.Verdict.Outcome, score: math.Inf(-1)}
	o.parted = r.Trial.CutOff.Pairs > 0
	if r.Trial.Valid {
		w.goal.judge(o, r)
	} else {
		o.problem = r.Trial.Problems[0]
	}
	if w.further != nil && o.breach == nil {
		o.breach, err = w.further(ctx, w, r)
	}
	return o, r, err
}

func (w *worker) simulate(ctx context.Context, spec trial.Spec) (r *run, err error) {
	defer func() {
		if err != nil && ctx.Err() == nil {
			err = fmt.Errorf("%s: %w", spec.Name(), err)
		}
	}()
	defer bug.Catch(&err)
	r = &run{}
	if r.setup, err = w.maker.Make(spec); err != nil {
		return nil, err
	}
	simulated, err := rehearsal.Simulate(ctx, w.simulator, r.setup)
	if err != nil {
		return nil, err
	}
	r.record = simulated.Record
	r.Measurement = simulated.Measurement
	return r, nil
}
