package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"microloop/experiments"
	"microloop/harness/internal/memory"
	"microloop/harness/internal/study"
	"microloop/harness/internal/study/store"
	"microloop/harness/internal/study/sweep"
	"microloop/internal/bug"
	"microloop/internal/display"
)

type runOptions struct {
	experiment *experimentFlags
	out        string
	shard      string
	jobs       int
	json       bool
	resume     bool
	list       bool
	dryRun     bool
}

func runCommand() *cobra.Command {
	var opts runOptions
	cmd := &cobra.Command{
		Use:   "run [EXPERIMENT]",
		Short: "Run an experiment and compare its modes",
		Long: `Run an experiment and compare its modes.

EXPERIMENT is a file, a built-in name, or a results folder to run again. Without one, the demo runs.
Flags override the experiment.

Exit status: 0 success, 1 an expectation failed, 2 bad input, 3 the lab failed, a trial is invalid, or a bug.`,
		Example: `  microloop run
  microloop run --topology abilene --event 'each link-fail' --mode plain,lisf-pipo --runtime sim
  microloop run study.yaml --out results/study
  microloop run --resume --out results/study
  microloop run --list`,
		Args: atMostOneExperiment,
		RunE: func(cmd *cobra.Command, args []string) error {
			defer runtime.KeepAlive(tuneCollector())
			return opts.run(cmd, experimentIn(args))
		},
	}
	opts.experiment = addExperimentFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&opts.out, "out", "", "`folder` for the results; by default a new one under results/")
	flags.BoolVar(&opts.json, "json", false, "print results.json in place of the table")
	flags.StringVar(&opts.shard, "shard", "", "run part `I/N` of the trials, with I counting from 0")
	flags.IntVar(&opts.jobs, "jobs", 0,
		"run at most `N` labs or simulators at once; by default as cores and memory allow")
	flags.BoolVar(&opts.resume, "resume", false, "run only the trials that the folder lacks")
	flags.BoolVar(&opts.list, "list", false, "list the built-in experiments, or print the file of the one named")
	flags.BoolVar(&opts.dryRun, "dry-run", false, "check the experiment and list its trials, without running them")
	cmd.MarkFlagsMutuallyExclusive("json", "list", "dry-run")
	return cmd
}

// tuneCollector has Go collect harder near a cap on memory. Where there is room, it returns ballast, which keeps
// the collector from running all the time while the heap is small. Its pages are never touched.
func tuneCollector() (ballast []byte) {
	room := memory.Room()
	if os.Getenv("GOMEMLIMIT") == "" && !math.IsInf(float64(room), 1) {
		const share = 0.7
		debug.SetMemoryLimit(int64(share * room))
	}
	if room < memory.GB {
		return nil
	}
	return make([]byte, 96<<20)
}

// experimentIn returns the experiment that the arguments name, or nothing if there are none.
func experimentIn(args []string) string {
	if len(args) == 0 {
		return ""
	}
	return args[0]
}

func atMostOneExperiment(_ *cobra.Command, args []string) error {
	if len(args) > 1 {
		return fmt.Errorf("%q is one argument too many; "+
			"name one experiment, and put quotes around an event: --event 'link-down A B'", args[1])
	}
	if slices.Contains(args, "") {
		return errors.New("the name of the experiment is empty")
	}
	return nil
}

func (o *runOptions) run(cmd *cobra.Command, source string) error {
	if o.list {
		return listBuiltin(cmd.OutOrStdout(), source)
	}
	source, err := o.completeFromFolder(cmd, source)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("jobs") && o.jobs < 1 {
		return fmt.Errorf("--jobs must be at least 1, and is %d", o.jobs)
	}
	shard, err := sweep.ParseShard(o.shard)
	if err != nil {
		return fmt.Errorf("--shard: %w", err)
	}
	e, err := o.experiment.load(source)
	if err != nil {
		return err
	}
	s, err := study.Prepare(e)
	if err != nil {
		return cmp.Or(needsOtherBuild(source), err)
	}
	shown := newProgress(cmd.ErrOrStderr(), "trials")
	for _, notice := range s.Notices {
		shown.notice("note: " + notice)
	}
	if !o.resume && wasOpenLab(source) {
		shown.notice("note: these were the events of a lab that stayed up; " +
			"each now starts from the intact network, with draws of its own")
	}
	if o.dryRun {
		return display.Show(cmd.OutOrStdout(), func(w io.Writer) error { return listTrials(w, s.Part(shard)) })
	}
	tidying.Lock()
	results, dir, err := s.Run(cmd.Context(), study.Options{
		Out:      o.out,
		Shard:    shard,
		Resume:   o.resume,
		Jobs:     o.jobs,
		Notice:   shown.notice,
		Progress: shown.update,
	})
	tidying.Unlock()
	shown.end()
	if err != nil && shown.done > 0 {
		err = fmt.Errorf("%w\n%d of %d trials are kept; continue with: microloop run --resume --out %s",
			err, shown.done, shown.total, display.ShellWord(dir))
	}
	if err != nil {
		return withLabStatus(err)
	}
	err = bug.During("reporting the results", func() error {
		return conclude(cmd, dir, results, s.Judge(results), o.json)
	})
	if bug.In(err) != nil {
		return fmt.Errorf("%w\nall trials are kept; continue with: microloop run --resume --out %s",
			err, display.ShellWord(dir))
	}
	return err
}

// completeFromFolder lets a results folder stand for what the command line leaves out: as
// EXPERIMENT it is also the folder to resume, and as the folder to resume it is also EXPERIMENT.
func (o *runOptions) completeFromFolder(cmd *cobra.Command, source string) (string, error) {
	folder := ""
	if info, err := os.Stat(source); err == nil && info.IsDir() && !slices.Contains(experiments.Builtin(), source) {
		folder = source
	}
	switch {
	case o.resume && o.out == "" && folder == "":
		return "", errors.New("--resume needs the folder of the run to continue; name it with --out")
	case o.resume && o.out == "":
		o.out = folder
	case o.resume && source == "":
		stored := filepath.Join(o.out, store.ExperimentFile)
		changed := cmd.Flags().Changed
		flagsDescribeRun := changed("topology") || changed("event") || changed("runtime")
		if _, err := os.Stat(stored); err == nil {
			folder = o.out
			source = stored
		} else if !flagsDescribeRun {
			return "", fmt.Errorf("%s holds no run to resume; name an experiment to start one there", o.out)
		}
	}
	if folder != "" && !cmd.Flags().Changed("shard") {
		stored, err := store.Peek(folder)
		if err != nil {
			return "", err
		} else if stored != nil {
			o.shard = stored.Shard
		}
	}
	return source, nil
}

// withLabStatus gives a failure of the lab or the disk its exit status. Other errors are bad input.
func withLabStatus(err error) error {
	_, lab := errors.AsType[study.LabError](err)
	_, disk := errors.AsType[*store.WriteError](err)
	if lab || disk {
		return statusError{exitLab, err}
	}
	return err
}

func wasOpenLab(source string) bool {
	if source == "" || slices.Contains(experiments.Builtin(), source) {
		return false
	}
	stored, _ := store.Peek(source) // it need not be a folder
	return stored != nil && len(stored.Trials) > 0 && stored.Trials[0].OwnPackets != nil
}

// needsOtherBuild returns an error if a results folder, or its experiment, has a mode that this program lacks.
func needsOtherBuild(source string) error {
	if filepath.Base(source) == store.ExperimentFile {
		source = filepath.Dir(source)
	}
	stored, _ := store.Peek(source) // without one there is nothing to add
	if stored == nil || stored.Host.Build == "" {
		return nil
	}
	_, ownModes, _ := strings.Cut(stored.Host.Build, " with ")
	for mode := range strings.SplitSeq(ownModes, ", ") {
		if slices.Contains(stored.Experiment.Modes, mode) && !slices.Contains(sweep.Modes(), mode) {
			return fmt.Errorf("%s has the mode %q, which this program lacks; run it with a build of %s (microloop %s)",
				source, mode, stored.Host.Build, stored.Host.Version)
		}
	}
	return nil
}
