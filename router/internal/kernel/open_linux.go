package kernel

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"microloop/internal/address"
	"microloop/internal/linux"
	"microloop/internal/probe"
)

// This file has what the user's own packets need, in a lab that stays up.

func (k *Router) interfaceNames() []string {
	names := []string{address.HostInterface}
	for port := range k.ports {
		names = append(names, address.Interface(port))
	}
	return names
}

// Welcome lets programs that run in the router send over its interfaces, and to each other.
func (k *Router) Welcome() error {
	for _, name := range k.interfaceNames() {
		if err := linux.ComputeChecksums(name); err != nil {
			return fmt.Errorf("interface %s: %w", name, err)
		}
	}
	return netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: "lo"}})
}

// DivertAll keeps the kernel from forwarding any packet toward a destination. The socket of Divert gets them.
func (k *Router) DivertAll() (err error) {
	all := address.Destinations
	for _, name := range k.interfaceNames() {
		rule := netlink.NewRule()
		rule.Type = unix.FR_ACT_BLACKHOLE
		rule.IifName = name
		rule.Dst = &net.IPNet{IP: all.Addr().AsSlice(), Mask: net.CIDRMask(all.Bits(), all.Addr().BitLen())}
		err = errors.Join(err, netlink.RuleAdd(rule))
	}
	return err
}

// TellExpiry sends ICMP's "time exceeded" for a packet that was diverted. Like any such message, it may be lost.
func TellExpiry(packet []byte) {
	const timeExceeded, quoted, sourceAt = 11, 64, 12
	fd, err := unix.Socket(unix.AF_INET, rawSocket, unix.IPPROTO_ICMP)
	if err != nil {
		return
	}
	defer unix.Close(fd)
	message := append([]byte{timeExceeded, 0, 0, 0, 0, 0, 0, 0}, packet[:min(len(packet), quoted)&^1]...)
	binary.BigEndian.PutUint16(message[2:], probe.Checksum(message))
	_ = unix.Sendto(fd, message, 0, &unix.SockaddrInet4{Addr: [4]byte(packet[sourceAt:])})
}
