package kernel

import (
	"errors"
	"fmt"
	"net"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"microloop/internal/address"
	"microloop/internal/spf"
)

// deliver sends the packets of some shared destinations to the router's host. Like the route of an interface,
// these are the kernel's own, so no daemon takes them over and they outlast a loss of power.
func (k *Router) deliver(shared []spf.Dest) error {
	k.shared = shared
	toHost := []nextHop{{index: k.host, via: address.Host(k.number.Dest())}}
	for _, dest := range shared {
		k.addAs(unix.RTPROT_KERNEL, entry{unix.RT_TABLE_MAIN, single(address.Host(dest)), toHost})
	}
	return k.Flush()
}

// addSharedInterfaces puts each shared destination's prefix on an interface of its own, since every daemon
// can give an interface a cost. No packet leaves by it. It is a veth, as kernels may lack dummy interfaces.
func (k *Router) addSharedInterfaces() error {
	for n, dest := range k.shared {
		name := address.SharedInterface(n)
		if err := addStub(name, dest); err != nil {
			return fmt.Errorf("interface %s: %w", name, err)
		}
	}
	return nil
}

func addStub(name string, dest spf.Dest) error {
	pair := netlink.NewVeth(netlink.NewLinkAttrs())
	pair.Name = name
	pair.PeerName = "end-" + name
	if err := netlink.LinkAdd(pair); err != nil {
		return err
	}
	peer, err := netlink.LinkByName(pair.PeerName)
	if err != nil {
		return err
	}
	prefix := address.Prefix(dest)
	own := &net.IPNet{IP: prefix.Addr().AsSlice(), Mask: net.CIDRMask(prefix.Bits(), prefix.Addr().BitLen())}
	addressErr := netlink.AddrAdd(pair, &netlink.Addr{IPNet: own})
	return errors.Join(addressErr, netlink.LinkSetUp(peer), netlink.LinkSetUp(pair))
}
