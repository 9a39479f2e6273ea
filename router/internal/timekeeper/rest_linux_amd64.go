package timekeeper

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"strconv"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"microloop/internal/linux"
)

const (
	signalSetSize = 8
	// The keeper's naps double from the shortest to the longest. A stop ends them early.
	shortestNap = 20 * time.Microsecond
	longestNap  = time.Millisecond
	// watchEvery is how often the keeper looks whether the programs will ever come to rest.
	watchEvery = 100 * time.Millisecond
	// stuckLimit is how long a thread may sleep in a call that is not known to be a wait.
	stuckLimit = 30 * time.Second
)

func (t *tracer) Settle() error {
	watch := watchdog{next: linux.Now() + watchEvery}
	for fruitless := 0; ; {
		// A thread that has been woken or resumed may have run at once, and stopped again.
		stopped, err := t.takeStop()
		if !stopped && err == nil {
			giveWay(fruitless)
			stopped, err = t.takeStop()
		}
		if err := cmp.Or(err, watch.look(t)); err != nil {
			return err
		}
		if stopped {
			fruitless = 0
			continue
		}
		atRest, err := t.atRest(&watch)
		if atRest || err != nil {
			return err
		}
		fruitless++
	}
}

// atRest reports whether all threads wait. They are looked at one after another, which proves nothing
// unless none has run in the meantime.
func (t *tracer) atRest(watch *watchdog) (bool, error) {
	var room [8]time.Duration
	before := room[:0]
	for _, p := range t.processes {
		before = append(before, p.processorTime())
	}
	busy, err := t.firstBusy(before)
	if busy != nil || err != nil {
		watch.busy = busy
		return false, err
	}
	// A thread that is stopped shows its call as one that waits does.
	if stopped, err := t.takeStop(); stopped || err != nil {
		return false, err
	}
	for i, p := range t.processes {
		if p.processorTime() != before[i] {
			return false, nil
		}
	}
	for i, p := range t.processes {
		p.atRest = before[i]
	}
	return true, nil
}

// giveWay lets the programs run, for longer the more often they have been found busy.
func giveWay(fruitless int) {
	// A thread that only has to fall asleep needs no more than this.
	if fruitless == 0 {
		_, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0)
		return
	}
	nap := unix.NsecToTimespec(int64(min(longestNap, shortestNap<<min(fruitless-1, 10))))
	var children unix.Sigset_t
	children.Val[0] = 1 << (unix.SIGCHLD - 1)
	// A signal that nothing handles is delivered only while it is blocked. One that is missed costs a nap.
	_ = unix.PthreadSigmask(unix.SIG_BLOCK, &children, nil)
	_, _, _ = unix.RawSyscall6(unix.SYS_RT_SIGTIMEDWAIT,
		uintptr(unsafe.Pointer(&children)), 0, uintptr(unsafe.Pointer(&nap)), signalSetSize, 0, 0)
	_ = unix.PthreadSigmask(unix.SIG_UNBLOCK, &children, nil)
}

// firstBusy returns a thread that does not wait, or nil. It is given the processor time of each process.
func (t *tracer) firstBusy(spent []time.Duration) (*thread, error) {
	// The process that came last is the likeliest to be at work.
	for i := len(t.processes) - 1; i >= 0; i-- {
		p := t.processes[i]
		hasRun := spent[i] != p.atRest
		for _, th := range t.threads {
			if th.process != p || th.isHeld() {
				continue
			}
			waits, err := t.waits(th, hasRun)
			if errors.Is(err, unix.EPERM) || errors.Is(err, unix.EACCES) {
				return nil, unsteppable("%s has given up root, and the lab may not look at it: %w", p.name, err)
			}
			if !waits {
				return th, nil
			}
		}
	}
	return nil, nil
}

// waits reports whether a thread sleeps until another thread, or the keeper, does something.
func (t *tracer) waits(th *thread, hasRun bool) (bool, error) {
	line, err := t.readProc(th.callFile)
	if err != nil || bytes.HasPrefix(line, []byte("running")) {
		return false, err
	}
	if !hasRun {
		return true, nil
	}
	number, descriptor := parseCall(line)
	state, err := t.stateOf(th)
	// Any other sleep, such as one for the lock on the routes or for a disk, ends by itself.
	switch {
	case err != nil || state != 'S':
		return state == 'Z', err
	case pureWaits[number]:
		th.blocked = nil
		return true, nil
	case transfers[number] != 0:
		return t.waitsOn(th, number, descriptor)
	}
	return false, nil
}

// pureWaits are the calls in which a thread can only be waiting for another.
var pureWaits = map[int64]bool{
	unix.SYS_POLL: true, unix.SYS_PPOLL: true, unix.SYS_SELECT: true, unix.SYS_PSELECT6: true,
	unix.SYS_EPOLL_WAIT: true, unix.SYS_EPOLL_PWAIT: true, unix.SYS_EPOLL_PWAIT2: true,
	unix.SYS_FUTEX: true, unix.SYS_FUTEX_WAITV: true, unix.SYS_FLOCK: true, unix.SYS_SEMOP: true,
	unix.SYS_PAUSE: true, unix.SYS_RT_SIGSUSPEND: true, unix.SYS_RT_SIGTIMEDWAIT: true,
	unix.SYS_WAIT4: true, unix.SYS_WAITID: true, unix.SYS_FUTEX_WAIT: true, unix.SYS_SEMTIMEDOP: true,
	unix.SYS_MQ_TIMEDSEND: true, unix.SYS_MQ_TIMEDRECEIVE: true, unix.SYS_MSGRCV: true,
}

// transfers are waits unless their descriptor is a file. Each has the socket option that would limit it.
var transfers = map[int64]int{
	unix.SYS_READ: unix.SO_RCVTIMEO, unix.SYS_READV: unix.SO_RCVTIMEO, unix.SYS_RECVFROM: unix.SO_RCVTIMEO,
	unix.SYS_RECVMSG: unix.SO_RCVTIMEO, unix.SYS_RECVMMSG: unix.SO_RCVTIMEO,
	unix.SYS_ACCEPT: unix.SO_RCVTIMEO, unix.SYS_ACCEPT4: unix.SO_RCVTIMEO,
	unix.SYS_WRITE: unix.SO_SNDTIMEO, unix.SYS_WRITEV: unix.SO_SNDTIMEO, unix.SYS_SENDTO: unix.SO_SNDTIMEO,
	unix.SYS_SENDMSG: unix.SO_SNDTIMEO, unix.SYS_SENDMMSG: unix.SO_SNDTIMEO, unix.SYS_CONNECT: unix.SO_SNDTIMEO,
}

func (t *tracer) waitsOn(th *thread, number int64, descriptor uint64) (bool, error) {
	fd, err := th.borrow(descriptor)
	if err != nil {
		return false, err
	}
	defer unix.Close(fd)
	var file unix.Statx_t
	// A file on FUSE must not be asked for its attributes while it is being read.
	if err := unix.Statx(fd, "", unix.AT_EMPTY_PATH|unix.AT_STATX_DONT_SYNC, unix.STATX_TYPE, &file); err != nil {
		return false, err
	}
	var system unix.Statfs_t
	kind := file.Mode & unix.S_IFMT
	if kind == unix.S_IFREG {
		// Newer kernels call an eventfd or a timerfd a regular file.
		th.blocked = nil
		err := unix.Fstatfs(fd, &system)
		return system.Type == unix.ANON_INODE_FS_MAGIC, err
	}
	if kind == unix.S_IFSOCK && th.looksUpPath(number, fd) {
		return false, nil
	}
	if kind == unix.S_IFSOCK && t.socketTimeouts {
		return true, t.noteSocketWait(th, fd, transfers[number])
	}
	th.blocked = nil
	return true, nil
}

// looksUpPath reports whether a call on a socket sleeps for a file system. On FUSE that looks like any other wait.
func (th *thread) looksUpPath(number int64, socket int) bool {
	if number != unix.SYS_CONNECT {
		return false
	}
	domain, err := unix.GetsockoptInt(socket, unix.SOL_SOCKET, unix.SO_DOMAIN)
	if err != nil || domain != unix.AF_UNIX {
		return false
	}
	sleepsIn, _ := os.ReadFile(th.ownPath("wchan"))
	return string(sleepsIn) != "unix_wait_for_peer"
}

func (t *tracer) readProc(fd int) ([]byte, error) {
	n, err := linux.ReadAt(fd, t.buffer[:], 0)
	return t.buffer[:n], err
}

// parseCall reads the number and the first argument from a line of /proc/PID/syscall.
func parseCall(line []byte) (number int64, first uint64) {
	word, rest, _ := bytes.Cut(line, []byte(" "))
	number, _ = strconv.ParseInt(string(word), 10, 64)
	word, _, _ = bytes.Cut(rest, []byte(" "))
	first, _ = strconv.ParseUint(string(word), 0, 64)
	return number, first
}

// stateOf returns the letter that follows the name in /proc/PID/stat.
func (t *tracer) stateOf(th *thread) (byte, error) {
	line, err := t.readProc(th.stateFile)
	place := bytes.LastIndexByte(line, ')') + 2
	if err != nil || place >= len(line) {
		return 0, err
	}
	return line[place], nil
}

// watchdog ends a wait for programs that will never come to rest.
type watchdog struct {
	// next is when to look again, and stuckSince when the programs were last seen to compute.
	next, stuckSince time.Duration
	spent            time.Duration
	busy             *thread
}

func (w *watchdog) look(t *tracer) error {
	now := linux.Now()
	if now < w.next {
		return nil
	}
	w.next = now + watchEvery
	var spent, most time.Duration
	var busiest string
	for _, p := range t.processes {
		own := p.processorTime() - p.atRest
		spent += own
		if own > most {
			most = own
			busiest = p.name
		}
	}
	if spent != w.spent || w.stuckSince == 0 {
		w.spent = spent
		w.stuckSince = now
	}
	switch {
	case most > t.SpinLimit:
		return unsteppable("%s spins: it has computed for %v without waiting, and the stepped clock "+
			"stands still while it does", busiest, t.SpinLimit)
	case now-w.stuckSince > stuckLimit && w.busy != nil:
		line, _ := t.readProc(w.busy.callFile)
		number, _ := parseCall(line)
		return w.busy.unhandled(fmt.Sprint("a wait in system call ", number))
	}
	return nil
}
