package runtimes

import (
	"context"
	"errors"

	"microloop/harness/internal/daemons"
	"microloop/harness/internal/drivers"
	"microloop/harness/internal/lab/fabric"
	"microloop/harness/internal/lab/remote"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/event"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/topologies"
)

// Examine brings a lab of two routers to convergence on a real runtime. If that works, lacking names
// each kernel feature that some trials would miss.
func Examine(ctx context.Context, runtime string) (lacking []string, err error) {
	if err := available(ctx, runtime); err != nil {
		return nil, err
	}
	kernel, err := tryLab(ctx, runtime, fabric.Needs{Routers: 2, Kernel: routing.PortTables | routing.Segments})
	if err != nil {
		lacking = []string{err.Error()}
		kernel, err = tryLab(ctx, runtime, fabric.Needs{Routers: 2})
	}
	return append(lacking, kernel.Limits(true)...), err
}

// twoRouters is the trial of the smallest lab.
func twoRouters() trial.Spec {
	return trial.Spec{
		Topology: &topologies.Topology{
			Routers: []topologies.Router{{Name: "A"}, {Name: "B"}},
			Links:   []topologies.Link{{From: 0, To: 1, Metric: 1, ReverseMetric: 1}},
		},
		Scenario: scenario.Scenario{{Kind: event.LinkFail, Arcs: []spf.ArcID{0}, Links: []int{0}}},
		Mode:     routing.Plain,
		Timing:   new(timing.Default()),
	}
}

func tryLab(ctx context.Context, runtime string, needs fabric.Needs) (fabric.Kernel, error) {
	spec := twoRouters()
	layout := LayoutOf(spec)
	layout.Needs = needs
	s, err := converge(ctx, runtime, spec, layout)
	if err != nil {
		return fabric.Kernel{}, err
	}
	return s.Kernel, nil
}

// ExamineDaemon brings two of a driver's routers to convergence on the stepped clock, and returns its version.
func ExamineDaemon(ctx context.Context, runtime string, d *drivers.Driver) (version string, err error) {
	spec := twoRouters()
	spec.Mode = d.Name
	spec.Driver = d
	s, err := converge(ctx, runtime, spec, LayoutOf(spec))
	if err != nil {
		return "", err
	}
	return versionIn(s.Installed[d.Name].Version), nil
}

// converge returns a lab that has been ready for a trial, and has been closed.
func converge(ctx context.Context, runtime string, spec trial.Spec, layout remote.Layout) (*remote.Lab, error) {
	c, err := new(setup.Maker).Make(spec)
	if err != nil {
		return nil, err
	}
	if err := daemons.Adapt(c, layout.Stepped); err != nil {
		return nil, err
	}
	s, err := Open(ctx, Options{Runtime: runtime}, layout)
	if err != nil {
		return nil, err
	}
	return s, errors.Join(s.Reset(ctx, &c.Script), s.Close())
}
