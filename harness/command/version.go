package command

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"microloop/harness/internal/study"
)

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version that results record",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			platform := runtime.GOOS + "/" + runtime.GOARCH
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "microloop", study.Version(), platform, runtime.Version())
			return err
		},
	}
}
