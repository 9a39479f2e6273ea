package command

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"microloop/harness/internal/lab/docker"
	"microloop/harness/internal/lab/visit"
	"microloop/harness/internal/runtimes"
)

func execCommand() *cobra.Command {
	var inHost bool
	cmd := &cobra.Command{
		Use:   "exec [--host] ROUTER [-- COMMAND...]",
		Short: "Run a command or a shell in a router of the lab that is up, or in its host",
		Long: `Run a command in a router of the lab that "microloop up" has started, or in the host behind it.
Without a command, run a shell.

Inside the lab, a router's name stands for its host's address, and router.NAME for its own.
The exit status is the command's, or 127 if there is no such program.`,
		Example: `  microloop exec --host STTL -- ping NYCM
  microloop exec KSCY -- tcpdump -n -i eth0 icmp
  microloop exec KSCY`,
	}
	lab := addLabName(cmd)
	cmd.Flags().BoolVar(&inHost, "host", false, "run it in the router's host")
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		return fmt.Errorf("%w; put -- before the command, as in `microloop exec KSCY -- ping -c 1 NYCM`", err)
	})
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return errors.New("name a router, as in `microloop exec KSCY -- ip route`")
		}
		command := args[1:]
		request := labRequest{Router: args[0], InHost: inHost, Program: experimentIn(command)}
		answer, err := askLab(cmd.Context(), *lab, request)
		if err != nil {
			return err
		}
		return pay(answer.Visit, command)
	}
	return cmd
}

// pay runs the command of a visit.
func pay(v runtimes.Visit, command []string) error {
	// An ordinary user's PATH lacks these, which have tools such as tcpdump.
	path := strings.Join(append(v.Path, "/usr/local/sbin", "/usr/sbin", "/sbin"), ":")
	variables := []string{visit.NameVariable + "=" + v.Name, visit.PathVariable + "=" + path}
	if v.Container == "" {
		return statusError{exitLab, visit.Start(v.Node[0], v.PID, v.Names, variables, command)}
	}
	// The command decides what a signal means.
	signal.Reset()
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	status, err := docker.Exec(v.Entrance, variables, command, signals)
	switch {
	case err != nil:
		return statusError{exitLab, err}
	case status == visit.NotFound && v.Bare:
		return statusError{status, errors.New("this lab has no tools; start it with --image, or with --runtime netns")}
	}
	return passedStatus(status)
}
