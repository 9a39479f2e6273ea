package kernel

import (
	"errors"
	"os"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"microloop/internal/routing"
)

// Waiter sleeps until a descriptor is readable or a deadline has come. Go's own timers are only good
// to a millisecond, and a blocking poll would keep the runtime's monitor thread busy.
type Waiter struct {
	epoll, timer int
	// parked is the epoll descriptor inside Go's poller.
	parked   syscall.RawConn
	deadline time.Duration
	events   [8]unix.EpollEvent
	ready    int
	// InPlace has Wait sleep in its own thread for as long as Go lets it, which spares the scheduler. A goroutine
	// that is tied to its thread would otherwise need a second thread to wake it.
	InPlace bool
}

// NewWaiter returns a waiter that watches nothing yet.
func NewWaiter() (*Waiter, error) {
	epoll, epollErr := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	timer, timerErr := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_CLOEXEC|unix.TFD_NONBLOCK)
	if err := errors.Join(epollErr, timerErr, unix.SetNonblock(epoll, true)); err != nil {
		return nil, err
	}
	parked, err := os.NewFile(uintptr(epoll), "epoll").SyscallConn()
	w := &Waiter{epoll: epoll, timer: timer, parked: parked, deadline: routing.Never}
	return w, errors.Join(err, w.Watch(timer))
}

// Watch adds a descriptor.
func (w *Waiter) Watch(fd int) error {
	return unix.EpollCtl(w.epoll, unix.EPOLL_CTL_ADD, fd, &unix.EpollEvent{Events: unix.EPOLLIN, Fd: int32(fd)})
}

// Wait sleeps no longer than until a time on the monotonic clock.
func (w *Waiter) Wait(deadline time.Duration) error {
	if deadline != w.deadline {
		var setting unix.ItimerSpec
		w.deadline = deadline
		if deadline != routing.Never {
			setting.Value = unix.NsecToTimespec(max(1, int64(deadline)))
		}
		_, _, errno := unix.RawSyscall6(unix.SYS_TIMERFD_SETTIME, uintptr(w.timer), unix.TFD_TIMER_ABSTIME,
			uintptr(unsafe.Pointer(&setting)), 0, 0, 0)
		if errno != 0 {
			return errno
		}
	}
	const forEver = -1
	// Go's monitor interrupts such a sleep whenever it is awake, and goes to sleep itself once we have parked.
	if w.InPlace && w.poll(forEver) == 0 {
		return nil
	}
	return w.parked.Read(func(uintptr) bool { return w.poll(0) != 0 || w.ready > 0 })
}

func (w *Waiter) poll(milliseconds int) unix.Errno {
	n, _, errno := unix.RawSyscall6(unix.SYS_EPOLL_PWAIT, uintptr(w.epoll),
		uintptr(unsafe.Pointer(&w.events)), uintptr(len(w.events)), uintptr(milliseconds), 0, 0)
	w.ready = int(n)
	if errno != 0 {
		w.ready = 0
	}
	return errno
}

// Ready reports whether the last Wait found a descriptor readable.
func (w *Waiter) Ready(fd int) bool {
	for _, event := range w.events[:w.ready] {
		if int(event.Fd) == fd {
			return true
		}
	}
	return false
}
