// Package address is the lab's numbering plan. Every IP address is from 198.18.0.0/15, the range
// kept for benchmarks. Link k has the arcs 2k and 2k+1, and an arc's head has a port for it.
package address

import (
	"encoding/binary"
	"net/netip"
	"strconv"

	"microloop/internal/forwarding"
	"microloop/internal/isis"
	"microloop/internal/spf"
)

// The most that the plan has room for.
const (
	// MaxRouters bounds the routers and the shared destinations together.
	MaxRouters = 1 << 13
	MaxLinks   = 1 << 15
)

const (
	portBase = 198<<24 | 18<<16
	hostBase = 198<<24 | 19<<16
	tagBase  = hostBase | 1<<15
)

// All holds every address of a lab.
var All = netip.PrefixFrom(ip(portBase), 15)

// ProbeSource belongs to no router, so that no kernel takes a looping probe for its own.
var ProbeSource = netip.AddrFrom4([4]byte{198, 19, 255, 254})

// HostInterface is the interface behind which a router's destination lies.
const HostInterface = "host"

// Interface names a router's port. Ports follow the order of the topology's links.
func Interface(port int) string { return "eth" + strconv.Itoa(port) }

// SharedInterface names the one that has the prefix of a router's nth shared destination, if it runs a daemon.
func SharedInterface(n int) string { return "dest" + strconv.Itoa(n) }

func ip(n int) netip.Addr {
	return netip.AddrFrom4([4]byte{byte(n >> 24), byte(n >> 16), byte(n >> 8), byte(n)})
}

func number(a netip.Addr) int {
	octets := a.As4()
	return int(binary.BigEndian.Uint32(octets[:]))
}

// Port returns the address of an arc's head, on the link's /31.
func Port(arc spf.ArcID) netip.Addr { return ip(portBase + int(arc)) }

// LinkLocal returns the IPv6 address of an arc's head, where a daemon needs one.
func LinkLocal(arc spf.ArcID) netip.Addr {
	octets := [16]byte{0xfe, 0x80}
	binary.BigEndian.PutUint32(octets[12:], uint32(arc+1))
	return netip.AddrFrom16(octets)
}

// ArcOf is the inverse of Port.
func ArcOf(a netip.Addr) spf.ArcID { return spf.ArcID(number(a) - portBase) }

// Prefix returns the addresses of a destination. Its origins have its first address.
func Prefix(dest spf.Dest) netip.Prefix { return netip.PrefixFrom(ip(hostBase+2*int(dest)), 31) }

// Destinations holds the prefixes of all destinations.
var Destinations = netip.PrefixFrom(ip(hostBase), 18)

// Own returns a router's own address.
func Own(router spf.Router) netip.Addr { return Prefix(router.Dest()).Addr() }

// Host returns the address to which probes for a destination go.
func Host(dest spf.Dest) netip.Addr { return ip(hostBase + 2*int(dest) + 1) }

// DestOf returns the destination whose prefix holds a.
func DestOf(a netip.Addr) (dest spf.Dest, ok bool) {
	if !a.Is4() {
		return 0, false
	}
	offset := number(a) - hostBase
	return spf.Dest(offset / 2), offset >= 0 && offset < 2*MaxRouters
}

// SegmentPort is the UDP port of VXLAN-GPE, one level of which is a segment.
const SegmentPort = 4790

// Segment returns where a segment's header is addressed to: a router's own address, or the far end of a link.
func Segment(s forwarding.Segment) netip.Addr {
	if arc, isLink := s.Arc(); isLink {
		return Port(arc.Reverse())
	}
	return Own(s.Router())
}

// SegmentOf is the inverse of Segment.
func SegmentOf(a netip.Addr) (s forwarding.Segment, ok bool) {
	if dest, ok := DestOf(a); ok {
		return forwarding.Node(dest.Owner()), a == Prefix(dest).Addr()
	}
	arc := ArcOf(a)
	return forwarding.Link(arc.Reverse()), arc >= 0 && arc < 2*MaxLinks
}

// Tags holds the sources of segments' headers. Every router takes all of them for its own.
var Tags = netip.PrefixFrom(Tag(0), 18)

// MaxTags is how many addresses Tags holds.
const MaxTags = 1 << 14

// Tag returns one of Tags.
func Tag(n int) netip.Addr { return ip(tagBase + n) }

func mac(kind byte, n int) [6]byte {
	return [6]byte{0x02, 0, kind, byte(n >> 16), byte(n >> 8), byte(n)}
}

// PortMAC returns the hardware address of an arc's head.
func PortMAC(arc spf.ArcID) [6]byte { return mac(1, int(arc)) }

// GatewayMAC returns the hardware address of a router's host interface.
func GatewayMAC(router spf.Router) [6]byte { return mac(2, int(router)) }

// HostMAC returns the hardware address of the host behind a router.
func HostMAC(router spf.Router) [6]byte { return mac(3, int(router)) }

// System returns a router's system ID.
func System(router spf.Router) isis.SystemID {
	var id isis.SystemID
	binary.BigEndian.PutUint16(id[4:], uint16(router+1))
	return id
}

// RouterWith returns the router with a system ID, or spf.NoRouter if a lab of that many routers has none.
func RouterWith(id isis.SystemID, routers int) spf.Router {
	router := spf.Router(binary.BigEndian.Uint16(id[4:])) - 1
	if int(router) >= routers || id != System(router) {
		return spf.NoRouter
	}
	return router
}
