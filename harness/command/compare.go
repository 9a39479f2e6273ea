package command

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"microloop/experiments"
	"microloop/harness/internal/study/store"
	"microloop/reports"
)

func compareCommand() *cobra.Command {
	var opts reports.CompareOptions
	var tolerance time.Duration
	cmd := &cobra.Command{
		Use:   "compare BEFORE AFTER",
		Short: "Say how two runs differ, and which scenarios got worse",
		Long: `Give the paired differences between two results folders, after a change of metrics, timing or build.

A scenario got worse under a mode if its mean of a measure rose by more than the tolerance, if one of its trials
became invalid, or if it now breaks a guarantee. Give both runs one seed, so that each pair has the same draws.

Exit status: 0 no scenario got worse, 1 some did, 2 bad input.`,
		Example: `  microloop compare results/monday results/tuesday
  microloop compare before after --measure loop_ms,disruption_ms --tolerance 5ms`,
		RunE: func(cmd *cobra.Command, dirs []string) error {
			if tolerance < 0 {
				return fmt.Errorf("--tolerance cannot be negative, and is %v", tolerance)
			}
			if cmd.Flags().Changed("tolerance") {
				opts.Tolerance = &tolerance
			}
			return compareRuns(cmd, dirs, opts)
		},
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&opts.Measures, "measure", nil,
		"the `measures` that count, of convergence_ms, loop_ms, disruption_ms, pair_ms and cut_off.pairs (default all)")
	flags.DurationVar(&tolerance, "tolerance", 0,
		"the `time` by which a scenario may get slower (default 0, and 16ms on the wall clock)")
	flags.BoolVar(&opts.JSON, "json", false, "print JSON in place of the tables")
	return cmd
}

func compareRuns(cmd *cobra.Command, dirs []string, opts reports.CompareOptions) error {
	if len(dirs) != 2 {
		return errors.New("name two results folders, as in `microloop compare BEFORE AFTER`")
	}
	before, beforeErr := experiments.ReadResults(dirs[0])
	after, afterErr := experiments.ReadResults(dirs[1])
	if err := errors.Join(beforeErr, afterErr); err != nil {
		return err
	}
	if err := sayWhatDiffers(cmd.ErrOrStderr(), before, after); err != nil {
		return err
	}
	worse, err := reports.Compare(cmd.OutOrStdout(), before, after, opts)
	if err == nil && worse {
		return statusError{exitExpectation, errors.New("some scenarios got worse")}
	}
	return err
}

func sayWhatDiffers(w io.Writer, before, after *experiments.Results) error {
	keys, err := store.Differences(&before.Experiment, &after.Experiment)
	if before.Host.Version != after.Host.Version || before.Host.Build != after.Host.Build {
		keys = append(keys, "the build")
	}
	if len(keys) > 0 {
		fmt.Fprintf(w, "note: the runs differ in %s\n", strings.Join(keys, ", "))
	}
	if before.Experiment.Seed != after.Experiment.Seed {
		fmt.Fprintln(w, "note: another seed gives other draws, so scenarios differ by chance")
	}
	return err
}
