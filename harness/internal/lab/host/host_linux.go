package host

import (
	"encoding/gob"
	"errors"
	"io"
	"net"
	"net/netip"

	"github.com/vishvananda/netlink"

	"microloop/internal/address"
	"microloop/internal/control"
	"microloop/internal/linux"
	"microloop/internal/spf"
)

// Serve sets up the current network namespace, and keeps it until the fabric closes its socket.
func Serve(router spf.Router, socket io.ReadWriter) error {
	reports := gob.NewEncoder(socket)
	requests := gob.NewDecoder(socket)
	report := control.Report{Router: router, IsHost: true, PID: linux.OuterPID(), Answer: true}
	// Whoever has lost the fabric leaves in silence, or it would speak for the one that died.
	exchange := func(request *control.Request) (fabricLives bool) {
		return reports.Encode(report) == nil && requests.Decode(request) == nil
	}
	for {
		var request control.Request
		if !exchange(&request) {
			return nil
		}
		if err := configure(router, request.Host); err != nil {
			report.Error = err.Error()
		}
	}
}

func configure(router spf.Router, setup *control.Host) error {
	link, err := netlink.LinkByName(address.Interface(0))
	if err != nil {
		return err
	}
	own := address.Host(router.Dest())
	gateway := address.Own(router)
	gatewayMAC := address.GatewayMAC(router)
	err = errors.Join(
		linux.ComputeChecksums(link.Attrs().Name),
		netlink.LinkSetMTU(link, setup.MTU),
		addAddress(link, netip.PrefixFrom(own, address.Prefix(router.Dest()).Bits())),
		netlink.LinkSetUp(link),
		netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: "lo"}}),
		netlink.NeighAdd(&netlink.Neigh{
			LinkIndex:    link.Attrs().Index,
			State:        netlink.NUD_PERMANENT,
			IP:           gateway.AsSlice(),
			HardwareAddr: gatewayMAC[:],
		}),
		// There is no default route, so that a program learns at once that it cannot leave the lab.
		netlink.RouteAdd(&netlink.Route{Dst: network(address.All), Gw: gateway.AsSlice(), Src: own.AsSlice()}),
	)
	for _, dest := range setup.Shared {
		shared := address.Host(dest)
		err = errors.Join(err, addAddress(link, netip.PrefixFrom(shared, shared.BitLen())))
	}
	return err
}

func addAddress(link netlink.Link, prefix netip.Prefix) error {
	return netlink.AddrAdd(link, &netlink.Addr{IPNet: network(prefix), Broadcast: net.IPv4zero})
}

func network(prefix netip.Prefix) *net.IPNet {
	return &net.IPNet{IP: prefix.Addr().AsSlice(), Mask: net.CIDRMask(prefix.Bits(), prefix.Addr().BitLen())}
}
