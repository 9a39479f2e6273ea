package kernel

import (
	"fmt"
	"net/netip"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"microloop/internal/address"
	"microloop/internal/routing"
)

// firstDiscardTable is port 0's. A rule sends what arrives on a port through its table of blackhole
// routes before the main table.
const firstDiscardTable = 1000

type nextHop struct {
	index   int
	gateway netip.Addr
}

// Write replaces a destination's route. New discards come first and old ones go last, so that no
// state in between forwards what both the old and the new would discard.
func (k *Router) Write(old, route routing.Route) error {
	prefix := address.Prefix(route.Dest)
	for port := range route.Discards.Without(old.Discards).All() {
		if err := k.consultDiscards(port); err != nil {
			return fmt.Errorf("adding a rule for %s: %w", address.Interface(port), err)
		}
		if err := k.change(unix.RTM_NEWROUTE, firstDiscardTable+port, prefix, nil); err != nil {
			return err
		}
	}
	if route.NextHops != old.NextHops || route.Tunnels != old.Tunnels {
		kind := unix.RTM_NEWROUTE
		if route.NextHops == "" {
			kind = unix.RTM_DELROUTE
		}
		if err := k.change(kind, unix.RT_TABLE_MAIN, prefix, k.nextHops(route)); err != nil {
			return err
		}
	}
	for port := range old.Discards.Without(route.Discards).All() {
		if err := k.change(unix.RTM_DELROUTE, firstDiscardTable+port, prefix, nil); err != nil {
			return err
		}
	}
	return nil
}

func (k *Router) nextHops(route routing.Route) []nextHop {
	var hops []nextHop
	for i := range route.NextHops.All() {
		if p := k.ports[i]; route.Tunnels.Has(i) {
			hops = append(hops, nextHop{p.tunnelIndex, address.TunnelEnd(p.tunnel)})
		} else {
			hops = append(hops, nextHop{p.index, address.Port(p.arc ^ 1)})
		}
	}
	return hops
}

func (k *Router) consultDiscards(port int) error {
	if k.ports[port].hasRule {
		return nil
	}
	k.ports[port].hasRule = true
	rule := netlink.NewRule()
	rule.IifName, rule.Table, rule.Priority = address.Interface(port), firstDiscardTable+port, 100
	return k.handle.RuleAdd(rule)
}

// change adds, replaces or deletes a route. One without next hops is a blackhole.
func (k *Router) change(kind, table int, prefix netip.Prefix, hops []nextHop) error {
	message, flags := nl.NewRtDelMsg(), 0
	if kind == unix.RTM_NEWROUTE {
		message, flags = nl.NewRtMsg(), unix.NLM_F_CREATE|unix.NLM_F_REPLACE
		if message.Protocol = unix.RTPROT_ISIS; len(hops) == 0 {
			message.Type = unix.RTN_BLACKHOLE
		}
	}
	message.Family, message.Dst_len, message.Table = unix.AF_INET, uint8(prefix.Bits()), unix.RT_TABLE_UNSPEC
	parts := []nl.NetlinkRequestData{
		message, nl.NewRtAttr(unix.RTA_TABLE, nl.Uint32Attr(uint32(table))), nl.NewRtAttr(unix.RTA_DST, prefix.Addr().AsSlice()),
	}
	var multipath []byte
	for _, hop := range hops {
		record := nl.RtNexthop{
			RtNexthop: unix.RtNexthop{Ifindex: int32(hop.index), Flags: unix.RTNH_F_ONLINK},
			Children:  []nl.NetlinkRequestData{nl.NewRtAttr(unix.RTA_GATEWAY, hop.gateway.AsSlice())},
		}
		multipath = append(multipath, record.Serialize()...)
	}
	if multipath != nil {
		parts = append(parts, nl.NewRtAttr(unix.RTA_MULTIPATH, multipath))
	}
	if err := k.requests.send(kind, flags, parts...); err != nil {
		return fmt.Errorf("writing the route to %v in table %d: %w", prefix, table, err)
	}
	return nil
}

// Read returns the routes that the kernel holds, by destination.
func (k *Router) Read() ([]routing.Route, error) {
	fib := routing.EmptyFIB(k.routers)
	request := nl.NewNetlinkRequest(unix.RTM_GETROUTE, unix.NLM_F_DUMP)
	request.AddData(&nl.RtMsg{RtMsg: unix.RtMsg{Family: unix.AF_INET}})
	err := k.requests.execute(request, func(_ uint16, body []byte) {
		if part, ok := k.parseRoute(body); ok {
			route := &fib[part.Dest]
			route.NextHops, route.Tunnels = route.NextHops.Union(part.NextHops), route.Tunnels.Union(part.Tunnels)
			route.Discards = route.Discards.Union(part.Discards)
		}
	})
	return fib, err
}

// parseRoute reads a kernel route as its part of a FIB entry, if it leads to another router's prefix.
func (k *Router) parseRoute(body []byte) (route routing.Route, ok bool) {
	header, table := nl.DeserializeRtMsg(body), 0
	addHop := func(index []byte) {
		if port, known := k.portOf[int(native.Uint32(index))]; known {
			if route.NextHops = route.NextHops.With(port); k.ports[port].index != int(native.Uint32(index)) {
				route.Tunnels = route.Tunnels.With(port)
			}
		}
	}
	eachRecord(body[unix.SizeofRtMsg:], func(attribute []byte) {
		switch value := attribute[4:]; native.Uint16(attribute[2:]) {
		case unix.RTA_TABLE:
			table = int(native.Uint32(value))
		case unix.RTA_DST:
			dest, _ := netip.AddrFromSlice(value)
			route.Dest, ok = address.RouterOf(dest)
		case unix.RTA_OIF:
			addHop(value)
		case unix.RTA_MULTIPATH:
			eachRecord(value, func(hop []byte) { addHop(hop[4:]) })
		}
	})
	if header.Type == unix.RTN_BLACKHOLE && table >= firstDiscardTable {
		route = routing.Route{Dest: route.Dest, Discards: routing.Ports("").With(table - firstDiscardTable)}
	}
	return route, ok && route.Dest < k.routers && route.Dest != k.number
}
