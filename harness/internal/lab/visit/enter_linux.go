package visit

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"

	"microloop/internal/bug"
)

// ofTarget returns the path of one of the visited process's entries in /proc.
func ofTarget(entry string) string { return "/proc/" + os.Getenv(pidVariable) + "/" + entry }

// Enter runs Settle as a child in the lab's PID namespace, so that the command ends with the lab. It exits as
// that does.
func Enter(command []string) error {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, unix.SIGINT, unix.SIGQUIT, unix.SIGTERM, unix.SIGHUP, unix.SIGUSR1, unix.SIGUSR2)
	self, err := os.Executable()
	if err != nil {
		return err
	}
	child := exec.Command(self, append([]string{SettleRole}, command...)...)
	child.Stdin = os.Stdin
	child.Stdout = os.Stdout
	child.Stderr = os.Stderr
	child.SysProcAttr = &syscall.SysProcAttr{Cloneflags: unix.CLONE_NEWUTS}
	// Only this thread joins the namespace, and Go starts no other from a locked one.
	runtime.LockOSThread()
	if err := join(ofTarget("ns/pid"), unix.CLONE_NEWPID); err != nil {
		return err
	}
	if err := child.Start(); err != nil {
		return err
	}
	bug.Go(func() error {
		for received := range signals {
			if !cameFromTerminal(received) {
				_ = child.Process.Signal(received) // it may have ended
			}
		}
		return nil
	}, bug.Log)
	if err := child.Wait(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		return err
	}
	const afterSignal = 128
	if status := child.ProcessState.Sys().(syscall.WaitStatus); status.Signaled() {
		os.Exit(afterSignal + int(status.Signal()))
	}
	os.Exit(child.ProcessState.ExitCode())
	return nil
}

func join(path string, kind int) error {
	namespace, err := os.Open(path)
	if err != nil {
		return err
	}
	defer namespace.Close()
	if err := unix.Setns(int(namespace.Fd()), kind); err != nil {
		return fmt.Errorf("joining %s: %w", path, err)
	}
	return nil
}

// cameFromTerminal reports whether a signal is taken to have reached the child too.
func cameFromTerminal(received os.Signal) bool {
	if received != unix.SIGINT && received != unix.SIGQUIT {
		return false
	}
	terminal, err := os.Open("/dev/tty")
	if err != nil {
		return false
	}
	defer terminal.Close()
	foreground, err := unix.IoctlGetInt(int(terminal.Fd()), unix.TIOCGPGRP)
	return err == nil && foreground == unix.Getpgrp()
}
