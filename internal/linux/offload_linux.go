package linux

import (
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"
)

// ComputeChecksums switches off their offload on an interface. A veth leaves them out, which only its own
// peer can know. Segmentation is no longer offloaded either, so every frame fits a wire.
func ComputeChecksums(name string) error {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer unix.Close(fd)
	setting := struct{ command, value uint32 }{command: unix.ETHTOOL_STXCSUM}
	request := struct {
		name [unix.IFNAMSIZ]byte
		data unsafe.Pointer
		_    [16]byte
	}{data: unsafe.Pointer(&setting)}
	copy(request.name[:], name)
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), unix.SIOCETHTOOL, uintptr(unsafe.Pointer(&request)))
	if errno != 0 {
		return fmt.Errorf("switching off the offload of checksums: %w", errno)
	}
	return nil
}
