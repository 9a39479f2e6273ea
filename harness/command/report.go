package command

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"microloop/experiments"
	"microloop/harness/internal/study/store"
	"microloop/reports"
)

func reportCommand() *cobra.Command {
	var out string
	var replays []string
	cmd := &cobra.Command{
		Use:   "report DIR...",
		Short: "Make the page, figures and tables from stored results",
		Long: "Report writes report.html, figures/, summary.tex, summary.md and CSV files from results folders.\n" +
			"The shards of one experiment are merged first. Different runs are set side by side.",
		Example: "  microloop report results/sweep --replay 17 --replay 'link-fail DNVR KSCY'\n" +
			"  microloop report shard-0 shard-1 --out merged\n" +
			"  microloop report on-docker on-sim --out compared",
		RunE: func(cmd *cobra.Command, dirs []string) error { return writeReport(cmd, dirs, out, replays) },
	}
	cmd.Flags().StringVar(&out, "out", "", "the `folder` to write to (default: DIR, if there is only one)")
	cmd.Flags().StringArrayVar(&replays, "replay", nil,
		"put the replay of a `trial` in the page beside the worst ones: "+
			"its number or its scenario; none leaves all out")
	return cmd
}

func writeReport(cmd *cobra.Command, dirs []string, out string, replays []string) error {
	switch {
	case len(dirs) == 0:
		return errors.New("name a results folder, as in `microloop report DIR`")
	case out == "" && len(dirs) > 1:
		return errors.New("a report on several folders needs one of its own; name it with --out")
	case out == "":
		out = dirs[0]
	}
	runs, err := gatherRuns(dirs, out)
	if err != nil {
		return err
	}
	if err := chooseReplays(runs, replays); err != nil {
		return err
	}
	if err := reports.Write(out, runs...); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w; copy the whole results folder, or go without replays by --replay none", err)
	} else if err != nil {
		return err
	}
	for _, run := range runs {
		if len(runs) > 1 {
			fmt.Fprintf(cmd.OutOrStdout(), "\n== %s\n", printable(run.Dir))
		}
		if err := reports.Summary(cmd.OutOrStdout(), run.Results); err != nil {
			return err
		}
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "report:", printable(filepath.Join(out, "report.html")))
	return nil
}

func gatherRuns(dirs []string, out string) ([]reports.Run, error) {
	dirs, err := store.Gather(dirs, out)
	if _, unwritten := errors.AsType[*store.WriteError](err); unwritten {
		return nil, statusError{exitLab, err}
	} else if err != nil {
		return nil, err
	}
	if holdsOtherRun(out, dirs) {
		return nil, fmt.Errorf("%s holds the results of another run, whose report would be overwritten; "+
			"choose another folder with --out", out)
	}
	runs := make([]reports.Run, len(dirs))
	for i, dir := range dirs {
		runs[i].Dir = dir
		if runs[i].Results, err = experiments.ReadResults(dir); err != nil {
			return nil, err
		}
	}
	return runs, nil
}

func holdsOtherRun(out string, dirs []string) bool {
	held, err := os.Stat(filepath.Join(out, store.ResultsFile))
	return err == nil && !slices.ContainsFunc(dirs, func(dir string) bool {
		given, err := os.Stat(filepath.Join(dir, store.ResultsFile))
		return err == nil && os.SameFile(held, given)
	})
}
