package kernel

import (
	"fmt"
	"net/netip"
	"strconv"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"microloop/internal/address"
	"microloop/internal/routing"
)

// SetTunnels makes the repair tunnels and their routes those of a configuration. No route may be
// using a tunnel that goes.
func (k *Router) SetTunnels(config *routing.Config) error {
	for _, route := range k.tunnelRoutes {
		if err := k.change(unix.RTM_DELROUTE, unix.RT_TABLE_MAIN, tunnelPrefix(route.Tunnel), nil); err != nil {
			return err
		}
	}
	if err := k.dropTunnels(config); err != nil {
		return err
	}
	for i, wanted := range config.Ports {
		if err := k.setTunnel(i, wanted); err != nil {
			return fmt.Errorf("the VXLAN tunnel for %s: %w", address.Interface(i), err)
		}
	}
	k.tunnelRoutes = config.TunnelRoutes
	for _, route := range k.tunnelRoutes {
		hops := k.nextHops(routing.Route{NextHops: routing.Ports("").With(route.Port)})
		if err := k.change(unix.RTM_NEWROUTE, unix.RT_TABLE_MAIN, tunnelPrefix(route.Tunnel), hops); err != nil {
			return err
		}
	}
	return nil
}

// dropTunnels removes the tunnels that a configuration does not want as they are.
func (k *Router) dropTunnels(config *routing.Config) error {
	for i, wanted := range config.Ports {
		p := &k.ports[i]
		if p.tunnelIndex == 0 || wanted.Protected && wanted.Tunnel == p.tunnel {
			continue
		}
		if err := k.handle.LinkDel(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: p.tunnelIndex}}); err != nil {
			return err
		}
		delete(k.portOf, p.tunnelIndex)
		p.tunnelIndex = 0
	}
	return nil
}

func tunnelPrefix(tunnel int) netip.Prefix { return netip.PrefixFrom(address.TunnelEnd(tunnel), 32) }

func (k *Router) setTunnel(port int, wanted routing.Port) error {
	if !wanted.Protected || k.ports[port].tunnelIndex != 0 {
		return nil
	}
	name := "repair" + strconv.Itoa(port)
	if err := k.addVXLAN(name, wanted.Tunnel); err != nil {
		return err
	}
	link, err := k.handle.LinkByName(name)
	if err != nil {
		return err
	}
	k.ports[port].tunnelIndex, k.ports[port].tunnel = link.Attrs().Index, wanted.Tunnel
	k.portOf[link.Attrs().Index] = port
	return k.raise(link, tunnelPrefix(wanted.Tunnel^1), address.TunnelEnd(wanted.Tunnel), address.TunnelMAC(wanted.Tunnel))
}

// addVXLAN asks for a tunnel without UDP checksums, which the library cannot. The kernel would leave
// them for a network card to finish, and the fabric is none.
func (k *Router) addVXLAN(name string, tunnel int) error {
	const longestTTL = 255
	ownMAC := address.TunnelMAC(tunnel ^ 1)
	info := nl.NewRtAttr(unix.IFLA_LINKINFO, nil)
	info.AddRtAttr(nl.IFLA_INFO_KIND, nl.NonZeroTerminated("vxlan"))
	data := info.AddRtAttr(nl.IFLA_INFO_DATA, nil)
	data.AddRtAttr(nl.IFLA_VXLAN_ID, nl.Uint32Attr(uint32(address.VNI(tunnel))))
	data.AddRtAttr(nl.IFLA_VXLAN_LOCAL, address.TunnelEnd(tunnel^1).AsSlice())
	data.AddRtAttr(nl.IFLA_VXLAN_GROUP, address.TunnelEnd(tunnel).AsSlice())
	data.AddRtAttr(nl.IFLA_VXLAN_PORT, nl.BEUint16Attr(address.TunnelPort))
	data.AddRtAttr(nl.IFLA_VXLAN_TTL, nl.Uint8Attr(longestTTL))
	data.AddRtAttr(nl.IFLA_VXLAN_LEARNING, nl.Uint8Attr(0))
	data.AddRtAttr(nl.IFLA_VXLAN_UDP_CSUM, nl.Uint8Attr(0))
	return k.requests.send(unix.RTM_NEWLINK, unix.NLM_F_CREATE|unix.NLM_F_EXCL, nl.NewIfInfomsg(unix.AF_UNSPEC),
		nl.NewRtAttr(unix.IFLA_IFNAME, nl.ZeroTerminated(name)), nl.NewRtAttr(unix.IFLA_ADDRESS, ownMAC[:]), info)
}
