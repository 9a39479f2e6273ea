package linux

import (
	"os"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// From Linux 6.12, a thread that wakes may interrupt one with a longer time slice, and needs no
// privilege to shorten its own. So the relay comes before the routers, and they before daemons.
const (
	RelaySlice  = 100 * time.Microsecond
	RouterSlice = 400 * time.Microsecond
)

// Hurry asks for a short time slice and exact timers for the calling thread.
func Hurry(slice time.Duration) {
	setSlice(0, slice)
	_ = unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0)
}

// HasShortSlices reports whether Hurry has any effect. Older kernels give an ordinary thread no slice to read.
func HasShortSlices() bool {
	attributes, err := unix.SchedGetAttr(0, 0)
	return err == nil && attributes.Runtime > 0
}

// Relax gives a child the ordinary time slice, in place of the one that it inherited.
func Relax(pid int) { setSlice(pid, 0) }

// setSlice is only a wish, which older kernels ignore.
func setSlice(pid int, slice time.Duration) {
	if attributes, err := unix.SchedGetAttr(pid, 0); err == nil {
		attributes.Runtime = uint64(slice)
		_ = unix.SchedSetAttr(pid, attributes, 0)
	}
}

// Yield lowers the process's priority. The fabric does a part of every router's work, and with an
// equal share of the processors would fall behind them all.
func Yield() {
	const nice = 15
	// Priority belongs to threads, and these are a process group of their own.
	if unix.Setpgid(0, 0) == nil {
		_ = unix.Setpriority(unix.PRIO_PGRP, 0, nice) // refused only if it is lower already
	}
}

// KeepToShare confines the process, and the children that it starts from now on, to one of some equal shares of
// its processors. It returns how many that has. With more shares than processors it does nothing, and returns 0.
func KeepToShare(share, shares int) (int, error) {
	var allowed, own unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil || shares > allowed.Count() {
		return 0, err
	}
	for cpu, seen := 0, 0; seen < allowed.Count(); cpu++ {
		if !allowed.IsSet(cpu) {
			continue
		}
		if seen*shares/allowed.Count() == share {
			own.Set(cpu)
		}
		seen++
	}
	threads, err := os.ReadDir("/proc/self/task")
	for _, thread := range threads {
		// The names in /proc are the host's, so each thread is found by its own status.
		if id, found := ownID(thread.Name()); found {
			_ = unix.SchedSetaffinity(id, &own) // it may have ended
		}
	}
	return own.Count(), err
}

// ownID returns the number that one of this process's threads has in its PID namespace.
func ownID(thread string) (id int, found bool) {
	status, _ := os.ReadFile("/proc/self/task/" + thread + "/status")
	_, rest, _ := strings.Cut(string(status), "\nNSpid:")
	line, _, _ := strings.Cut(rest, "\n")
	ids := strings.Fields(line)
	if len(ids) == 0 {
		return 0, false
	}
	id, err := strconv.Atoi(ids[len(ids)-1])
	return id, err == nil
}
