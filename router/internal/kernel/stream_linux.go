package kernel

import (
	"errors"
	"io"
	"unsafe"

	"golang.org/x/sys/unix"
)

// transfer reads or writes without telling Go's scheduler. A router has no other work, and telling it
// wakes its monitor thread, which costs more than the call when hundreds of routers share two cores.
func transfer(call uintptr, fd int, b []byte) (int, error) {
	n, _, errno := unix.RawSyscall(call, uintptr(fd), uintptr(unsafe.Pointer(&b[0])), uintptr(len(b)))
	if errno != 0 {
		return 0, errno
	}
	return int(n), nil
}

// Stream is a blocking socket.
type Stream int

func (s Stream) Read(b []byte) (int, error) {
	for {
		if n, err := transfer(unix.SYS_READ, int(s), b); n == 0 && err == nil {
			return 0, io.EOF
		} else if !errors.Is(err, unix.EINTR) {
			return n, err
		}
	}
}

func (s Stream) Write(b []byte) (written int, err error) {
	for written < len(b) && (err == nil || errors.Is(err, unix.EINTR)) {
		var n int
		n, err = transfer(unix.SYS_WRITE, int(s), b[written:])
		written += n
	}
	return written, err
}
