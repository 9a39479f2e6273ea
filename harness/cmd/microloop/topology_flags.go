package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"microloop/internal/lspcapture"
	"microloop/topologies"
)

// addTopologyFlags gives a command the flags that say how a topology is read. The options hold
// their values once the command runs, empty where a flag was not given, send notices to its
// standard error, and read captures of IS-IS too.
func addTopologyFlags(cmd *cobra.Command) *topologies.Options {
	opts := &topologies.Options{Notice: func(text string) { fmt.Fprintln(cmd.ErrOrStderr(), "note:", text) }}
	opts.Convert = func(path string) ([]byte, error) { return lspcapture.Convert(path, opts.Notice) }
	flags := cmd.Flags()
	flags.StringVar(&opts.Fractions, "fractions", "", "make fractional weights whole: scale (the default; keeps every path) or floor")
	flags.StringVar(&opts.Metrics, "metrics", "", "replace the topology's metrics by a rule: hops, distance or capacity")
	flags.StringVar(&opts.Delays, "delays", "", "replace the topology's delays: distance, or one time such as 2ms")
	flags.StringVar(&opts.DelayUnit, "delay-unit", "", "unit of the topology's delays where it states none: s, ms or us")
	return opts
}
