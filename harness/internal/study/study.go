// Package study takes an experiment from its file to a finished results folder.
package study

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/runtimes"
	"microloop/harness/internal/study/expect"
	"microloop/harness/internal/study/store"
	"microloop/harness/internal/study/sweep"
	"microloop/harness/internal/trial"
	"microloop/internal/bug"
)

// Study is an experiment whose keys and rules have all been checked.
type Study struct {
	*sweep.Sweep
	rules expect.Rules
}

// Prepare checks an experiment. Any error is bad input.
func Prepare(e *experiments.Experiment) (*Study, error) {
	expanded, err := sweep.Expand(e)
	if err != nil {
		return nil, err
	}
	rules, err := expect.Compile(expanded)
	return &Study{expanded, rules}, err
}

// Options says which part of a study to run, and where to keep it.
type Options struct {
	// Out is the results folder. If it is empty, a fresh one is made under results/.
	Out    string
	Shard  sweep.Shard
	Resume bool
	// Jobs is the most labs or simulators that run at once. With 0 the cores and the memory decide.
	Jobs int
	// Notice receives lines for the user.
	Notice func(string)
	// Progress is called before the first trial and after each, by one goroutine at a time.
	Progress func(done, total int)
}

// LabError is a failure of the runtime.
type LabError struct{ error }

func (e LabError) Unwrap() error { return e.error }

// Run runs the trials that the folder lacks. It names the folder once it has one, even with an
// error. A LabError, a *store.WriteError or a *bug.Error is a failure; any other error is bad input.
func (s *Study) Run(ctx context.Context, opts Options) (results *experiments.Results, dir string, err error) {
	defer bug.Catch(&err)
	if err := s.CheckTrust(); err != nil {
		return nil, "", err
	}
	lab := runtimes.Options{
		Runtime:   s.Experiment.Runtime,
		TimeScale: s.TimeScale,
		Jobs:      opts.Jobs,
		Notice:    opts.Notice,
	}
	if lab.Runtime, err = chooseRuntime(ctx, lab, opts); err != nil {
		return nil, "", err
	}
	if lab.Runtime == runtimes.Docker {
		s.UseFRRImage()
	}
	// A finished run is only reported again, and runs a trial at most to mend it.
	if opts.Resume && store.Finished(opts.Out) {
		lab.Jobs = 1
	} else if err := lab.Fit(ctx, s.Part(opts.Shard)); err != nil {
		return nil, "", err
	}
	dir = opts.Out
	if dir == "" {
		if dir, err = store.Fresh("results", s.Experiment.Name, time.Now()); err != nil {
			return nil, "", err
		}
	}
	head := experiments.Results{
		Format:        experiments.Format,
		Experiment:    *s.Experiment,
		Host:          Host(),
		Shard:         opts.Shard.String(),
		PlannedTrials: len(s.Specs),
		Settings:      s.Settings(),
	}
	head.Experiment.Runtime = lab.Runtime
	if s.Drivers() != nil {
		if err := store.CheckRoomForDaemons(dir); err != nil {
			return nil, "", err
		}
	}
	folder, err := store.Open(dir, head, opts.Resume)
	if err != nil {
		return nil, "", err
	}
	defer folder.Close()
	lab.Folder = dir
	if err := s.runMissing(ctx, lab, folder, opts); err != nil {
		return nil, dir, err
	}
	part := s.Part(opts.Shard)
	indexes := make([]int, len(part))
	for i, spec := range part {
		indexes[i] = spec.Index
	}
	results, err = folder.Finish(indexes)
	return results, dir, err
}

// chooseRuntime resolves auto. A resumed run stays on the runtime that it began on.
func chooseRuntime(ctx context.Context, lab runtimes.Options, opts Options) (string, error) {
	asked := lab.Runtime
	if opts.Resume {
		stored, err := store.Peek(opts.Out)
		if err != nil {
			return "", err
		}
		if stored != nil && asked == "auto" {
			lab.Runtime = stored.Experiment.Runtime
		}
		if stored != nil && stored.Host.Version != Version() {
			const note = "note: this is version %s, and the stored trials, which stay as they are, come from %s"
			opts.Notice(fmt.Sprintf(note, Version(), stored.Host.Version))
		}
		if store.Finished(opts.Out) {
			return lab.Runtime, nil
		}
	}
	chosen, err := runtimes.Choose(ctx, lab)
	if err != nil {
		return "", LabError{err}
	}
	if asked == "auto" {
		opts.Notice("runtime: " + chosen)
	}
	return chosen, nil
}

func (s *Study) runMissing(ctx context.Context, lab runtimes.Options, folder *store.Folder, opts Options) error {
	part := s.Part(opts.Shard)
	stored := folder.Done()
	missing := slices.DeleteFunc(slices.Clone(part), func(spec trial.Spec) bool { return stored[spec.Index] })
	done := len(part) - len(missing)
	for _, damage := range folder.Damage() {
		opts.Notice("note: " + damage)
	}
	if done > 0 {
		opts.Notice(fmt.Sprintf("resuming: %d of %d trials are already done", done, len(part)))
	}
	if len(missing) == 0 {
		return nil
	}
	if lacking := len(part) - folder.Len(); lacking > 0 && store.Finished(opts.Out) {
		return fmt.Errorf("%s is damaged: its %s lacks %d trials", opts.Out, store.ResultsFile, lacking)
	}
	for _, d := range s.Drivers() {
		if err := store.WriteDriver(folder.Dir(), d.Name, d.Text); err != nil {
			return err
		}
	}
	opts.Progress(done, len(part))
	var counting sync.Mutex
	err := runtimes.Run(ctx, lab, missing, func(o *runtimes.Outcome) error {
		if err := s.keep(folder, o); err != nil {
			return err
		}
		counting.Lock()
		defer counting.Unlock()
		done++
		opts.Progress(done, len(part))
		return nil
	})
	if done < len(part) && ctx.Err() != nil && bug.In(err) == nil {
		err = context.Cause(ctx)
	}
	if err != nil {
		return LabError{err}
	}
	return nil
}

func (s *Study) keep(folder *store.Folder, o *runtimes.Outcome) error {
	files := store.Attachments{Log: o.WriteLog}
	room := s.CaptureRoom(&o.Trial)
	switch {
	case !s.KeepsCapture(&o.Trial):
	case o.CaptureSize <= room:
		files.Capture = o.WriteCapture
	default:
		const leftOut = "the capture was left out, since it is larger than %d MB; --captures all keeps it"
		o.Trial.Remarks = append(o.Trial.Remarks, fmt.Sprintf(leftOut, room/1e6))
	}
	if o.Replay != nil {
		files.Replay = o.Replay.Encode
	}
	return folder.Add(o.Trial, files)
}
