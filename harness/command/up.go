package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"microloop/experiments"
	"microloop/harness/internal/door"
	"microloop/harness/internal/study"
	"microloop/harness/internal/study/store"
	"microloop/harness/internal/study/sweep"
	"microloop/internal/routing"
	"microloop/reports"
)

type upOptions struct {
	experiment      *experimentFlags
	lab             *string
	out, toolsImage string
}

func upCommand() *cobra.Command {
	var opts upOptions
	cmd := &cobra.Command{
		Use:   "up [TOPOLOGY]",
		Short: "Start a lab that stays up, for your own commands and packets",
		Long: `Start a network on the wall clock, with its links' delays and a host behind each router.

TOPOLOGY is a file, a built-in name or a generator; the default is abilene. The lab prints a line that begins with
"ready", and stays in the foreground. Use "microloop exec" and "microloop event" from another terminal.
Ctrl-C ends the lab, which then writes a report of its events.`,
		Example: `  microloop up abilene --mode ofib
  microloop up network.yaml --mode frr-isis --runtime docker --image my-tools`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return opts.up(cmd, cmp.Or(experimentIn(args), "abilene"))
		},
	}
	opts.experiment = addLabFlags(cmd)
	opts.lab = addLabName(cmd)
	flags := cmd.Flags()
	flags.StringVar(&opts.out, "out", "", "`folder` for the events' results; by default a new one under results/")
	flags.StringVar(&opts.toolsImage, "image", "", "Docker `image` with the programs that exec is to run")
	return cmd
}

// addLabFlags adds those of an experiment that bear on one network under one mode.
func addLabFlags(cmd *cobra.Command) *experimentFlags {
	all := addExperimentFlags(&cobra.Command{})
	needless := []string{
		"topology", "event", "repeat", "probe-rate", "clock", "time-scale", "captures", "frr-image", "data",
	}
	usage := map[string]string{
		"mode":    "the `mode` that the routers run (default plain)",
		"runtime": "auto (the default: netns, or docker for an image or where netns does not work), netns or docker",
		"protect": "the `repair` for failures: " + strings.Join(sweep.Protections, ", ") + " (default none)",
		"timing":  "`key=value` such as spf=20ms..30ms; repeat for several keys",
	}
	all.cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(needless, flag.Name) {
			flag.Usage = cmp.Or(usage[flag.Name], flag.Usage)
			cmd.Flags().AddFlag(flag)
		}
	})
	return all
}

func (o *upOptions) load(topology string) (*experiments.Experiment, error) {
	options := experiments.Options{Topologies: []string{topology}, Reading: *o.experiment.reading}
	e, err := experiments.Load("demo", options)
	if err != nil {
		return nil, err
	}
	e.Modes = []string{routing.Plain}
	err = o.experiment.apply(e, true)
	e.Name = e.Topologies[0].Name
	e.Description = "The events of a lab that stayed up, in their order"
	return e, err
}

func (o *upOptions) up(cmd *cobra.Command, topology string) error {
	e, err := o.load(topology)
	if err != nil {
		return err
	}
	entry, err := door.Open[labRequest, labAnswer](*o.lab)
	if err != nil {
		return err
	}
	// The lab outlives a closed pipe, and writes its report when its terminal goes.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	ctx := cmd.Context()
	if !signal.Ignored(syscall.SIGHUP) {
		var stop context.CancelFunc
		ctx, stop = signal.NotifyContext(ctx, syscall.SIGHUP)
		defer stop()
	}
	tidying.Lock()
	defer tidying.Unlock()
	notice := func(text string) { fmt.Fprintln(cmd.ErrOrStderr(), printableLines(text)) }
	lab, err := study.Open(ctx, e, study.OpenOptions{Out: o.out, Image: o.toolsImage, Notice: notice})
	if err != nil {
		return errors.Join(withLabStatus(err), entry.Close())
	}
	keeper := &keeper{lab: lab, output: cmd.OutOrStdout()}
	keeper.sayReady(*o.lab)
	entry.Serve(func(request labRequest) labAnswer { return keeper.answer(ctx, request) })
	failure := lab.Watch(ctx, keeper.sayLoops)
	results, dir, err := lab.Close()
	return withLabStatus(errors.Join(failure, err, entry.Close(), reportEvents(notice, results, dir)))
}

func reportEvents(notice func(string), results *experiments.Results, dir string) error {
	if results == nil {
		notice("the lab has ended without any event, so there is no report")
		return nil
	}
	if err := reports.Write(dir, reports.Run{Dir: dir, Results: results}); err != nil {
		return &store.WriteError{Dir: dir, Err: err}
	}
	notice("results: " + filepath.Join(dir, store.ResultsFile))
	notice("report:  " + filepath.Join(dir, "report.html"))
	return nil
}
