package kernel

import (
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"microloop/internal/address"
	"microloop/internal/linux"
)

// This file has what daemons need of the ports, and our speaker does not.

// FitPorts readies the ports for a daemon's IP packets.
func (k *Router) FitPorts(ipv6 bool) error {
	for number, p := range k.ports {
		err := linux.ComputeChecksums(address.Interface(number))
		if ipv6 {
			err = errors.Join(err, addLinkLocal(p))
		}
		if err != nil {
			return fmt.Errorf("interface %s: %w", address.Interface(number), err)
		}
	}
	if err := k.addSharedInterfaces(); err != nil {
		return err
	}
	return k.AwaitPorts()
}

// addLinkLocal gives a port its IPv6 address and its one neighbour, so that it never has to look for it.
func addLinkLocal(p port) error {
	const prefixBits, addressBits = 64, 128
	own := &net.IPNet{IP: address.LinkLocal(p.arc).AsSlice(), Mask: net.CIDRMask(prefixBits, addressBits)}
	link := &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: p.index}}
	if err := netlink.AddrAdd(link, &netlink.Addr{IPNet: own, Flags: unix.IFA_F_NODAD}); err != nil {
		return fmt.Errorf("adding an IPv6 address, which the kernel may lack: %w", err)
	}
	peerMAC := address.PortMAC(p.arc.Reverse())
	return netlink.NeighAdd(&netlink.Neigh{
		LinkIndex:    p.index,
		State:        netlink.NUD_PERMANENT,
		IP:           address.LinkLocal(p.arc.Reverse()).AsSlice(),
		HardwareAddr: peerMAC[:],
	})
}

// AwaitPorts returns when the kernel has told everybody of the carriers that the interfaces have. It does that
// in its own time, and holds the lock that our request needs until it is done.
func (k *Router) AwaitPorts() error {
	const limit = 30 * time.Second
	for began := time.Now(); time.Since(began) < limit; time.Sleep(100 * time.Microsecond) {
		if told, err := k.carriersTold(); told || err != nil {
			return err
		}
	}
	return fmt.Errorf("the kernel has not reported a change of carrier in %v", limit)
}

func (k *Router) carriersTold() (bool, error) {
	told := true
	err := k.requests.dump(unix.RTM_GETLINK, nl.NewIfInfomsg(unix.AF_UNSPEC), func(body []byte) {
		link := nl.DeserializeIfInfomsg(body)
		isEthernet := link.Type == unix.ARPHRD_ETHER
		hasCarrier := link.Flags&unix.IFF_LOWER_UP != 0
		isRunning := link.Flags&unix.IFF_RUNNING != 0
		if isEthernet && int(link.Index) != k.host && hasCarrier != isRunning {
			told = false
		}
	})
	if err != nil {
		return false, err
	}
	// Newer kernels list interfaces without the lock, and take it for a change, even for one that changes nothing.
	unchanged := nl.NewIfInfomsg(unix.AF_UNSPEC)
	unchanged.Index = int32(k.host)
	k.requests.queue(unix.RTM_NEWLINK, 0, unchanged)
	return told, k.Flush()
}
