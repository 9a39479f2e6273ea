package timekeeper

import (
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/sys/unix"
)

// transcripts has what some cases of the C program print: the time in seconds, a label, and a result.
type transcripts map[string][]string

func (want transcripts) check(t *testing.T) {
	t.Helper()
	for _, name := range slices.Sorted(maps.Keys(want)) {
		t.Run(name, func(t *testing.T) { assert.Equal(t, want[name], linesOf(t, inC(t, name))) })
	}
}

func TestWaitsEndJustAfterTheirDeadlines(t *testing.T) {
	transcripts{
		"poll": {
			"0.000000000 poll 0",
			"1.500001000 poll 0",
			"1.700002000 poll 1",
		},
		"ppoll": {
			"1.000001007 ppoll 0",
			"1.200002007 ppoll 1",
			"1.200002007 left 799999000",
		},
		"select": {
			"1.500001000 select 0",
			"1.500001000 in set 0",
			"1.500001000 left 0",
			"1.700002000 select 1",
			"1.700002000 in set 1",
			"1.700002000 left 1299999",
		},
		"pselect": {
			"1.500001000 select 0",
			"1.500001000 in set 0",
			"1.500001000 left 0",
			"1.700002000 select 1",
			"1.700002000 in set 1",
			"1.700002000 left 1299999000",
		},
		"epoll": {
			"0.100001000 epoll_wait 0",
			"0.200002000 epoll_pwait 0",
			"0.200003500 epoll_pwait2 0",
			"0.300004500 epoll_wait 1",
		},
		"futex": {
			"0.100001000 relative ETIMEDOUT",
			"0.100001000 changed EAGAIN",
			"1.000001000 condition ETIMEDOUT",
			"2.000001000 semaphore ETIMEDOUT",
			"2.000002000 past ETIMEDOUT",
			"2.100003000 posted 0",
		},
		"sigtimedwait": {
			"0.100001000 sigtimedwait EAGAIN",
			"0.200002000 sigtimedwait 10",
		},
		"sleep": {
			"0.100001000 nanosleep 0",
			"0.200002000 relative 0",
			"3600.000001000 absolute 0",
		},
		"sleep_again": {
			"1.000001000 nanosleep 0",
			"2.000002000 nanosleep 0",
			"3.000003000 nanosleep 0",
		},
		"bad_arguments": {
			"0.000000000 fraction EINVAL",
			"0.000000000 negative EINVAL",
			"0.000000000 address EFAULT",
			"0.000000000 descriptor EBADF",
			"0.000000000 no timerfd EINVAL",
			"0.000000000 no timer EINVAL",
		},
	}.check(t)
}

func TestOnlyAHandledSignalCutsAWaitShort(t *testing.T) {
	transcripts{
		"handled_signal": {
			"0.300001000 nanosleep EINTR",
			"0.300001000 left 699999000",
			"0.600002000 poll EINTR",
			"0.900003000 epoll_wait EINTR",
		},
		"ignored_signal": {
			"1.000001000 nanosleep 0",
			"2.000002000 select 0",
			"3.000003000 epoll_wait 0",
			"4.000004000 futex ETIMEDOUT",
		},
		"wait_with_mask": {
			"0.100001000 ppoll 0",
			"0.100001000 blocked 1",
			"0.200002000 signal 10",
			"0.200002000 pselect EINTR",
		},
		"endless_poll_after_broken_sleep": {
			"0.100001000 nanosleep EINTR",
			"5.000001000 poll 1",
		},
		"endless_epoll": {
			"5.000001000 epoll_wait 1",
		},
		"receive_timeout_and_signals": {
			"2.000001000 ignored EAGAIN",
			"2.300002000 handled EINTR",
			"4.300003000 recv EAGAIN",
		},
	}.check(t)
}

func TestClocksShowTheKeepersTime(t *testing.T) {
	transcripts{
		"clocks": {
			"2.500001000 clock_gettime 1577836802500001000",
			"2.500001000 gettimeofday 1577836802500001",
			"2.500001000 time 1577836802",
		},
		"raw_clocks": {
			"2.500001000 clock_gettime 1577836802500001000",
			"2.500001000 gettimeofday 1577836802500001",
			"2.500001000 time 1577836802",
			"2.500001000 stored 1577836802",
			"2.500001000 times 250",
			"2.500001000 used 0",
			"2.500001000 uptime 2",
		},
		"processor_clocks": {
			"1.000001000 clock 0",
			"1.000001000 thread 0",
			"1.000001000 raw 0",
			"2.000002000 nanosleep 0",
		},
	}.check(t)
}

func TestTimersSendTheirSignalsOnTime(t *testing.T) {
	transcripts{
		"alarm": {
			"0.000000000 alarm 0",
			"1.000001000 alarm 4",
			"3.000002000 signal 14",
			"3.000002000 alarm 1",
			"6.000003000 sleep 0",
		},
		"setitimer": {
			"0.500001000 signal 14",
			"0.700001000 signal 14",
			"0.700001000 left 199999",
			"0.700001000 interval 200000",
			"1.700002000 sleep 0",
		},
		"posix_timer": {
			"0.500001000 value 42",
			"0.700001000 from a timer 1",
			"0.700001000 overrun 0",
			"0.700001000 left 199999000",
			"1.700002000 deleted EAGAIN",
		},
		"posix_overrun": {
			"0.450001000 overrun 3",
			"0.500001000 overrun 0",
		},
		"posix_timer_thread": {
			"0.500001000 called 7",
			"0.700001000 called 7",
		},
	}.check(t)
}

func TestATimerfdCountsItsExpiries(t *testing.T) {
	transcripts{
		"timerfd_periodic": {
			"0.500001000 expiries 1",
			"0.700001000 expiries 1",
			"1.400002000 expiries 3",
			"1.400002000 left 99998000",
			"1.400002000 interval 200000000",
		},
		"timerfd_absolute": {
			"1.000001000 expiries 1",
			"1.000002000 expiries 4",
			"1.200001000 expiries 1",
		},
		"timerfd_set_again": {
			"0.250001000 bad setting EINVAL",
			"0.250001000 poll 1",
			"0.250001000 was left 49999000",
			"1.250002000 poll 0",
			"1.350003000 expiries 1",
			"1.450004000 expiries 1",
		},
		"timerfd_duplicated": {
			"0.500001000 expiries 1",
			"0.900001000 expiries 1",
		},
		"timerfd_in_epoll": {
			"0.500001000 epoll_wait 1",
			"1.500002000 closed 0",
		},
		"timerfd_after_fork": {
			"0.500001000 expiries 1",
			"0.700001000 expiries 1",
		},
		"timerfd_in_transit": {
			"0.350002000 expiries 1",
		},
	}.check(t)
}

func TestSocketsTimeOutOnTheKeepersClock(t *testing.T) {
	transcripts{
		"receive_timeout": {
			"0.000000000 timeout 2000000",
			"0.000000000 length 16",
			"2.000001000 recv EAGAIN",
			"2.500002000 recv 1",
			"4.500003000 recv EAGAIN",
			"9.500004000 recv 1",
		},
		"send_timeout": {
			"1.000001000 send EAGAIN",
			"2.000002000 ignored signal EAGAIN",
		},
		"receive_timeout_after_request": {
			"2.000001000 recv EAGAIN",
		},
		"receive_all_timeout": {
			"2.000001000 recv 1",
		},
		"accept_and_connect_timeouts": {
			"3.000001000 accept EAGAIN",
			"3.000001000 connect 0",
			"4.000002000 connect EINPROGRESS",
		},
		"local_connect_timeout": {
			"0.000000000 connect 0",
			"1.000001000 connect EAGAIN",
		},
	}.check(t)
}

func TestProcessesAndThreadsShareTheClock(t *testing.T) {
	transcripts{
		"fork": {
			"1.100002000 signal 14",
			"2.100002000 no alarm 0",
			"2.100002000 child 3",
		},
		"spawn": {
			"1.100002000 nanosleep 0",
			"1.100002000 child 0",
			"2.100003000 nanosleep 0",
			"2.100003000 child 0",
		},
		"exec": {
			"3.000001000 signal 14",
		},
		"threads": {
			"0.100001000 thread 100",
			"0.200001000 join ETIMEDOUT",
			"0.300001000 thread 300",
			"0.300001000 join 0",
		},
	}.check(t)
}

func TestThreadsOutliveTheFirst(t *testing.T) {
	handle, err := unix.PidfdOpen(os.Getpid(), anyThread)
	if err != nil {
		assert.Contains(t, play(t, inC(t, "first_thread_ends")).Error, "cases uses threads that outlive the first")
		return
	}
	unix.Close(handle)
	transcripts{
		"first_thread_ends": {
			"0.100001000 thread 100",
			"0.500001000 expiries 1",
			"0.600002000 expiries 1",
		},
	}.check(t)
}

func TestAProgramCannotLeaveTheKeepersSight(t *testing.T) {
	transcripts{
		"pretences": {
			"0.000000000 sched_setaffinity 0",
			"0.000000000 processors 1",
			"0.000000000 io_uring_setup ENOSYS",
		},
	}.check(t)
}
