package runtimes

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"

	"microloop/harness/internal/lab/fabric"
	"microloop/harness/internal/lab/remote"
	"microloop/harness/internal/lab/sim"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/bug"
	"microloop/internal/control"
	"microloop/internal/spf"
)

// emulate runs trials on a real runtime, with labs of their own for each network and choice of daemons.
func emulate(ctx context.Context, opts Options, specs []trial.Spec, done func(*Outcome) error) error {
	workers, ctx := bug.WithContext(ctx)
	h := &host{opts: opts, done: done, newSimulator: sim.Team(opts.Folder), pauses: watchPauses()}
	defer h.pauses.stop()
	places := make(chan struct{}, opts.Jobs)
	for _, sameLab := range grouped(specs, sameLayout) {
		// A change of mode can change every router's LSP and discards, so make few of them.
		ordered := slices.Concat(grouped(sameLab, sameConfiguration)...)
		layout := LayoutOf(ordered...)
		waiting := queueOf(ordered)
		maker := &setup.Maker{}
		labs := opts.labsFor(ordered)
		for place := range labs {
			own := layout
			own.Share = fabric.Share{Place: place, Labs: labs}
			select {
			case places <- struct{}{}:
			case <-ctx.Done():
				return cmp.Or(workers.Wait(), context.Cause(ctx))
			}
			workers.Go(func() error {
				e := &emulation{host: h, first: ordered[0], layout: own, maker: maker, waiting: waiting}
				err := e.runOnEitherClock(ctx)
				// After a failure no further lab may start.
				if err == nil {
					<-places
				}
				return err
			})
		}
	}
	return workers.Wait()
}

// host is what the labs of a run share.
type host struct {
	opts         Options
	done         func(*Outcome) error
	newSimulator func() *sim.Simulator
	pauses       *pauses
	// processors are shared by the labs on the stepped clock. One on the wall clock has them to itself.
	processors sync.RWMutex
}

// labsFor returns how many labs share some trials of one layout.
func (o Options) labsFor(specs []trial.Spec) int {
	// A daemon remembers the trials before, so its results would depend on how they were shared out.
	if specs[0].WallClock || specs[0].HasDaemons() {
		return 1
	}
	// A lab's start takes as long as several trials, and a container's far longer.
	worthwhile := map[string]int{Netns: 12, Docker: 200}[o.Runtime]
	if o.JobsAsked {
		worthwhile = 1
	}
	return max(1, min(o.Jobs, len(specs)/worthwhile))
}

func grouped(specs []trial.Spec, alike func(a, b trial.Spec) bool) [][]trial.Spec {
	var groups [][]trial.Spec
	for _, spec := range specs {
		if i := slices.IndexFunc(groups, func(g []trial.Spec) bool { return alike(g[0], spec) }); i >= 0 {
			groups[i] = append(groups[i], spec)
		} else {
			groups = append(groups, []trial.Spec{spec})
		}
	}
	return groups
}

func sameConfiguration(a, b trial.Spec) bool {
	return a.Mode == b.Mode && a.Timing == b.Timing && a.Protect == b.Protect
}

func sameLayout(a, b trial.Spec) bool {
	return a.Topology == b.Topology && a.Driver == b.Driver && maps.Equal(a.Mixed, b.Mixed)
}

// LayoutOf returns the lab that some trials on one network need.
func LayoutOf(specs ...trial.Spec) remote.Layout {
	first := specs[0]
	layout := remote.Layout{
		Wiring:  setup.Wire(first.Topology),
		Names:   first.Topology.RouterNames(),
		Daemons: map[spf.Router]*control.Install{},
		Stepped: !first.WallClock,
	}
	for r := range layout.Wiring.AllRouters() {
		if d := first.DriverOf(r); d != nil {
			layout.Daemons[r] = &d.Install
		}
	}
	layout.Needs.Routers = layout.Wiring.Routers()
	layout.Needs.Daemons = first.HasDaemons()
	for _, spec := range specs {
		layout.Needs.Kernel |= spec.Needs()
		if spec.Described().Foreign && layout.Needs.Modes == "" {
			layout.Needs.Modes = fabric.ForeignModes()
		}
	}
	return layout
}
