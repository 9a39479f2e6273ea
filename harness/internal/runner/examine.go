package runner

import (
	"context"
	"errors"

	"microloop/harness/internal/course"
	"microloop/harness/internal/fabric"
	"microloop/internal/scenario"
	"microloop/internal/timing"
	"microloop/internal/trial"
	"microloop/topologies"
)

// Examine brings a lab of two routers to convergence on a real runtime. If that works, lacking names
// any kernel feature that some modes would miss.
func Examine(ctx context.Context, runtime string) (lacking, err error) {
	if err := available(ctx, runtime); err != nil {
		return nil, err
	}
	if lacking = tryLab(ctx, runtime, fabric.Needs{Routers: 2, Discards: true, Tunnels: true}); lacking == nil {
		return nil, nil
	}
	return lacking, tryLab(ctx, runtime, fabric.Needs{Routers: 2})
}

func tryLab(ctx context.Context, runtime string, needs fabric.Needs) error {
	spec := trial.Spec{
		Topology: &topologies.Topology{
			Routers: []topologies.Router{{Name: "A"}, {Name: "B"}},
			Links:   []topologies.Link{{From: 0, To: 1, Metric: 1, ReverseMetric: 1}},
		},
		Scenario: scenario.Scenario{{Kind: scenario.LinkFail, Links: []int{0}}}, Mode: "plain", Timing: new(timing.Default()),
	}
	c, err := new(course.Planner).Plan(spec)
	if err != nil {
		return err
	}
	layout := LayoutOf(spec)
	layout.Needs = needs
	s, err := Open(ctx, Options{Runtime: runtime}, layout)
	if err != nil {
		return err
	}
	return errors.Join(s.Reset(ctx, &c.Plan), s.Close())
}
