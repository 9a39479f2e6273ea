package kernel

import (
	"net/netip"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"microloop/internal/address"
)

// This file turns entries into netlink messages, and back.

// The attributes of an IP tunnel's route, from linux/lwtunnel.h.
const (
	tunnelID = 1 + iota
	tunnelEnd
	tunnelSource
	tunnelTTL
)

func (k *Router) add(e entry) { k.addAs(unix.RTPROT_ISIS, e) }

func (k *Router) addAs(protocol uint8, e entry) {
	header := unix.RtMsg{Protocol: protocol, Type: unix.RTN_UNICAST}
	if e.hops == nil {
		header.Type = unix.RTN_BLACKHOLE
	}
	parts := routeParts(header, e)
	var multipath []byte
	for _, hop := range e.hops {
		multipath = append(multipath, hop.record().Serialize()...)
	}
	if multipath != nil {
		parts = append(parts, nl.NewRtAttr(unix.RTA_MULTIPATH, multipath))
	}
	k.requests.queue(unix.RTM_NEWROUTE, unix.NLM_F_CREATE|unix.NLM_F_REPLACE, parts...)
}

func (k *Router) remove(e entry) {
	k.requests.queue(unix.RTM_DELROUTE, 0, routeParts(unix.RtMsg{Scope: unix.RT_SCOPE_NOWHERE}, e)...)
}

func routeParts(header unix.RtMsg, e entry) []nl.NetlinkRequestData {
	header.Family = unix.AF_INET
	header.Dst_len = uint8(e.prefix.Bits())
	return []nl.NetlinkRequestData{
		&nl.RtMsg{RtMsg: header},
		nl.NewRtAttr(unix.RTA_TABLE, nl.Uint32Attr(uint32(e.table))),
		nl.NewRtAttr(unix.RTA_DST, e.prefix.Addr().AsSlice()),
	}
}

func (hop nextHop) record() *nl.RtNexthop {
	record := &nl.RtNexthop{RtNexthop: unix.RtNexthop{Ifindex: int32(hop.index)}}
	if !hop.tag.IsValid() {
		record.Flags = unix.RTNH_F_ONLINK
		record.Children = []nl.NetlinkRequestData{nl.NewRtAttr(unix.RTA_GATEWAY, hop.via.AsSlice())}
		return record
	}
	tunnel := nl.NewRtAttr(unix.RTA_ENCAP|unix.NLA_F_NESTED, nil)
	id := make([]byte, 8)
	if hop.via == hop.tag {
		id = turnID(hop.tag)
	}
	tunnel.AddRtAttr(tunnelID, id)
	tunnel.AddRtAttr(tunnelEnd, hop.via.AsSlice())
	tunnel.AddRtAttr(tunnelSource, hop.tag.AsSlice())
	tunnel.AddRtAttr(tunnelTTL, nl.Uint8Attr(hop.ttl))
	kind := nl.NewRtAttr(unix.RTA_ENCAP_TYPE, nl.Uint16Attr(unix.LWTUNNEL_ENCAP_IP))
	record.Children = []nl.NetlinkRequestData{tunnel, kind}
	return record
}

// arrivingOn matches the packets from an interface. Those that the router makes itself come from "lo".
func arrivingOn(name string) *nl.RtAttr {
	return nl.NewRtAttr(unix.FRA_IIFNAME, nl.ZeroTerminated(name))
}

// noTable has a rule drop its packets, before any other rule sees them.
const noTable = 0

// rule adds or deletes one that sends the packets that match, from a source if one is given, through a table.
func (k *Router) rule(kind, table int, source netip.Addr, match *nl.RtAttr) {
	const (
		dropPriority  = 50
		tablePriority = 100
	)
	header := &nl.RtMsg{RtMsg: unix.RtMsg{Family: unix.AF_INET, Src_len: uint8(source.BitLen())}}
	parts := []nl.NetlinkRequestData{header}
	if table == noTable {
		header.Type = unix.FR_ACT_BLACKHOLE
		parts = append(parts, nl.NewRtAttr(unix.FRA_PRIORITY, nl.Uint32Attr(dropPriority)))
	} else {
		header.Type = unix.FR_ACT_TO_TBL
		priority := nl.NewRtAttr(unix.FRA_PRIORITY, nl.Uint32Attr(tablePriority))
		parts = append(parts, priority, match, nl.NewRtAttr(unix.FRA_TABLE, nl.Uint32Attr(uint32(table))))
	}
	if source.IsValid() {
		parts = append(parts, nl.NewRtAttr(unix.FRA_SRC, source.AsSlice()))
	}
	k.requests.queue(kind, 0, parts...)
}

// parseEntry reads a route, and reports whether it is of the kind that a FIB's routes become.
func parseEntry(body []byte) (e entry, ours bool) {
	header := nl.DeserializeRtMsg(body)
	dest := netip.IPv4Unspecified()
	var only nextHop
	eachRecord(body[unix.SizeofRtMsg:], func(attribute []byte) {
		value := attribute[4:]
		switch native.Uint16(attribute[2:]) {
		case unix.RTA_TABLE:
			e.table = int(native.Uint32(value))
		case unix.RTA_DST:
			dest, _ = netip.AddrFromSlice(value)
		case unix.RTA_MULTIPATH:
			eachRecord(value, func(record []byte) {
				hop := nextHop{index: int(native.Uint32(record[4:]))}
				eachRecord(record[unix.SizeofRtNexthop:], hop.read)
				e.hops = append(e.hops, hop)
			})
		default:
			only.read(attribute)
		}
	})
	e.prefix = netip.PrefixFrom(dest, int(header.Dst_len))
	if only.via.IsValid() {
		e.hops = append(e.hops, only)
	}
	// A daemon also writes routes to the links' subnets, which no probe uses.
	_, toRouter := address.DestOf(dest)
	toLink := !toRouter && header.Dst_len == linkBits
	kernelsOwn := header.Protocol == unix.RTPROT_KERNEL || e.table == unix.RT_TABLE_LOCAL
	return e, !kernelsOwn && !toLink
}

func (hop *nextHop) read(attribute []byte) {
	value := attribute[4:]
	switch native.Uint16(attribute[2:]) &^ unix.NLA_F_NESTED {
	case unix.RTA_OIF:
		hop.index = int(native.Uint32(value))
	case unix.RTA_GATEWAY:
		hop.via, _ = netip.AddrFromSlice(value)
	case unix.RTA_ENCAP:
		eachRecord(value, func(inner []byte) {
			switch native.Uint16(inner[2:]) {
			case tunnelID:
				hop.id = string(inner[4:])
			case tunnelEnd:
				hop.via, _ = netip.AddrFromSlice(inner[4:])
			case tunnelSource:
				hop.tag, _ = netip.AddrFromSlice(inner[4:])
			case tunnelTTL:
				hop.ttl = inner[4]
			}
		})
	}
}
