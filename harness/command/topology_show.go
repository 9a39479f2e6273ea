package command

import (
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/cycles"
	"microloop/internal/display"
	"microloop/internal/spf"
	"microloop/internal/suggest"
	"microloop/topologies"
)

func showTopologyCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "show TOPOLOGY", Short: "Show a topology as it is understood", Args: oneTopology}
	opts := addTopologyFlags(cmd)
	format := cmd.Flags().String("format", "table", "table, yaml or json")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := suggest.OneOf("--format", *format, "table", "yaml", "json"); err != nil {
			return err
		}
		debug.SetMemoryLimit(showingMemory)
		t, err := topologies.Load(args[0], *opts)
		if err != nil {
			return err
		}
		if *format == "table" {
			return display.Show(cmd.OutOrStdout(), func(w io.Writer) error { return showTopology(w, t) })
		}
		return writeTopology(cmd.OutOrStdout(), t, *format)
	}
	return cmd
}

// showingMemory is a soft limit. The largest network and its table are half a gigabyte together, and with their
// garbage would pass a whole one.
const showingMemory = 850e6

func showTopology(w io.Writer, t *topologies.Topology) error {
	links := t.Links
	if firstOfLAN := slices.IndexFunc(links, func(l topologies.Link) bool { return l.LAN != "" }); firstOfLAN >= 0 {
		links = links[:firstOfLAN]
	}
	lans := lansOf(t)
	counts := fmt.Sprintf("%d routers, %d links", len(t.Routers), len(links))
	if len(lans) == 1 {
		counts += ", 1 LAN"
	} else if len(lans) > 1 {
		counts += fmt.Sprintf(", %d LANs", len(lans))
	}
	fmt.Fprintf(w, "%s: %s, %s\n", printable(t.Name), counts, connectedness(t))
	for _, fact := range factsOf(t) {
		fmt.Fprintln(w, printable(fact))
	}
	if err := showLinks(w, t, links); err != nil {
		return err
	}
	if err := showLANs(w, t, lans); err != nil {
		return err
	}
	return showDestinations(w, t)
}

// factsOf returns a line for each thing that is known of the whole network.
func factsOf(t *topologies.Topology) (facts []string) {
	add := func(label string, values ...string) {
		if strings.Join(values, "") != "" {
			facts = append(facts, label+": "+strings.Join(values, ", "))
		}
	}
	var overloaded, borders []string
	for _, r := range t.Routers {
		if r.Overloaded {
			overloaded = append(overloaded, r.Name)
		}
		if r.Border {
			borders = append(borders, r.Name)
		}
	}
	add("area", t.Area)
	add("family", t.Family)
	if t.MaxMetric != 0 {
		add("greatest metric", fmt.Sprint(t.MaxMetric))
	}
	add("overloaded routers", overloaded...)
	add("border routers", borders...)
	if t.AllPrefixes {
		add("prefixes", "each is one router's own, or is among the destinations")
	}
	return facts
}

func showLinks(w io.Writer, t *topologies.Topology, links []topologies.Link) error {
	if len(links) == 0 {
		return nil
	}
	rows := make([][]string, len(links))
	nth := parallelNumbers(t)
	hasEnds := slices.ContainsFunc(links, func(l topologies.Link) bool {
		return l.FromInterface+l.ToInterface+l.FromAddress+l.ToAddress != ""
	})
	hasOthers := slices.ContainsFunc(links, func(l topologies.Link) bool { return l.AlsoIn != nil })
	for k, l := range links {
		rows[k] = []string{
			t.Routers[l.From].Name, withNth(t.Routers[l.To].Name, nth[k]),
			fmt.Sprint(l.Metric), fmt.Sprint(l.ReverseMetric), l.Delay.String(), l.Name, strings.Join(l.SRLG, ", "),
		}
		if hasEnds {
			rows[k] = append(rows[k], describeEnd(l.FromInterface, l.FromAddress))
			rows[k] = append(rows[k], describeEnd(l.ToInterface, l.ToAddress))
		}
		if hasOthers {
			rows[k] = append(rows[k], strings.Join(l.AlsoIn, ", "))
		}
	}
	header := []string{"from", "to", "metric", "reverse", "delay", "name", "srlg"}
	if hasEnds {
		header = append(header, "from interface", "to interface")
	}
	if hasOthers {
		header = append(header, "also in")
	}
	return printGrid(w, "llrrrlllll"[:len(header)], header, rows)
}

func describeEnd(name, address string) string { return strings.TrimSpace(name + " " + address) }

func connectedness(t *topologies.Topology) string {
	g := scenario.Intact(t).Graph()
	parts := 0
	neighbours := func(into []spf.Router, r spf.Router) []spf.Router {
		for _, a := range g.Out(r) {
			into = append(into, a.To)
		}
		return into
	}
	finder := cycles.Finder[spf.Router]{Next: neighbours, Found: func([]spf.Router) { parts++ }}
	for r := range spf.ByRouter(t.Routers) {
		finder.Of(r)
	}
	if parts == 1 {
		return "connected"
	}
	return fmt.Sprintf("in %d separate parts", parts)
}

// parallelNumbers returns for each link the N of its nth:N in an event, or 0 if it needs none.
func parallelNumbers(t *topologies.Topology) []int {
	between := map[[2]int][]int{}
	for k, l := range t.Links {
		ends := [2]int{min(l.From, l.To), max(l.From, l.To)}
		between[ends] = append(between[ends], k)
	}
	numbers := make([]int, len(t.Links))
	for _, links := range between {
		for i, k := range links {
			if len(links) > 1 {
				numbers[k] = i + 1
			}
		}
	}
	return numbers
}

func withNth(name string, nth int) string {
	if nth == 0 {
		return name
	}
	return name + " nth:" + strconv.Itoa(nth)
}
