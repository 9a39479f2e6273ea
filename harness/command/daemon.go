package command

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"microloop/harness/internal/drivers"
	"microloop/internal/suggest"
)

func daemonCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "daemon",
		Short: "List the built-in drivers of routing daemons, or print one to edit",
		Example: `  microloop daemon list
  microloop daemon show bird-ospf >mine.yaml`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(&cobra.Command{
		Use:     "list",
		Short:   "List the built-in drivers, and say which daemons are installed",
		Example: "  microloop daemon list",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return listDrivers(cmd.OutOrStdout()) },
	}, &cobra.Command{
		Use:   "show NAME",
		Short: "Print a built-in driver's file",
		Long: `Print a built-in driver's file.
Edit a copy, and name it with --daemon to run your own configuration or build.`,
		Example:   "  microloop daemon show bird-ospf >mine.yaml",
		Args:      cobra.ExactArgs(1),
		ValidArgs: drivers.BuiltinNames(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := suggest.OneOf("the driver", args[0], drivers.BuiltinNames()...); err != nil {
				return err
			}
			_, err := io.WriteString(cmd.OutOrStdout(), drivers.Builtin().Named(args[0]).Text)
			return err
		},
	})
	return cmd
}

func listDrivers(w io.Writer) error {
	for _, d := range drivers.Builtin() {
		state := "installed"
		if d.Install.FindAll() != nil {
			state = "not installed"
		}
		if _, err := fmt.Fprintf(w, "%-10s %-22s %s\n", d.Name, d.Description, state); err != nil {
			return err
		}
	}
	return nil
}
