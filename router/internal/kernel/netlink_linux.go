package kernel

import (
	"encoding/binary"
	"errors"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

const rawSocket = unix.SOCK_RAW | unix.SOCK_NONBLOCK | unix.SOCK_CLOEXEC

var native = binary.NativeEndian

// netlinkSocket exchanges routing messages. The library's own allocates 64 KB for every answer, which
// would set off garbage collections in the middle of a FIB update.
type netlinkSocket struct {
	fd     int
	buffer []byte
	// queued has requests that go out together, and failure is the first that the kernel refused.
	queued  []byte
	failure error
}

func openNetlink(groups uint32) (*netlinkSocket, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, rawSocket, unix.NETLINK_ROUTE)
	if err != nil {
		return nil, err
	}
	enlargeBuffer(fd)
	err = unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: groups})
	return &netlinkSocket{fd: fd, buffer: make([]byte, 16<<10)}, err
}

// enlargeBuffer asks for as much room as the host allows.
func enlargeBuffer(fd int) {
	const room = 8 << 20
	if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, room) != nil {
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, room) // is capped, never refused
	}
}

// drain visits the messages that are waiting.
func (s *netlinkSocket) drain(visit func(kind uint16, body []byte)) error {
	for {
		n, err := transfer(unix.SYS_READ, s.fd, s.buffer)
		if errors.Is(err, unix.EAGAIN) {
			return nil
		} else if err != nil {
			return err
		}
		if err := eachMessage(s.buffer[:n], visit); err != nil {
			return err
		}
	}
}

// eachMessage makes no list, since a dump has a message for every route and each trial has two dumps.
func eachMessage(octets []byte, visit func(kind uint16, body []byte)) error {
	for len(octets) >= unix.NLMSG_HDRLEN {
		length := int(native.Uint32(octets))
		if length < unix.NLMSG_HDRLEN || length > len(octets) {
			return unix.EINVAL
		}
		kind := native.Uint16(octets[4:])
		body := octets[unix.NLMSG_HDRLEN:length]
		if kind != unix.NLMSG_ERROR && kind != unix.NLMSG_DONE {
			visit(kind, body)
		} else if code := int32(native.Uint32(body)); code != 0 {
			return unix.Errno(-code)
		}
		aligned := (length + unix.NLMSG_ALIGNTO - 1) &^ (unix.NLMSG_ALIGNTO - 1)
		octets = octets[min(aligned, len(octets)):]
	}
	return nil
}

// queue adds a request that has no answer.
func (s *netlinkSocket) queue(kind, flags int, parts ...nl.NetlinkRequestData) {
	const batchOctets = 4 << 10
	request := nl.NewNetlinkRequest(kind, flags)
	request.Data = parts
	s.queued = append(s.queued, request.Serialize()...)
	if len(s.queued) > batchOctets {
		_ = s.flush() // the failure is kept
	}
}

// flush sends what is queued. The kernel has acted on it when the write returns.
func (s *netlinkSocket) flush() error { return s.exchange(func([]byte) {}) }

func (s *netlinkSocket) dump(kind int, filter nl.NetlinkRequestData, visit func(body []byte)) error {
	if err := s.flush(); err != nil {
		return err
	}
	s.queue(kind, unix.NLM_F_DUMP, filter)
	return s.exchange(visit)
}

func (s *netlinkSocket) exchange(visit func(body []byte)) error {
	if len(s.queued) > 0 && s.failure == nil {
		_, s.failure = transfer(unix.SYS_WRITE, s.fd, s.queued)
		if s.failure == nil {
			s.failure = s.drain(func(_ uint16, body []byte) { visit(body) })
		}
	}
	s.queued = s.queued[:0]
	return s.failure
}

// eachRecord visits attributes or next hops: both begin with their length, and are aligned to 4 octets.
func eachRecord(b []byte, visit func(record []byte)) {
	for len(b) >= 4 {
		length := int(native.Uint16(b))
		if length < 4 || length > len(b) {
			return
		}
		visit(b[:length])
		b = b[min(len(b), (length+3)&^3):]
	}
}
