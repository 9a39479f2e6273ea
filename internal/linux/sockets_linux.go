package linux

import (
	"cmp"
	"net"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Readable waits until a descriptor is, and reports false if that takes longer than a limit.
func Readable(fd int, limit time.Duration) bool {
	for began := Now(); Now()-began < limit; {
		if n, _ := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, int(limit.Milliseconds())); n > 0 {
			return true
		}
	}
	return false
}

// DroppedFrames returns how many frames found a packet socket full since the last call.
func DroppedFrames(fd int) (int, error) {
	stats, err := unix.GetsockoptTpacketStats(fd, unix.SOL_PACKET, unix.PACKET_STATISTICS)
	if err != nil {
		return 0, err
	}
	return int(stats.Drops), nil
}

// ReadAt reads without telling Go's scheduler, which would cost more than the call. It must not have to wait.
func ReadAt(fd int, into []byte, offset int64) (int, error) {
	return transferAt(unix.SYS_PREAD64, fd, into, offset)
}

// WriteAt writes in the same way.
func WriteAt(fd int, data []byte, offset int64) (int, error) {
	return transferAt(unix.SYS_PWRITE64, fd, data, offset)
}

func transferAt(call uintptr, fd int, b []byte, offset int64) (int, error) {
	n, _, errno := unix.RawSyscall6(call,
		uintptr(fd), uintptr(unsafe.Pointer(unsafe.SliceData(b))), uintptr(len(b)), uintptr(offset), 0, 0)
	if errno != 0 {
		return 0, errno
	}
	return int(n), nil
}

// Peer returns the process and the user at the other end of a socket.
func Peer(socket *net.UnixConn) (peer *unix.Ucred, err error) {
	raw, err := socket.SyscallConn()
	if err != nil {
		return nil, err
	}
	controlErr := raw.Control(func(fd uintptr) {
		peer, err = unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED)
	})
	return peer, cmp.Or(controlErr, err)
}
