package command

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"microloop/harness/internal/search"
	"microloop/harness/internal/study"
	"microloop/harness/internal/study/store"
	"microloop/internal/suggest"
)

// The files that a search writes.
const (
	foundFile    = "found.yaml"
	unshrunkFile = "unshrunk.yaml"
)

const defaultSearchTrials = 10_000

var variables = []string{"timing", "events", "networks"}

type searchOptions struct {
	experiment *experimentFlags
	vary       []string
	trials     int
	maximize   string
	out        string
}

func searchCommand() *cobra.Command {
	var opts searchOptions
	cmd := &cobra.Command{
		Use:   "search [EXPERIMENT]",
		Short: "Look for a trial that breaks a rule or a guarantee, or for the worst case",
		Long: `Look for a trial that breaks a guarantee or one of the experiment's "every" rules.

The search runs trials in sim, on all cores. It shrinks what it finds, and writes it to found.yaml,
which "microloop run" repeats in any runtime. With --maximize it looks for the worst trial instead.
EXPERIMENT and the flags that override it are those of "microloop run".

Exit status: 0 nothing was broken, 1 something was, 2 bad input, 3 the search failed.`,
		Example: `  microloop search --mode sr --timing sr_delay=170ms
  microloop search study.yaml --vary timing,events,networks --trials 100000 --out found
  microloop search --topology abilene --event 'link-down IPLS KSCY' --mode plain --maximize loop_ms`,
		Args: atMostOneExperiment,
		RunE: func(cmd *cobra.Command, args []string) error {
			return opts.run(cmd, experimentIn(args))
		},
	}
	opts.experiment = addExperimentFlags(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(&opts.vary, "vary", []string{"timing"},
		"`what` may differ from the experiment, between commas: "+strings.Join(variables, ", "))
	flags.IntVar(&opts.trials, "trials", defaultSearchTrials, "how many trials to try")
	flags.StringVar(&opts.maximize, "maximize", "", "look for the trial with the greatest `field`, such as loop_ms")
	flags.StringVar(&opts.out, "out", "", "`folder` for what is found; by default a new one under results/")
	flagsOfLabs := []string{"runtime", "clock", "time-scale", "captures", "frr-image", "daemon", "mix", "repeat"}
	for _, ofLabs := range flagsOfLabs {
		cobra.CheckErr(flags.MarkHidden(ofLabs))
	}
	complete := cobra.FixedCompletions(variables, cobra.ShellCompDirectiveNoFileComp)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("vary", complete))
	return cmd
}

func (o *searchOptions) run(cmd *cobra.Command, source string) error {
	shown := newProgress(cmd.ErrOrStderr(), "trials")
	s, name, err := o.prepare(source, shown)
	if err != nil {
		return err
	}
	// After Ctrl-C, what has been found is still to be written.
	tidying.Lock()
	defer tidying.Unlock()
	began := time.Now()
	result, err := s.Run(cmd.Context())
	shown.end()
	if _, unmeasured := errors.AsType[search.UnmeasuredError](err); unmeasured {
		return err
	}
	if result != nil && result.Found != nil {
		// Files come first, so that a closed pipe cannot cost any.
		err = errors.Join(err, o.keep(result, name))
	}
	if result != nil {
		err = errors.Join(err, o.print(cmd.OutOrStdout(), result, time.Since(began)))
	}
	if err != nil {
		return statusError{exitLab, err}
	}
	if result.Found != nil && o.maximize == "" {
		return statusError{exitExpectation, errors.New("the search has found a breach")}
	}
	return nil
}

// prepare also returns the experiment's name. Any error is bad input.
func (o *searchOptions) prepare(source string, shown *progress) (*search.Search, string, error) {
	vary, err := o.varied()
	if err != nil {
		return nil, "", err
	}
	if err := o.checkOut(); err != nil {
		return nil, "", err
	}
	e, err := o.experiment.load(source)
	if err != nil {
		return nil, "", err
	}
	prepared, err := study.Prepare(e)
	if err != nil {
		return nil, "", err
	}
	for _, notice := range prepared.Notices {
		shown.notice("note: " + notice)
	}
	s, err := search.Prepare(prepared, search.Options{
		Vary:     vary,
		Trials:   o.trials,
		Maximize: o.maximize,
		Progress: shown.update,
		Notice:   shown.notice,
	})
	return s, e.Name, err
}

func (o *searchOptions) varied() (search.Vary, error) {
	words := strings.Fields(strings.Join(o.vary, " "))
	if len(words) == 0 {
		return search.Vary{}, fmt.Errorf("--vary names nothing; it takes %s", strings.Join(variables, ", "))
	}
	for _, word := range words {
		if err := suggest.OneOf("--vary", word, variables...); err != nil {
			return search.Vary{}, err
		}
	}
	return search.Vary{
		Timing:   slices.Contains(words, "timing"),
		Events:   slices.Contains(words, "events"),
		Networks: slices.Contains(words, "networks"),
	}, nil
}

// checkOut refuses, before a long search, a folder that could not take its finding.
func (o *searchOptions) checkOut() error {
	if o.out == "" {
		return nil
	}
	for _, name := range []string{foundFile, unshrunkFile} {
		if _, err := os.Lstat(filepath.Join(o.out, name)); err == nil {
			return fmt.Errorf("--out: %s already holds a %s; name another folder, or remove that file", o.out, name)
		}
	}
	if err := os.MkdirAll(o.out, 0o777); err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	trial, err := os.CreateTemp(o.out, ".search")
	if err != nil {
		return fmt.Errorf("--out: %s cannot be written to: %w", o.out, err)
	}
	return errors.Join(trial.Close(), os.Remove(trial.Name()))
}

func (o *searchOptions) keep(result *search.Result, name string) (err error) {
	if o.out == "" {
		if o.out, err = store.Fresh("results", name+"-search", time.Now()); err != nil {
			return err
		}
	}
	if result.Unshrunk != nil {
		err = os.WriteFile(filepath.Join(o.out, unshrunkFile), result.Unshrunk.File, 0o666)
	}
	return errors.Join(err, os.WriteFile(filepath.Join(o.out, foundFile), result.Found.File, 0o666))
}
