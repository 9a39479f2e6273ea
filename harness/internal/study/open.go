package study

import (
	"context"
	"errors"
	"sync"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/runtimes"
	"microloop/harness/internal/study/store"
	"microloop/harness/internal/study/sweep"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/measure"
	"microloop/internal/event"
)

// OpenLab is a lab that stays up, with the results of its events. It is safe for concurrent use.
type OpenLab struct {
	sweep   *sweep.Sweep
	lab     *runtimes.Standing
	runtime string

	// turn is held during an event, and guards the rest.
	turn sync.Mutex
	last trial.Spec
	// dir is empty until the first event, unless the user has chosen it.
	dir    string
	folder *store.Growing
}

// OpenOptions says how to start one.
type OpenOptions struct {
	// Out is the results folder. If it is empty, the first event makes one under results/.
	Out string
	// Image has the user's tools, in docker.
	Image  string
	Notice func(string)
}

// Open starts an experiment's network. Its errors are like those of Study.Run.
func Open(ctx context.Context, e *experiments.Experiment, opts OpenOptions) (_ *OpenLab, err error) {
	o := &OpenLab{dir: opts.Out}
	if o.sweep, err = sweep.Open(e); err != nil {
		return nil, err
	}
	for _, notice := range o.sweep.Notices {
		opts.Notice("note: " + notice)
	}
	if opts.Image != "" && e.Runtime == runtimes.Netns {
		return nil, errors.New("--image needs --runtime docker; in netns a lab has this machine's own programs")
	}
	o.last = o.sweep.Specs[0]
	lab := runtimes.Options{Runtime: e.Runtime, Jobs: 1, Notice: opts.Notice}
	if o.runtime, err = runtimes.ChooseStanding(ctx, lab, o.last, opts.Image); err != nil {
		return nil, LabError{err}
	}
	lab.Runtime = o.runtime
	if err := errors.Join(o.sweep.CheckTrust(), lab.Fit(ctx, o.sweep.Specs)); err != nil {
		return nil, err
	}
	if o.dir != "" {
		if err := o.takeFolder(); err != nil {
			return nil, err
		}
	}
	if o.lab, err = runtimes.Raise(ctx, lab, o.last, opts.Image); err != nil {
		o.leaveFolder()
		return nil, LabError{err}
	}
	return o, nil
}

func (o *OpenLab) takeFolder() (err error) {
	if o.folder != nil {
		return nil
	}
	head := experiments.Results{Format: experiments.Format, Experiment: *o.sweep.Experiment, Host: Host()}
	head.Experiment.Runtime = o.runtime
	head.Settings = o.sweep.Settings()
	if o.dir == "" {
		if o.dir, err = store.Fresh("results", head.Experiment.Name, time.Now()); err != nil {
			return err
		}
	}
	o.folder, err = store.Grow(o.dir, head)
	return err
}

func (o *OpenLab) leaveFolder() {
	if o.folder != nil {
		o.folder.Close()
	}
}

// Spec returns the trial that has started the lab.
func (o *OpenLab) Spec() trial.Spec { return o.sweep.Specs[0] }

// Runtime returns the one that the lab runs in.
func (o *OpenLab) Runtime() string { return o.runtime }

// Applied is an event that has been.
type Applied struct {
	Trial experiments.Trial
	// Sound says that the trial is valid, or that nothing but the host's lateness is wrong with it.
	Sound bool
}

// Apply carries out some events, and returns when the network has settled. After bad input the lab is as it was.
// With a *store.WriteError the events have been applied, and are returned too.
func (o *OpenLab) Apply(ctx context.Context, text string) (*Applied, error) {
	o.turn.Lock()
	defer o.turn.Unlock()
	spec, err := o.sweep.Next(o.last, text)
	if err != nil {
		return nil, err
	}
	if err := o.takeFolder(); err != nil {
		return nil, err
	}
	o.number(&spec)
	c, err := o.lab.Prepare(spec)
	if err != nil {
		return nil, err
	}
	outcome, isSound, err := o.lab.Apply(ctx, c)
	if err != nil {
		return nil, LabError{err}
	}
	o.last = spec
	err = o.keep(outcome)
	return &Applied{Trial: outcome.Trial, Sound: isSound}, err
}

// number gives a trial its place. One with the scenario of an earlier one counts as a repeat.
func (o *OpenLab) number(spec *trial.Spec) {
	earlier := o.folder.Results().Trials
	spec.Index = len(earlier)
	spec.Repeat = 0
	scenario := spec.Scenario.String()
	for i := range earlier {
		if earlier[i].Scenario == scenario {
			spec.Repeat++
		}
	}
}

func (o *OpenLab) keep(outcome *runtimes.Outcome) error {
	for _, d := range o.sweep.Drivers() {
		if err := store.WriteDriver(o.dir, d.Name, d.Text); err != nil {
			return err
		}
	}
	return o.folder.Add(&outcome.Trial, store.Attachments{Replay: outcome.Replay.Encode, Log: outcome.WriteLog})
}

// Visit returns the way to run a program in a router, or in its host.
func (o *OpenLab) Visit(router string, inHost bool, program string) (runtimes.Visit, error) {
	number, err := event.FindRouter(o.Spec().Topology.RouterNames(), router)
	if err != nil {
		return runtimes.Visit{}, err
	}
	return o.lab.Visit(number, inHost, program), nil
}

// Watch tells of the user's packets that loop between events. It returns nil when its context ends, and the cause
// if the lab does first.
func (o *OpenLab) Watch(ctx context.Context, tell func(experiments.OwnPackets)) error {
	for {
		select {
		case seen := <-o.lab.Loops():
			tell(measure.Own(o.Spec().Topology, seen))
		case <-o.lab.Alive().Done():
			return LabError{context.Cause(o.lab.Alive())}
		case <-ctx.Done():
			return nil
		}
	}
}

// Close ends the lab, and any event that is under way. It returns the results so far, or nil if there are none.
func (o *OpenLab) Close() (results *experiments.Results, dir string, err error) {
	if err = o.lab.Close(); err != nil {
		err = LabError{err}
	}
	o.turn.Lock()
	defer o.turn.Unlock()
	o.leaveFolder()
	if o.folder == nil || len(o.folder.Results().Trials) == 0 {
		return nil, "", err
	}
	return o.folder.Results(), o.dir, err
}
