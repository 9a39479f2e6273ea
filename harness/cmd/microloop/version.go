package main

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
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "microloop %s %s/%s %s\n", study.Version(), runtime.GOOS, runtime.GOARCH, runtime.Version())
			return err
		},
	}
}
