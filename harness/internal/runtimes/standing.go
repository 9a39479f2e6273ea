package runtimes

import (
	"cmp"
	"context"
	"errors"
	"path"
	"slices"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/daemons"
	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/remote"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/measure"
	"microloop/harness/internal/trial/scenario"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/bug"
	"microloop/internal/control"
	"microloop/internal/probe"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// Standing is a lab that stays up. It takes one event at a time.
type Standing struct {
	*remote.Lab
	opts      Options
	first     trial.Spec
	layout    remote.Layout
	hostNames []string
	maker     setup.Maker
}

// ChooseStanding is Choose for such a lab. Without an image it prefers netns, which has the machine's own tools.
func ChooseStanding(ctx context.Context, opts Options, spec trial.Spec, image string) (string, error) {
	needsDocker := image != ""
	for _, d := range spec.Drivers() {
		needsDocker = needsDocker || d.Install.Image != ""
	}
	switch {
	case opts.Runtime != "auto":
		break
	case needsDocker:
		opts.Runtime = Docker
	case available(ctx, Netns) == nil:
		return Netns, nil
	}
	return Choose(ctx, opts)
}

// Raise starts one, and returns when its network has converged. In docker, the image has the user's tools.
func Raise(ctx context.Context, opts Options, spec trial.Spec, image string) (*Standing, error) {
	s := &Standing{opts: opts, first: spec, layout: LayoutOf(spec)}
	names := scenario.DestNames(spec.Topology)
	s.hostNames = lab.HostNames(names)
	for r, name := range names[:len(spec.Topology.Routers)] {
		if s.hostNames[r] != name {
			opts.notice("note: in the lab %q is called %s; /etc/hosts there has all names", name, s.hostNames[r])
			break
		}
	}
	s.layout.Open = &remote.Opening{HostMTU: hostMTU(spec), Image: image, Names: s.layout.Wiring.Names(s.hostNames)}
	// Each host is a process too.
	s.layout.Needs.Routers *= 2
	c, err := s.Prepare(spec)
	if err != nil {
		return nil, err
	}
	opts.notice("starting %s and their hosts in %s", describeRouters(spec), opts.Runtime)
	if s.Lab, err = Open(ctx, opts, s.layout); err != nil {
		return nil, opts.explain(ctx, err)
	}
	if err := bug.Try(func() error { return s.Reset(ctx, &c.Script) }); err != nil {
		return nil, opts.explain(ctx, errors.Join(err, s.Close()))
	}
	return s, nil
}

// hostMTU leaves room on the links for all that routers may add to a packet.
func hostMTU(spec trial.Spec) int {
	const ethernet = 1500
	switch {
	case spec.Needs()&routing.Costs != 0:
		return ethernet - probe.CostLength
	case spec.Needs()&routing.Segments != 0:
		return ethernet - probe.SegmentLength*cmp.Or(spec.MaxSegments, trial.DefaultSegments)
	}
	return ethernet
}

// Prepare sets up an event. After an error the lab is as it was.
func (s *Standing) Prepare(spec trial.Spec) (*setup.Setup, error) {
	c, err := s.maker.Make(spec)
	if err != nil {
		return nil, err
	}
	c.Script.DaemonScale = 1
	c.Remedy = "send less traffic"
	return c, daemons.Adapt(c, false)
}

// Apply carries out an event, and measures it once the network has settled. It also reports whether all that is
// wrong with the trial, if anything, is that the host ran late.
func (s *Standing) Apply(ctx context.Context, c *setup.Setup) (o *Outcome, isSound bool, err error) {
	record, err := s.Event(ctx, c.LenientScript())
	if err != nil {
		return nil, false, s.opts.explain(ctx, err)
	}
	defer record.Capture.Close()
	// These links have been dead for longer than any router takes to notice.
	longAgo := -2 * max(c.Slowest.Hold(), time.Second)
	record.Links = append(c.DeadAtStart(longAgo), record.Links...)
	m := measure.Trial(c, record)
	m.Trial.Clock = trial.Wall
	m.Trial.Attempts = []experiments.Attempt{}
	m.Trial.Remarks = append(m.Trial.Remarks, s.Kernel.Limits(true)...)
	o = outcomeOf(c, record, m, s.opts.Runtime)
	o.WriteCapture = nil
	addDaemons(o, c.Spec, s.Installed, record)
	isSound = m.Trial.Valid || len(m.Trial.Problems) == 1 && m.Late != ""
	return o, isSound, record.Capture.Err()
}

// Visit is all that is needed to run a command in the lab.
type Visit struct {
	remote.Entrance
	// Name is the place's, Names the text of /etc/hosts, and Path the folders with a daemon's programs.
	Name, Names string
	Path        []string
	// Bare says that the place has no programs of the user's.
	Bare bool
}

// Visit returns the way to run a program in a router, or in its host. The program is empty for a shell.
func (s *Standing) Visit(router spf.Router, inHost bool, program string) Visit {
	v := Visit{Name: "router." + s.hostNames[router], Names: lab.HostsFile(s.layout.Open.Names)}
	v.Bare = s.opts.Runtime == Docker && s.layout.Open.Image == ""
	place := remote.AmongTools
	if inHost {
		place = remote.InHost
		v.Name = s.hostNames[router]
	} else if d := s.first.DriverOf(router); d != nil {
		v.Path = d.Install.Path
		isIt := func(own control.Program) bool { return path.Base(own.Name) == path.Base(program) }
		if slices.ContainsFunc(d.Install.Programs, isIt) {
			place = remote.InRouter
		}
	}
	v.Entrance = s.Entrance(router, place)
	return v
}
