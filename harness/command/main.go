// Package command is the program microloop, for a module that builds it with modes of its own.
package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"microloop/harness/internal/study"
	"microloop/internal/bug"
	"microloop/internal/yamlfile"
)

// The exit statuses.
const (
	exitExpectation = 1
	exitBadInput    = 2
	exitLab         = 3
	// exitSignal plus the number of a signal is the status after it, as in a shell.
	exitSignal = 128
)

// statusError carries an exit status. Any other error is bad input.
type statusError struct {
	status int
	error
}

func (e statusError) Unwrap() error { return e.error }

// passedStatus is that of a command of the user's, which has spoken for itself.
type passedStatus int

func (s passedStatus) Error() string { return fmt.Sprint("exit status ", int(s)) }

// Main runs the command line, and exits.
func Main() {
	// What Go cannot recover from, such as a stack overflow, then ends with SIGABRT and not with status 2.
	debug.SetTraceback("crash")
	bug.Main("microloop", func() { os.Exit(execute()) })
}

func execute() int {
	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	cancelOnSignal(cancel)
	err := study.Guard(func() error { return runRoot(ctx) })
	if err == nil {
		return 0
	}
	if passed, ok := errors.AsType[passedStatus](err); ok {
		return int(passed)
	}
	fmt.Fprintln(os.Stderr, "microloop:", printableLines(yamlfile.NameOddSpace(err).Error()))
	if bug.In(err) != nil {
		return bug.ExitStatus
	}
	if stopped, ok := errors.AsType[statusError](context.Cause(ctx)); ok {
		return stopped.status
	}
	if withStatus, ok := errors.AsType[statusError](err); ok {
		return withStatus.status
	}
	return exitBadInput
}

// runRoot runs the command line. The report of a bug begins with the name of the subcommand.
func runRoot(ctx context.Context) error {
	root := rootCommand()
	output := &watchedWriter{file: os.Stdout}
	root.SetOut(output)
	running, _, _ := root.Find(os.Args[1:]) // it is the root if there is no such subcommand
	err := bug.During(running.Name(), func() error { return root.ExecuteContext(ctx) })
	if cause := context.Cause(ctx); bug.In(err) == nil && bug.In(cause) != nil {
		return cause
	}
	if err == nil && output.failure != nil {
		return statusError{exitLab, fmt.Errorf("the output is incomplete: %w", output.failure)}
	}
	return err
}

// watchedWriter keeps its first failure, so that no command need check each line that it prints.
type watchedWriter struct {
	file    *os.File
	failure error
}

func (w *watchedWriter) Write(b []byte) (int, error) {
	n, err := w.file.Write(b)
	w.failure = cmp.Or(w.failure, err)
	return n, err
}

// Fd lets a table learn the width of the terminal.
func (w *watchedWriter) Fd() uintptr { return w.file.Fd() }

// tidying is held by a command while it has something to take down after a signal, such as a lab.
var tidying sync.Mutex

// cancelOnSignal cancels the command at Ctrl-C or SIGTERM, and ends the process if the command
// then lingers with nothing to take down. A second signal ends it at once.
func cancelOnSignal(cancel context.CancelCauseFunc) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	bug.Go(func() error {
		number, _ := (<-signals).(syscall.Signal)
		// Programs such as timeout deliver one signal twice.
		bug.After(time.Second/2, func() error {
			signal.Stop(signals)
			return nil
		}, cancel)
		stopped := statusError{exitSignal + int(number), errors.New("interrupted")}
		cancel(stopped)
		tidying.Lock()
		time.Sleep(time.Second)
		fmt.Fprintln(os.Stderr, "microloop:", stopped)
		os.Exit(stopped.status)
		return nil
	}, cancel)
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "microloop",
		Short:         "Measure transient forwarding loops, and the mechanisms that prevent them",
		Version:       study.Version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
	})
	root.AddCommand(
		runCommand(),
		searchCommand(),
		upCommand(),
		eventCommand(),
		execCommand(),
		analyzeCommand(),
		coverageCommand(),
		planCommand(),
		topologyCommand(),
		daemonCommand(),
		reportCommand(),
		compareCommand(),
		submitCommand(),
		versionCommand(),
		doctorCommand(),
		cleanCommand(),
		janitorCommand(),
	)
	root.AddCommand(helpTopics()...)
	root.SetHelpFunc(printHelp)
	return root
}
