package kernel

import (
	"errors"
	"fmt"
	"net"
	"net/netip"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"microloop/internal/address"
	"microloop/internal/routing"
)

// Router is the network namespace of one router.
type Router struct {
	handle *netlink.Handle
	// requests carries route writes and dumps.
	requests *netlinkSocket
	number   int
	routers  int
	ports    []port
	// portOf maps an interface index to its port.
	portOf map[int]int
	// tunnelRoutes are those in the kernel now.
	tunnelRoutes []routing.TunnelRoute
}

type port struct {
	index, arc int
	// hasRule says that the port's table of discards is consulted.
	hasRule bool
	// tunnelIndex is the interface of tunnel number tunnel, or 0.
	tunnelIndex, tunnel int
}

// Open addresses the interfaces that the fabric has made, and brings them up.
func Open(config *routing.Config) (*Router, error) {
	handle, err := netlink.NewHandle(unix.NETLINK_ROUTE)
	if err != nil {
		return nil, err
	}
	k := &Router{handle: handle, number: config.Router, routers: len(config.Prefixes), portOf: map[int]int{}}
	if k.requests, err = openNetlink(0); err != nil {
		return nil, err
	}
	links, err := handle.LinkList()
	if err != nil {
		return nil, err
	}
	byName := map[string]netlink.Link{}
	for _, link := range links {
		byName[link.Attrs().Name] = link
	}
	own := address.Prefix(config.Router)
	if err := k.raise(byName[address.HostInterface], own, address.Host(config.Router), address.HostMAC(config.Router)); err != nil {
		return nil, fmt.Errorf("interface %s: %w", address.HostInterface, err)
	}
	for i, p := range config.Ports {
		link := byName[address.Interface(i)]
		if err := k.raise(link, netip.PrefixFrom(address.Port(p.Arc), 31), address.Port(p.Arc^1), address.PortMAC(p.Arc^1)); err != nil {
			return nil, fmt.Errorf("interface %s: %w", address.Interface(i), err)
		}
		k.ports = append(k.ports, port{index: link.Attrs().Index, arc: p.Arc})
		k.portOf[link.Attrs().Index] = i
	}
	return k, nil
}

// raise gives an interface its address and its one neighbour, so that it never needs ARP.
func (k *Router) raise(link netlink.Link, own netip.Prefix, peer netip.Addr, peerMAC [6]byte) error {
	if link == nil {
		return errors.New("the fabric has not made it")
	}
	subnet := &net.IPNet{IP: own.Addr().AsSlice(), Mask: net.CIDRMask(own.Bits(), 32)}
	if err := k.handle.AddrAdd(link, &netlink.Addr{IPNet: subnet}); err != nil {
		return err
	}
	if err := k.handle.LinkSetUp(link); err != nil {
		return err
	}
	return k.handle.NeighAdd(&netlink.Neigh{
		LinkIndex: link.Attrs().Index, State: netlink.NUD_PERMANENT, IP: peer.AsSlice(), HardwareAddr: peerMAC[:],
	})
}
