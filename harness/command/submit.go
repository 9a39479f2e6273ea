package command

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"microloop/experiments"
	"microloop/harness/internal/study"
	"microloop/harness/internal/study/slurm"
	"microloop/harness/internal/study/store"
	"microloop/internal/bug"
)

type submitOptions struct {
	experiment *experimentFlags
	out        string
	shards     int
	atOnce     int
	sbatch     []string
	json       bool
	resume     bool
}

func submitCommand() *cobra.Command {
	var opts submitOptions
	cmd := &cobra.Command{
		Use:   "submit [EXPERIMENT] --shards N --out DIR",
		Short: "Run an experiment as a Slurm job array, wait for it and merge its shards",
		Long: `Run an experiment as a Slurm job array, wait for it and merge its shards.

Every node must see this program and DIR at the same paths as here. The runtime auto means netns.
The output and the exit status are those of run. Ctrl-C cancels the job.`,
		Example: "  microloop submit study.yaml --shards 32 --out results/study " +
			"--sbatch=--time=60 --sbatch=--cpus-per-task=4",
		Args: atMostOneExperiment,
		RunE: func(cmd *cobra.Command, args []string) error { return opts.submit(cmd, experimentIn(args)) },
	}
	opts.experiment = addExperimentFlags(cmd)
	flags := cmd.Flags()
	flags.IntVar(&opts.shards, "shards", 0, "number of tasks in the array")
	flags.IntVar(&opts.atOnce, "at-once", 0, "the most tasks that may run at a time (default no limit)")
	flags.StringVar(&opts.out, "out", "", "`folder` for the results, on a file system that the nodes share")
	flags.StringArrayVar(&opts.sbatch, "sbatch", nil,
		"one `option` for sbatch, as in --sbatch=--partition=long; repeat for several")
	flags.BoolVar(&opts.resume, "resume", false, "submit only the shards that have not finished")
	flags.BoolVar(&opts.json, "json", false, "print results.json in place of the table")
	return cmd
}

func (o *submitOptions) submit(cmd *cobra.Command, source string) error {
	s, err := o.prepare(source)
	if err != nil {
		return err
	}
	shown := newProgress(cmd.ErrOrStderr(), "shards")
	for _, notice := range s.Notices {
		shown.notice("note: " + notice)
	}
	array := slurm.Array{Dir: filepath.Join(o.out, "slurm"), Shards: o.shards, AtOnce: o.atOnce, Options: o.sbatch}
	for _, file := range o.experiment.daemons {
		whole, err := filepath.Abs(file)
		if err != nil {
			return err
		}
		array.Daemons = append(array.Daemons, whole)
	}
	if array.Program, err = os.Executable(); err == nil {
		err = slurm.Available()
	}
	if err != nil {
		return statusError{exitLab, err}
	}
	if err := o.checkFolder(array); err != nil {
		return err
	}
	held, err := store.Lock(array.Dir)
	if err != nil {
		return withLabStatus(err)
	}
	defer held.Close()
	if err := stage(array, s.Experiment); err != nil {
		return withLabStatus(err)
	}
	if err := runArray(cmd.Context(), array, shown); err != nil {
		err = fmt.Errorf("%w\nfinished trials are kept; repeat the command with --resume to continue", err)
		return statusError{exitLab, err}
	}
	if _, err := store.Gather(array.Folders(), o.out); err != nil {
		return statusError{exitLab, err}
	}
	results, err := experiments.ReadResults(o.out)
	if err != nil {
		return statusError{exitLab, err}
	}
	return conclude(cmd, o.out, results, s.Judge(results), o.json)
}

func (o *submitOptions) prepare(source string) (*study.Study, error) {
	if o.out == "" || o.shards < 1 {
		return nil, errors.New("submit needs --shards N, with N at least 1, and --out DIR")
	}
	if o.atOnce < 0 {
		return nil, fmt.Errorf("--at-once is %d, and cannot be negative", o.atOnce)
	}
	for _, option := range o.sbatch {
		if !strings.HasPrefix(option, "-") {
			return nil, fmt.Errorf("--sbatch %q is not an option; "+
				"join an option and its value, as in --sbatch=--time=60", option)
		}
	}
	e, err := o.experiment.load(source)
	if err != nil {
		return nil, err
	}
	// Left to themselves, two nodes could choose different runtimes.
	if e.Runtime == "auto" {
		e.Runtime = "netns"
	}
	s, err := study.Prepare(e)
	if err != nil {
		return nil, err
	}
	if o.shards > len(s.Specs) {
		return nil, fmt.Errorf("--shards is %d, but the experiment has only %d trials", o.shards, len(s.Specs))
	}
	return s, s.CheckTrust()
}

func (o *submitOptions) checkFolder(array slurm.Array) error {
	if _, err := os.Stat(filepath.Join(array.Dir, store.ExperimentFile)); err != nil {
		return errors.Join(slurm.CheckFolder(o.out), store.CheckUnused(o.out))
	}
	if !o.resume {
		return fmt.Errorf("%s already holds a submitted run; "+
			"choose another folder with --out, or continue that run with --resume", o.out)
	}
	return nil
}

// stage writes what the tasks read, unless that would mix them with the shards of another run.
func stage(array slurm.Array, e *experiments.Experiment) error {
	folders, _ := os.ReadDir(array.Dir)
	for _, folder := range folders {
		if !folder.IsDir() {
			continue
		}
		stored, err := store.Peek(filepath.Join(array.Dir, folder.Name()))
		if err != nil {
			return err
		} else if stored == nil {
			continue
		}
		keys, err := store.Differences(&stored.Experiment, e)
		if err != nil {
			return err
		}
		if !strings.HasSuffix(stored.Shard, fmt.Sprint("/", array.Shards)) {
			keys = append(keys, "the number of shards")
		}
		if len(keys) > 0 {
			return fmt.Errorf("cannot resume: %s holds a run that differs in %s; repeat the first command",
				array.Dir, strings.Join(keys, ", "))
		}
	}
	if err := store.WriteExperiment(array.Dir, e); err != nil {
		return err
	}
	return store.WriteFile(array.Dir, slurm.ScriptFile, slurm.WriteScript)
}

func unfinishedShards(array slurm.Array) (indexes []int) {
	for i, folder := range array.Folders() {
		if !store.Finished(folder) {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// awaitEarlierJob waits for one that has outlived the command which submitted it.
func awaitEarlierJob(ctx context.Context, array slurm.Array, shown *progress) error {
	job, err := array.Running(ctx)
	if job != "" {
		const text = "waiting for Slurm job %s, which is still at work on these shards; Ctrl-C leaves it running"
		shown.notice(fmt.Sprintf(text, job))
	}
	for job != "" {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(5 * time.Second):
			job, err = array.Running(ctx)
		}
	}
	return err
}

// attributeCache is a little more than NFS takes by default to see another host's new file.
const attributeCache = 65 * time.Second

// awaitShards returns the shards that are still unfinished once the file system has had time to show them.
func awaitShards(ctx context.Context, array slurm.Array, shown *progress) []int {
	missing := unfinishedShards(array)
	if missing != nil {
		const text = "the job has ended without the shards %v; waiting up to %v for a shared file system to show them"
		shown.notice(fmt.Sprintf(text, missing, attributeCache))
	}
	began := time.Now()
	for missing != nil && time.Since(began) < attributeCache && ctx.Err() == nil {
		time.Sleep(500 * time.Millisecond)
		missing = unfinishedShards(array)
	}
	return missing
}

func runArray(ctx context.Context, array slurm.Array, shown *progress) error {
	if err := awaitEarlierJob(ctx, array, shown); err != nil {
		return err
	}
	array.Indexes = unfinishedShards(array)
	if len(array.Indexes) == 0 {
		return nil
	}
	tidying.Lock()
	defer tidying.Unlock()
	defer shown.end()
	ended := make(chan error)
	end := func(err error) { ended <- err }
	bug.Go(func() error {
		end(array.Run(ctx, func(job string) { shown.notice("submitted Slurm job " + job) }))
		return nil
	}, end)
	for {
		select {
		case <-time.After(2 * time.Second):
			if done := array.Shards - len(unfinishedShards(array)); done > shown.done || shown.total == 0 {
				shown.update(done, array.Shards)
			}
		case err := <-ended:
			if err != nil {
				return err
			}
			if missing := awaitShards(ctx, array, shown); missing != nil {
				return fmt.Errorf("the shards %v did not finish; %s", missing, array.LastWords(missing[0]))
			}
			return nil
		}
	}
}
