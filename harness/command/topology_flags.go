package command

import (
	"fmt"

	"github.com/spf13/cobra"

	"microloop/topologies"
)

// addTopologyFlags gives a command the flags that say how a topology is read. The options hold
// their values once the command runs, empty where a flag was not given, and send notices to its
// standard error.
func addTopologyFlags(cmd *cobra.Command) *topologies.Options {
	opts := &topologies.Options{Notice: func(text string) { fmt.Fprintln(cmd.ErrOrStderr(), "note:", text) }}
	flags := cmd.Flags()
	flags.StringVar(&opts.Fractions, "fractions", "",
		"make fractional weights whole: scale (the default; keeps every path) or floor")
	flags.StringVar(&opts.Metrics, "metrics", "",
		"replace the topology's metrics by a rule: hops, distance or capacity")
	flags.StringVar(&opts.Delays, "delays", "", "replace the topology's delays: distance, or one time such as 2ms")
	flags.StringVar(&opts.DelayUnit, "delay-unit", "",
		"unit of the topology's delays where it states none: s, ms or us")
	flags.StringVar(&opts.MetricColumn, "metric-column", "",
		"the column or attribute with the metric, and after a comma that with the reverse metric")
	flags.StringVar(&opts.Directed, "directed", "",
		"yes if each line or edge of the topology is one direction, no if it is a whole link")
	flags.StringVar(&opts.Area, "area", "",
		"the area, level or instance of a database or a lab, such as 0, level-2 or level-2/ipv6")
	return opts
}
