package command

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"microloop/internal/suggest"
	"microloop/topologies"
)

// generatorKeys shows each generator with the defaults of its own keys.
var generatorKeys = []struct{ kind, keys, about string }{
	{"ring", "routers=8", "a ring"},
	{"grid", "rows=4,columns=4", "a rectangular mesh"},
	{"fat-tree", "k=4", "three tiers of k-port switches"},
	{"random", "routers=20,links=40", "connected, with metrics 1..5"},
	{"isp", "routers=100,pops=8", "points of presence on a core, with metrics from distance"},
}

func topologyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "topology",
		Short: "List, show, convert and generate networks",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	list := &cobra.Command{
		Use:   "list",
		Short: "List the built-in networks and the generators",
		Args:  cobra.NoArgs,
		RunE:  listTopologies,
	}
	cmd.AddCommand(list, showTopologyCommand(), convertTopologyCommand(), generateTopologyCommand())
	return cmd
}

func listTopologies(cmd *cobra.Command, _ []string) error {
	var rows [][]string
	add := func(name, about string) error {
		t, err := topologies.Load(name, topologies.Options{})
		if err == nil {
			rows = append(rows, []string{name, strconv.Itoa(len(t.Routers)), strconv.Itoa(len(t.Links)), about})
		}
		return err
	}
	for _, name := range topologies.Builtin() {
		if err := add(name, "built in"); err != nil {
			return err
		}
	}
	for _, g := range generatorKeys {
		if err := add(g.kind+":"+g.keys, "generated: "+g.about); err != nil {
			return err
		}
	}
	return printGrid(cmd.OutOrStdout(), "lrrl", []string{"name", "routers", "links", "kind"}, rows)
}

func convertTopologyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "convert TOPOLOGY",
		Short:   "Write any topology in Microloop's own form",
		Example: "  microloop topology convert Geant2012.graphml --metrics distance --out geant.yaml",
		Args:    oneTopology,
	}
	opts := addTopologyFlags(cmd)
	save := addTopologyOutput(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error { return save(args[0], *opts) }
	return cmd
}

func generateTopologyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate KIND [KEY=VALUE]...",
		Short: "Write a generated network",
		Long: "Write a generated network. KIND is ring, grid, fat-tree, random or isp; " +
			"`microloop topology list` shows\n" +
			"the main keys of each. All take seed, and isp takes links. " +
			"All but isp take metrics (a number or a range),\n" +
			"asymmetric and delay. Any command takes KIND:KEY=VALUE,... in place of a file.",
		Example: "  microloop topology generate random routers=20 links=42 metrics=1..5 seed=7",
	}
	save := addTopologyOutput(cmd)
	seed := cmd.Flags().Int("seed", 1, "the same as seed=N")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var kinds []string
		for _, g := range generatorKeys {
			kinds = append(kinds, g.kind)
		}
		if len(args) == 0 {
			return fmt.Errorf("name a kind of network: %s", strings.Join(kinds, ", "))
		}
		kind, own, _ := strings.Cut(args[0], ":")
		if !slices.Contains(kinds, kind) {
			return fmt.Errorf("there is no generator %q%s", kind, suggest.Hint(kind, kinds))
		}
		settings := append([]string{own}, args[1:]...)
		if cmd.Flags().Changed("seed") {
			settings = append(settings, fmt.Sprintf("seed=%d", *seed))
		}
		return save(kind+":"+strings.TrimPrefix(strings.Join(settings, ","), ","), topologies.Options{})
	}
	return cmd
}

// addTopologyOutput returns a function that loads a topology and writes it as the flags say.
func addTopologyOutput(cmd *cobra.Command) func(string, topologies.Options) error {
	format := cmd.Flags().String("format", "", "yaml or json (default yaml, or json if --out ends in .json)")
	out := cmd.Flags().String("out", "", "write to this new file, not to standard output")
	return func(name string, opts topologies.Options) error {
		if *format == "" {
			*format = "yaml"
			if strings.EqualFold(filepath.Ext(*out), ".json") {
				*format = "json"
			}
		}
		if err := suggest.OneOf("--format", *format, "yaml", "json"); err != nil {
			return err
		}
		t, err := topologies.Load(name, opts)
		if err != nil {
			return err
		}
		if *out == "" {
			return writeTopology(cmd.OutOrStdout(), t, *format)
		}
		return writeNewFile(*out, func(w io.Writer) error { return writeTopology(w, t, *format) })
	}
}

func writeTopology(w io.Writer, t *topologies.Topology, format string) error {
	if format == "json" {
		return printIndented(w, t)
	}
	data, err := t.MarshalYAML()
	if err == nil {
		_, err = w.Write(data)
	}
	return err
}

// writeNewFile never replaces a file, which might be the source, and leaves no part of one behind.
func writeNewFile(path string, write func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already; remove it, or choose another --out", path)
	} else if err != nil {
		return err
	}
	if err = errors.Join(write(f), f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
