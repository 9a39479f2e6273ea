package command

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"golang.org/x/text/unicode/norm"

	"microloop/harness/internal/advice/coverage"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/display"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/internal/suggest"
	"microloop/topologies"
)

type coverageOptions struct {
	reading     *topologies.Options
	format      string
	router      string
	destination string
}

func coverageCommand() *cobra.Command {
	var o coverageOptions
	cmd := &cobra.Command{
		Use:   "coverage TOPOLOGY",
		Short: "Find which routes each kind of fast reroute protects",
		Long: `Find, for each router, link to a next hop and destination, which repairs protect the route against the
failure of that link. For a route without an LFA, give the inequalities that fail.`,
		Example: "  microloop coverage abilene\n  microloop coverage abilene --router CHIN --destination KSCY",
		Args:    oneTopology,
		RunE:    func(cmd *cobra.Command, args []string) error { return o.run(cmd, args[0]) },
	}
	o.reading = addTopologyFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&o.format, "format", "table", "table, csv or json")
	flags.StringVar(&o.router, "router", "", "keep only the routes of the router with this `name`")
	flags.StringVar(&o.destination, "destination", "", "keep only the routes toward the destination with this `name`")
	return cmd
}

func (o *coverageOptions) run(cmd *cobra.Command, name string) error {
	if err := suggest.OneOf("--format", o.format, "table", "csv", "json"); err != nil {
		return err
	}
	t, err := topologies.Load(name, *o.reading)
	if err != nil {
		return err
	}
	report := coverageReport{topology: t, ends: newFarEnds(t)}
	if report.router, err = optionalRouter(t, o.router); err != nil {
		return err
	}
	if report.dest, err = optionalDestination(t, o.destination); err != nil {
		return err
	}
	if report.Network, err = coverage.Of(cmd.Context(), t); err != nil {
		return err
	}
	switch o.format {
	case "csv":
		return report.printCSV(cmd.OutOrStdout())
	case "json":
		return report.printJSON(cmd.OutOrStdout())
	}
	return display.Show(cmd.OutOrStdout(), report.printTable)
}

func optionalRouter(t *topologies.Topology, name string) (spf.Router, error) {
	if name == "" {
		return spf.NoRouter, nil
	}
	r, err := event.FindRouter(t.RouterNames(), norm.NFC.String(name))
	if err != nil {
		return 0, fmt.Errorf("--router: %w", err)
	}
	return r, nil
}

// optionalDestination also finds a shared one by a prefix that is routed alike.
func optionalDestination(t *topologies.Topology, name string) (spf.Dest, error) {
	if name == "" {
		return spf.NoDest, nil
	}
	name = norm.NFC.String(name)
	names := scenario.DestNames(t)
	if dest := slices.Index(names, name); dest >= 0 {
		return spf.Dest(dest), nil
	}
	for i, dest := range t.Destinations {
		if slices.Contains(dest.Also, name) {
			return spf.Dest(len(t.Routers) + i), nil
		}
	}
	kind := "router"
	if len(t.Destinations) > 0 {
		kind = "router or destination"
	}
	return 0, fmt.Errorf("--destination: there is no %s %q%s", kind, name, suggest.Hint(name, names))
}

type coverageReport struct {
	*coverage.Network
	topology *topologies.Topology
	ends     farEnds
	// router and dest narrow the routes down, unless they are NoRouter and NoDest.
	router spf.Router
	dest   spf.Dest
}

// coveredRoute is a route with its link. Its reasons are worked out only when they are asked for.
type coveredRoute struct {
	coverage.Route
	arc spf.Arc
	why func(coverage.Route) []string
}

func (r *coverageReport) routes(yield func(coveredRoute) bool) {
	for router, links := range spf.ByRouter(r.Links) {
		if r.router != spf.NoRouter && r.router != router {
			continue
		}
		for _, link := range links {
			why := r.Reasons(link)
			for _, route := range link.Routes {
				if r.dest != spf.NoDest && r.dest != route.Dest {
					continue
				}
				if !yield(coveredRoute{Route: route, arc: link.Arc, why: why}) {
					return
				}
			}
		}
	}
}

type routerTally struct {
	Router string `json:"router"`
	coverage.Tally
}

// tallies leaves out the routers that have none of the routes.
func (r *coverageReport) tallies() (routers []routerTally, total coverage.Tally) {
	routers = make([]routerTally, len(r.Links))
	for route := range r.routes {
		routers[route.arc.From].Router = r.name(route.arc.From)
		routers[route.arc.From].Add(route.Route)
		total.Add(route.Route)
	}
	return slices.DeleteFunc(routers, func(t routerTally) bool { return t.Routes == 0 }), total
}

func (r *coverageReport) name(router spf.Router) string { return r.topology.Routers[router].Name }
