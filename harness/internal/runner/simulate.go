package runner

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"microloop/harness/internal/course"
	"microloop/harness/internal/measure"
	"microloop/harness/internal/sim"
	"microloop/internal/trial"
)

// simulate runs trials on every core.
func simulate(ctx context.Context, specs []trial.Spec, done func(*Outcome) error) error {
	workers, ctx := errgroup.WithContext(ctx)
	var taken atomic.Int64
	for range min(len(specs), runtime.GOMAXPROCS(0)) {
		workers.Go(func() error {
			var planner course.Planner
			simulator := sim.New()
			for i := int(taken.Add(1)); i <= len(specs); i = int(taken.Add(1)) {
				c, err := planner.Plan(specs[i-1])
				if err != nil {
					return err
				}
				record, err := simulator.Run(ctx, c.Wiring, &c.Plan)
				if err != nil {
					return err
				}
				if err := done(outcomeOf(c, record, measure.Trial(c, record), Sim)); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return workers.Wait()
}
