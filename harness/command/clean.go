package command

import (
	"fmt"

	"github.com/spf13/cobra"

	"microloop/harness/internal/lab/docker"
)

func cleanCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "clean",
		Short: "Remove the containers and images that no run is using",
		Long: `Remove the containers of labs whose run has ended, and the router images that no lab uses.
Only what carries the label "microloop" is touched. The netns runtime leaves nothing to remove.`,
		Example: "  microloop clean",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			engine, err := docker.Connect(cmd.Context())
			if err != nil {
				return statusError{exitLab, err}
			}
			defer engine.Close()
			cleaned, err := engine.Clean(cmd.Context())
			fmt.Fprintf(cmd.OutOrStdout(), "containers removed: %d\nimages removed: %d\nlabs still running: %d\n",
				cleaned.Containers, cleaned.Images, cleaned.LiveLabs)
			if err != nil {
				return statusError{exitLab, err}
			}
			return nil
		},
	}
}

func janitorCommand() *cobra.Command {
	return &cobra.Command{
		Use:    docker.JanitorCommand + " LAB",
		Short:  "Remove a lab once standard input closes; a run starts this by itself",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return docker.Watch(cmd.Context(), cmd.InOrStdin(), args[0])
		},
	}
}
