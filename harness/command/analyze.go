package command

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"microloop/harness/internal/advice/analysis"
	"microloop/harness/internal/trial"
	"microloop/internal/suggest"
	"microloop/topologies"
)

type analyzeOptions struct {
	reading     *topologies.Options
	format      string
	events      []string
	summaryOnly bool
	maxSegments int
}

func analyzeCommand() *cobra.Command {
	var o analyzeOptions
	cmd := &cobra.Command{
		Use:   "analyze TOPOLOGY",
		Short: "Find which changes can loop, without starting a lab",
		Long: "Find, for the shutdown of each directed link and each interface to a LAN,\n" +
			"the destinations that can loop and what avoiding that takes.\n" +
			"With --event, list the loops that one event can cause.",
		Example: "  microloop analyze abilene\n  microloop analyze abilene --event 'link-down IPLS KSCY'",
		Args:    oneTopology,
		RunE:    func(cmd *cobra.Command, args []string) error { return o.run(cmd, args[0]) },
	}
	o.reading = addTopologyFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&o.format, "format", "table", "table, csv or json")
	flags.StringArrayVar(&o.events, "event", nil, "list the possible loops of this event; may be repeated")
	flags.BoolVar(&o.summaryOnly, "summary", false, "leave out the rows of the links")
	flags.IntVar(&o.maxSegments, "max-segments", trial.DefaultSegments, "the longest list that the mode sr may push")
	cmd.MarkFlagsMutuallyExclusive("event", "summary")
	return cmd
}

func (o *analyzeOptions) check() error {
	if err := suggest.OneOf("--format", o.format, "table", "csv", "json"); err != nil {
		return err
	}
	if o.summaryOnly && o.format == "csv" {
		return errors.New("the summary is no part of the CSV; use --summary with --format table or json")
	}
	if o.maxSegments < 0 {
		return fmt.Errorf("--max-segments is %d, and cannot be negative", o.maxSegments)
	}
	return nil
}

func (o *analyzeOptions) run(cmd *cobra.Command, name string) error {
	if err := o.check(); err != nil {
		return err
	}
	t, err := topologies.Load(name, *o.reading)
	if err != nil {
		return err
	}
	if len(o.events) > 0 {
		return analyzeEvents(cmd, t, o.events, o.format)
	}
	shown := newProgress(cmd.ErrOrStderr(), "destinations")
	links, err := analysis.Links(cmd.Context(), t, o.maxSegments, shown.after(patience))
	shown.end()
	if err != nil {
		return err
	}
	report := linkReport{Topology: t.Name, Summary: analysis.Summarize(t, links)}
	if !o.summaryOnly {
		report.Links = linkRows(t, links)
	}
	return report.print(cmd.OutOrStdout(), o.format)
}
