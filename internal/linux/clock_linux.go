package linux

import (
	"time"

	"golang.org/x/sys/unix"
)

// started ties Go's monotonic clock, which is quick to read, to the kernel's, which all processes share.
var started, startedAt = calibrate(unix.CLOCK_MONOTONIC)

// calibrate reads a kernel clock and Go's at one instant. It keeps the tightest of several tries,
// since the process can be interrupted between the two.
func calibrate(clock int32) (at time.Time, reading time.Duration) {
	tightest := time.Hour
	for range 8 {
		var ts unix.Timespec
		before := time.Now()
		_ = unix.ClockGettime(clock, &ts) // cannot fail for these clocks
		if gap := time.Since(before); gap < tightest {
			tightest, at, reading = gap, before.Add(gap/2), time.Duration(ts.Nano())
		}
	}
	return at, reading
}

// Now returns the time on CLOCK_MONOTONIC.
func Now() time.Duration { return startedAt + time.Since(started) }

// WallOffset returns what to subtract from a packet's timestamp to get it on the clock of Now.
func WallOffset() time.Duration {
	at, wall := calibrate(unix.CLOCK_REALTIME)
	return wall - startedAt - at.Sub(started)
}

// Hurry asks for short time slices and exact timers for the calling thread. Linux 6.12 and later
// then run it promptly when it wakes, with no privilege; older kernels ignore the wish.
func Hurry() {
	if attributes, err := unix.SchedGetAttr(0, 0); err == nil {
		attributes.Runtime = uint64(100 * time.Microsecond)
		_ = unix.SchedSetAttr(0, attributes, 0)
	}
	_ = unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0)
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
