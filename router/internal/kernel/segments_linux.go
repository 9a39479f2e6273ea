package kernel

import (
	"fmt"
	"net"
	"net/netip"
	"strconv"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"microloop/internal/address"
	"microloop/internal/forwarding"
	"microloop/internal/linux"
)

// These kernels may lack MPLS and SRv6, so a segment is one level of VXLAN-GPE. A route pushes the
// innermost, from a source address that stands for the rest of the hop: its tag. A rule on that
// address leads to a table whose one route pushes the next segment, or leaves by the hop's port.
//
// Some kernels nest only three tunnels. A longer list therefore takes a turn after every second
// segment: through a tunnel to the router itself, whose identifier selects the table that goes on.

const (
	firstTagTable  = 100_000
	firstTurnTable = 200_000
)

// turns reports whether a packet takes a turn before the rest of a hop.
func turns(rest forwarding.Hop) bool { return rest.Push.Depth() >= 3 && rest.Push.Depth()%2 == 1 }

func turnID(tag netip.Addr) []byte { return append(make([]byte, 6), tag.AsSlice()[2:]...) }

// CarrySegments lets the router push and pop segments. It takes two devices, since the kernel
// refuses a tunnel whose own route leads into the same one.
func (k *Router) CarrySegments() error {
	if k.tags != nil {
		return nil
	}
	k.tags = map[forwarding.Hop]int{}
	for i := range k.tunnels {
		name := "segment" + strconv.Itoa(i)
		if err := linux.AddTunnel(name, i, address.SegmentPort); err != nil {
			return fmt.Errorf("adding the tunnel %s: %w", name, err)
		}
		link, err := netlink.LinkByName(name)
		if err != nil {
			return err
		}
		k.tunnels[i] = link.Attrs().Index
	}
	if err := netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: "lo"}}); err != nil {
		return fmt.Errorf("bringing up the loopback, through which a long list takes its turns: %w", err)
	}
	return netlink.RouteAdd(&netlink.Route{
		Table: unix.RT_TABLE_LOCAL, Type: unix.RTN_LOCAL, Scope: unix.RT_SCOPE_HOST, LinkIndex: k.tunnels[0],
		Dst: &net.IPNet{IP: address.Tags.Addr().AsSlice(), Mask: net.CIDRMask(address.Tags.Bits(), 32)},
	})
}

// pushing returns the next hop that pushes a hop's innermost segment.
func (k *Router) pushing(hop forwarding.Hop) nextHop {
	last := hop.Push.Depth() - 1
	rest := forwarding.Hop{Port: hop.Port, Push: hop.Push.Until(last)}
	tag, known := k.tags[rest]
	if !known {
		tag = len(k.tags)
		k.tags[rest] = tag
		for _, e := range k.tagEntries(rest) {
			k.add(e)
		}
		k.tagRules(unix.RTM_NEWRULE, rest)
	}
	next := nextHop{
		index: k.tunnels[last%len(k.tunnels)],
		via:   address.Segment(hop.Push.At(last)),
		tag:   address.Tag(tag),
		ttl:   forwarding.SegmentTTL,
	}
	if turns(rest) {
		next.ttl++
	}
	return next
}

func (k *Router) tagEntries(rest forwarding.Hop) []entry {
	number := k.tags[rest]
	all := netip.PrefixFrom(netip.IPv4Unspecified(), 0)
	onward := k.nextHops([]forwarding.Hop{rest})
	if !turns(rest) {
		return []entry{{firstTagTable + number, all, onward}}
	}
	tag := address.Tag(number)
	turn := nextHop{index: onward[0].index, via: tag, tag: tag, ttl: forwarding.SegmentTTL}
	return []entry{{firstTagTable + number, all, []nextHop{turn}}, {firstTurnTable + number, all, onward}}
}

func (k *Router) tagRules(kind int, rest forwarding.Hop) {
	number := k.tags[rest]
	k.rule(kind, firstTagTable+number, address.Tag(number), arrivingOn("lo"))
	if turns(rest) {
		k.rule(kind, firstTurnTable+number, netip.Addr{}, nl.NewRtAttr(unix.FRA_TUN_ID, turnID(address.Tag(number))))
	}
}

// ForgetTags keeps a long sweep from piling up rules, which every packet has to pass. It does nothing
// while any route may use a tag.
func (k *Router) ForgetTags(fib *forwarding.FIB) error {
	if len(k.tags) == 0 {
		return nil
	}
	for route := range fib.Routes {
		if route.Rules != "" {
			return nil
		}
	}
	for rest := range k.tags {
		k.tagRules(unix.RTM_DELRULE, rest)
		for _, e := range k.tagEntries(rest) {
			k.remove(e)
		}
	}
	clear(k.tags)
	return k.Flush()
}
