package command

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"microloop/experiments"
	"microloop/harness/internal/study/store"
	"microloop/reports"
)

func reportCommand() *cobra.Command {
	var out string
	var replays, labels []string
	var view reports.View
	cmd := &cobra.Command{
		Use:   "report DIR...",
		Short: "Make the page, figures and tables from stored results",
		Long: "Write report.html, figures/, tables/, summaries and CSV files from results folders.\n" +
			"The shards of one experiment are merged first. Different runs are set side by side.",
		Example: "  microloop report results/sweep --replay 17 --replay 'link-fail DNVR KSCY'\n" +
			"  microloop report results/sweep --mode plain,ofib,sr --label ofib=oFIB\n" +
			"  microloop report shard-0 shard-1 --out merged\n" +
			"  microloop report on-docker on-sim --out compared",
		RunE: func(cmd *cobra.Command, dirs []string) (err error) {
			if view.Labels, err = parseLabels(labels); err != nil {
				return err
			}
			return writeReport(cmd, dirs, out, replays, view)
		},
	}
	cmd.Flags().StringSliceVar(&view.Modes, "mode", nil, "show only these `modes`, in this order")
	cmd.Flags().StringArrayVar(&labels, "label", nil, "`mode=text` shows a mode under another name; repeat for several")
	cmd.Flags().StringVar(&out, "out", "", "the `folder` to write to (default: DIR, if there is only one)")
	cmd.Flags().StringArrayVar(&replays, "replay", nil,
		"put the replay of a `trial` in the page beside the worst ones: "+
			"its number or its scenario; none leaves all out")
	return cmd
}

func parseLabels(settings []string) (map[string]string, error) {
	labels := map[string]string{}
	for _, setting := range settings {
		mode, text, _ := strings.Cut(setting, "=")
		if strings.TrimSpace(text) == "" || labels[mode] != "" {
			return nil, fmt.Errorf("--label %q: give each mode one name, as in --label ofib=oFIB", setting)
		}
		labels[mode] = text
	}
	return labels, nil
}

func writeReport(cmd *cobra.Command, dirs []string, out string, replays []string, view reports.View) error {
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
	if err := view.Write(out, runs...); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w; copy the whole results folder, or go without replays by --replay none", err)
	} else if err != nil {
		return err
	}
	for _, run := range runs {
		if len(runs) > 1 {
			fmt.Fprintf(cmd.OutOrStdout(), "\n== %s\n", printable(run.Dir))
		}
		if err := view.Summary(cmd.OutOrStdout(), run.Results); err != nil {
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
