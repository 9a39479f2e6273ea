// Package address is the lab's numbering plan. Every IP address is from 198.18.0.0/15, the range
// kept for benchmarks. Link k has the arcs 2k and 2k+1, and an arc's head has a port for it.
package address

import (
	"encoding/binary"
	"net/netip"
	"strconv"

	"microloop/internal/isis"
)

// The most that the plan has room for.
const (
	MaxRouters = 1 << 13
	MaxLinks   = 1 << 15
)

const (
	portBase   = 198<<24 | 18<<16
	hostBase   = 198<<24 | 19<<16
	tunnelBase = hostBase | 1<<15
)

// MaxTunnels is how many directed repair tunnels a trial can have.
const MaxTunnels = 1 << 14

// ProbeSource belongs to no router, so that no kernel takes a looping probe for its own.
var ProbeSource = netip.AddrFrom4([4]byte{198, 19, 255, 254})

// HostInterface is the interface behind which a router's destination lies.
const HostInterface = "host"

// Interface names a router's port. Ports follow the order of the topology's links.
func Interface(port int) string { return "eth" + strconv.Itoa(port) }

func ip(n int) netip.Addr {
	return netip.AddrFrom4([4]byte{byte(n >> 24), byte(n >> 16), byte(n >> 8), byte(n)})
}

func number(a netip.Addr) int {
	octets := a.As4()
	return int(binary.BigEndian.Uint32(octets[:]))
}

// Port returns the address of an arc's head, on the link's /31.
func Port(arc int) netip.Addr { return ip(portBase + arc) }

// ArcOf is the inverse of Port.
func ArcOf(a netip.Addr) int { return number(a) - portBase }

// Prefix returns the destination that a router advertises. The router has its first address.
func Prefix(router int) netip.Prefix { return netip.PrefixFrom(ip(hostBase+2*router), 31) }

// Host returns the address to which probes for a router go.
func Host(router int) netip.Addr { return ip(hostBase + 2*router + 1) }

// RouterOf returns the router whose prefix holds a.
func RouterOf(a netip.Addr) (router int, ok bool) {
	if !a.Is4() {
		return 0, false
	}
	offset := number(a) - hostBase
	return offset / 2, offset >= 0 && offset < 2*MaxRouters
}

// TunnelEnd returns the address at the far end of a repair tunnel. Tunnels 2n and 2n+1 are the two
// directions of one link.
func TunnelEnd(tunnel int) netip.Addr { return ip(tunnelBase + tunnel) }

// TunnelOf is the inverse of TunnelEnd.
func TunnelOf(a netip.Addr) int { return number(a) - tunnelBase }

// TunnelPort is VXLAN's UDP port.
const TunnelPort = 4789

func mac(kind byte, n int) [6]byte {
	return [6]byte{0x02, 0, kind, byte(n >> 16), byte(n >> 8), byte(n)}
}

// PortMAC returns the hardware address of an arc's head.
func PortMAC(arc int) [6]byte { return mac(1, arc) }

// GatewayMAC returns the hardware address of a router's host interface.
func GatewayMAC(router int) [6]byte { return mac(2, router) }

// HostMAC returns the hardware address of the host behind a router.
func HostMAC(router int) [6]byte { return mac(3, router) }

// TunnelMAC returns the hardware address of the far end of a tunnel.
func TunnelMAC(tunnel int) [6]byte { return mac(4, tunnel) }

// System returns a router's system ID.
func System(router int) isis.SystemID {
	return isis.SystemID{4: byte((router + 1) >> 8), 5: byte(router + 1)}
}

// RouterWith returns the router with a system ID, or -1 if a lab of that many routers has none.
func RouterWith(id isis.SystemID, routers int) int {
	router := int(binary.BigEndian.Uint16(id[4:])) - 1
	if router >= routers || id != System(router) {
		return -1
	}
	return router
}

// VNI returns the VXLAN network that both directions of a tunnel share.
func VNI(tunnel int) int { return tunnel/2 + 1 }
