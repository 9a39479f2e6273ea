package kernel

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"microloop/internal/address"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// linkBits is the length of a link's prefix.
const linkBits = 31

// Router is the network namespace of one router.
type Router struct {
	// requests carries route writes and dumps.
	requests *netlinkSocket
	number   spf.Router
	dests    int
	ports    []port
	// shared are the destinations that it delivers beside its own.
	shared []spf.Dest
	// host is the index of the host's interface, and portOf maps the others to their ports.
	host   int
	portOf map[int]int
	// tunnels are the interfaces that push segments, and tags numbers what follows a push.
	tunnels [2]int
	tags    map[forwarding.Hop]int
	// hasDaemon says that somebody else's program writes the routes.
	hasDaemon bool
	// localPorts says that the ports' addresses are used only on their own links.
	localPorts bool
}

type port struct {
	index int
	arc   spf.ArcID
	// hasTable says that the port's own table is consulted.
	hasTable bool
}

// Open addresses the interfaces that the fabric has made, and brings them up.
// With localPorts, the router's own packets go out from its own address, since nobody has a route to a port's.
func Open(config *routing.Config, localPorts bool) (_ *Router, err error) {
	k := &Router{number: config.Router, dests: len(config.Prefixes), portOf: map[int]int{}, localPorts: localPorts}
	if k.requests, err = openNetlink(0); err != nil {
		return nil, err
	}
	links, err := netlink.LinkList()
	if err != nil {
		return nil, err
	}
	byName := map[string]netlink.Link{}
	for _, link := range links {
		byName[link.Attrs().Name] = link
	}
	own := config.Router.Dest()
	host := byName[address.HostInterface]
	if err := k.raise(host, address.Prefix(own), address.Host(own), address.HostMAC(config.Router)); err != nil {
		return nil, fmt.Errorf("interface %s: %w", address.HostInterface, err)
	}
	k.host = host.Attrs().Index
	for i, p := range config.Ports {
		link := byName[address.Interface(i)]
		subnet := netip.PrefixFrom(address.Port(p.Arc), linkBits)
		back := p.Arc.Reverse()
		if err := k.raise(link, subnet, address.Port(back), address.PortMAC(back)); err != nil {
			return nil, fmt.Errorf("interface %s: %w", address.Interface(i), err)
		}
		k.ports = append(k.ports, port{index: link.Attrs().Index, arc: p.Arc})
		k.portOf[link.Attrs().Index] = i
	}
	return k, k.deliver(config.SharedDests())
}

// Model returns the router as a packet meets it, as yet without routes.
func (k *Router) Model() forwarding.Router {
	model := forwarding.Router{Number: k.number, Shared: k.shared}
	for _, p := range k.ports {
		model.Arcs = append(model.Arcs, p.arc)
	}
	return model
}

func (k *Router) delivers(dest spf.Dest) bool {
	model := forwarding.Router{Number: k.number, Shared: k.shared}
	return model.Delivers(dest)
}

// raise gives an interface its address and its one neighbour, so that it never needs ARP.
func (k *Router) raise(link netlink.Link, own netip.Prefix, peer netip.Addr, peerMAC [6]byte) error {
	if link == nil {
		return errors.New("the fabric has not made it")
	}
	index := link.Attrs().Index
	subnet := nl.NewIfAddrmsg(unix.AF_INET)
	subnet.Index = uint32(index)
	subnet.Prefixlen = uint8(own.Bits())
	if k.localPorts && link.Attrs().Name != address.HostInterface {
		subnet.Scope = unix.RT_SCOPE_LINK
	}
	up := nl.NewIfInfomsg(unix.AF_UNSPEC)
	up.Index = int32(index)
	up.Flags = unix.IFF_UP
	up.Change = unix.IFF_UP
	neighbour := &netlink.Ndmsg{Family: unix.AF_INET, Index: uint32(index), State: netlink.NUD_PERMANENT}
	k.requests.queue(unix.RTM_NEWADDR, unix.NLM_F_CREATE, subnet, nl.NewRtAttr(unix.IFA_LOCAL, own.Addr().AsSlice()))
	k.requests.queue(unix.RTM_NEWLINK, 0, up)
	k.requests.queue(unix.RTM_NEWNEIGH, unix.NLM_F_CREATE, neighbour,
		nl.NewRtAttr(netlink.NDA_DST, peer.AsSlice()), nl.NewRtAttr(netlink.NDA_LLADDR, peerMAC[:]))
	return k.requests.flush()
}
