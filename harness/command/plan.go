package command

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"microloop/harness/internal/advice/plan"
	"microloop/harness/internal/frr"
	"microloop/harness/internal/trial/scenario"
	"microloop/harness/internal/vendors"
	"microloop/internal/display"
	"microloop/internal/suggest"
	"microloop/topologies"
)

type planOptions struct {
	reading    *topologies.Options
	events     []string
	format     string
	protocol   string
	interfaces string
	tag        string
	process    string
	preset     string
	fresh      string
	step       int
	maxMetric  uint32
	together   bool
	back       bool
	wait       time.Duration
}

func planCommand() *cobra.Command {
	var o planOptions
	cmd := &cobra.Command{
		Use:   "plan TOPOLOGY --event EVENT",
		Short: "Print the metric steps that make a planned change loop-free",
		Example: "  microloop plan abilene --event 'link-down IPLS KSCY'\n" +
			"  microloop plan net.yaml --event 'router-down core1' " +
			"--format frr-isis --interfaces ports.yaml --isis-tag CORE\n" +
			"  microloop plan before.txt --event 'link-down a b' --check now.txt --step 2",
		Args: oneTopology,
		RunE: func(cmd *cobra.Command, args []string) error { return o.run(cmd, args[0]) },
	}
	o.reading = addTopologyFlags(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&o.events, "event", nil,
		"a link-down, link-up, metric, router-down, router-up or router-overload event; several make one plan")
	flags.StringVar(&o.format, "format", "table", "table, json, frr-isis, frr-ospf, ios-xe, ios-xr or junos")
	flags.StringVar(&o.protocol, "protocol", "",
		"isis or ospf (default that of --format or of the topology, or else isis)")
	flags.BoolVar(&o.together, "together", false,
		"for a router: change all its metrics in each step, which takes far fewer")
	flags.BoolVar(&o.back, "back", false,
		"print the way back: the steps that undo the plan, from its last to its first")
	flags.Uint32Var(&o.maxMetric, "max-metric", 0,
		"drain links to this metric, such as 63 for narrow IS-IS (default the protocol's maximum)")
	flags.DurationVar(&o.wait, "wait", 0,
		"the time between steps (default that of --preset, or else the lab's; for FRR, plus its default timers)")
	flags.StringVar(&o.preset, "preset", "",
		"derive the wait from these timers: cisco-ios, cisco-xr, frr, junos or nokia-sros")
	flags.StringVar(&o.fresh, "check", "",
		"say which step this fresh database is at, or what else has changed; the status is 1 if it is at none")
	flags.IntVar(&o.step, "step", 0, "with --check: the last step that you made; the status is 1 at any other")
	flags.StringVar(&o.interfaces, "interfaces", "",
		"a YAML file of ROUTER: {NEIGHBOUR: INTERFACE} (default the topology's, or else the lab's eth0, eth1, ...)")
	flags.StringVar(&o.tag, "isis-tag", "",
		"the name of the IS-IS instance (default the topology's, or else the lab's)")
	flags.StringVar(&o.process, "ospf-process", "", "the OSPF process on IOS XE and IOS XR (default 1)")
	return cmd
}

func (o *planOptions) run(cmd *cobra.Command, name string) error {
	if err := cmp.Or(o.checkFormat(), o.checkFlags(cmd, name)); err != nil {
		return err
	}
	t, err := topologies.Load(name, *o.reading)
	if err != nil {
		return err
	}
	w, err := o.makeWindow(cmd, t)
	if err != nil {
		return err
	}
	if o.fresh != "" {
		return o.reportProgress(cmd, w)
	}
	shown, err := o.show(w)
	if err != nil {
		return err
	}
	switch o.format {
	case "table":
		return display.Show(cmd.OutOrStdout(), shown.printTable)
	case "json":
		return shown.printJSON(cmd.OutOrStdout())
	}
	return o.printCommands(cmd.OutOrStdout(), shown)
}

func (o *planOptions) makeWindow(cmd *cobra.Command, t *topologies.Topology) (plan.Window, error) {
	protocol, err := o.chooseProtocol(cmd, t)
	if err != nil {
		return nil, err
	}
	t.Area = cmp.Or(t.Area, o.givenArea(protocol))
	events, err := scenario.Parse(t, o.events...)
	if err != nil {
		return nil, err
	}
	w, err := plan.NewWindow(cmd.Context(), t, events, protocol, o.together)
	if o.back {
		w = w.Back()
	}
	return w, err
}

// givenArea lets --area name the level or area of a topology that does not show its own.
func (o *planOptions) givenArea(protocol plan.Protocol) string {
	if protocol.OSPF {
		return o.reading.Area
	}
	if level := "level-" + strings.TrimLeft(strings.ToLower(o.reading.Area), "lev- "); frr.IsLevel(level) {
		return level
	}
	return ""
}

func (o *planOptions) forFRR() bool { return strings.HasPrefix(o.format, "frr-") }

func (o *planOptions) forVendor() bool {
	_, isVendors := vendors.Systems[o.format]
	return isVendors
}

func (o *planOptions) checkFormat() error {
	err := suggest.OneOf("--format", o.format, "table", "json", "frr-isis", "frr-ospf", "ios-xe", "ios-xr", "junos")
	if err != nil {
		return err
	}
	if o.together && (o.forFRR() || o.forVendor() && !vendors.Systems[o.format].Commits) {
		system := "IOS XE"
		if o.forFRR() {
			system = "FRR"
		}
		return fmt.Errorf("--together has no %s format: "+
			"%[1]s commits each command by itself and can advertise half of a step, which is not safe; "+
			"leave out --together, or use the table with routers that commit a step as a whole", system)
	}
	if err := suggest.OneOf("--protocol", cmp.Or(o.protocol, "isis"), "isis", "ospf"); err != nil {
		return err
	}
	if o.protocol != "" && o.forFRR() && o.format != "frr-"+o.protocol {
		return fmt.Errorf("--protocol %s contradicts --format %s", o.protocol, o.format)
	}
	return nil
}

func (o *planOptions) checkFlags(cmd *cobra.Command, topology string) error {
	isGiven := cmd.Flags().Changed
	switch {
	case len(o.events) == 0:
		return errors.New("plan takes one event or several, as in --event 'link-down A B'")
	case isGiven("wait") && o.wait <= 0:
		return fmt.Errorf("--wait must be above 0, not %v", o.wait)
	case isGiven("check") && o.fresh == "":
		return errors.New("--check needs the file of a fresh database")
	case isGiven("step") && o.fresh == "":
		return errors.New("--step belongs to --check")
	case o.fresh == "-" && topology == "-":
		return errors.New("the topology and --check cannot both come from standard input")
	}
	return nil
}

func (o *planOptions) chooseProtocol(cmd *cobra.Command, t *topologies.Topology) (plan.Protocol, error) {
	name := cmp.Or(o.protocol, t.Protocol)
	if o.forFRR() {
		name = strings.TrimPrefix(o.format, "frr-")
	}
	protocol := plan.ISIS.Within(t)
	if name == "ospf" {
		protocol = plan.OSPF.Within(t)
	}
	if cmd.Flags().Changed("max-metric") {
		if o.maxMetric < 2 || o.maxMetric > protocol.MaxMetric {
			return protocol, fmt.Errorf("--max-metric is from 2 to %d for %s, not %d",
				protocol.MaxMetric, protocol.Name, o.maxMetric)
		}
		protocol.MaxMetric = o.maxMetric
	}
	return protocol, nil
}
