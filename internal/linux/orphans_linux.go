package linux

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// childInfo is the start of what waitid tells of a child.
type childInfo struct {
	_   [3]int32
	_   [0]uintptr
	pid int32
}

// ReapOrphans does the duty of a PID namespace's first process. It stops at a child that somebody else waits for.
func ReapOrphans(isAwaited func(pid int) bool) {
	for {
		var info unix.Siginfo
		err := unix.Waitid(unix.P_ALL, 0, &info, unix.WEXITED|unix.WNOHANG|unix.WNOWAIT, nil)
		pid := int((*childInfo)(unsafe.Pointer(&info)).pid)
		if err != nil || pid == 0 || isAwaited(pid) {
			return
		}
		_, _ = unix.Wait4(pid, nil, unix.WNOHANG, nil) // the next look finds it again otherwise
	}
}
