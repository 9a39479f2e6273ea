// Microloop measures transient forwarding loops in link-state networks.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// The exit statuses.
const (
	exitExpectation = 1
	exitBadInput    = 2
	exitLab         = 3
)

// statusError carries an exit status. Any other error is bad input.
type statusError struct {
	status int
	error
}

func (e statusError) Unwrap() error { return e.error }

func main() { os.Exit(execute()) }

func execute() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	err := rootCommand().ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintln(os.Stderr, "microloop:", err)
	if withStatus, ok := errors.AsType[statusError](err); ok {
		return withStatus.status
	}
	return exitBadInput
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "microloop",
		Short:         "Measure transient forwarding loops, and the mechanisms that prevent them",
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand()
	return root
}
