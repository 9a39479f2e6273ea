package kernel

import (
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"microloop/internal/address"
	"microloop/internal/forwarding"
)

// This file says what the kernel will do with a packet, from its own dump of rules and routes. It must not
// use the code that writes them, or a fault there would hide itself.

// unknownPort is that of a next hop which leads to no neighbour.
const unknownPort = forwarding.NoPort - 1

// tables is all that the kernel has been given, by us or by a daemon.
type tables struct {
	router *Router
	routes map[place]*dumped
	// doubled says that some place has two routes.
	doubled bool
	// The rules choose a table by a packet's interface, by its source, or by the tunnel that it came through.
	byInterface map[string]int
	bySource    map[netip.Addr]int
	byTunnel    map[string]int
}

type place struct {
	table  int
	prefix netip.Prefix
}

type dumped struct {
	hops []nextHop
	// consulted says that some packet has been looked up in the route.
	consulted bool
}

func (k *Router) dumpTables() (*tables, error) {
	t := &tables{
		router:      k,
		routes:      make(map[place]*dumped, k.dests),
		byInterface: map[string]int{},
		bySource:    map[netip.Addr]int{},
		byTunnel:    map[string]int{},
	}
	ipv4 := &nl.RtMsg{RtMsg: unix.RtMsg{Family: unix.AF_INET}}
	if err := k.requests.dump(unix.RTM_GETRULE, ipv4, t.readRule); err != nil {
		return nil, err
	}
	return t, k.dumpRoutes(t.readRoute)
}

func (t *tables) readRoute(body []byte) {
	e, ours := parseEntry(body)
	if !ours {
		return
	}
	at := place{e.table, e.prefix}
	if t.router.hasDaemon {
		t.readDaemonsRoute(at, e)
		return
	}
	if t.routes[at] != nil {
		t.doubled = true
	}
	t.routes[at] = &dumped{hops: e.hops}
}

// readDaemonsRoute allows for what daemons do and our speaker does not: routes that no probe can meet, and
// several for one prefix, of which the kernel lists the best first.
func (t *tables) readDaemonsRoute(at place, e entry) {
	dest, isDest := address.DestOf(e.prefix.Addr())
	isOwn := isDest && t.router.delivers(dest) && e.prefix == address.Prefix(dest)
	if e.prefix.Overlaps(address.Destinations) && !isOwn && t.routes[at] == nil {
		t.routes[at] = &dumped{hops: e.hops}
	}
}

func (t *tables) readRule(body []byte) {
	var table int
	var name, tunnel string
	var source netip.Addr
	eachRecord(body[unix.SizeofRtMsg:], func(attribute []byte) {
		value := attribute[4:]
		switch native.Uint16(attribute[2:]) {
		case unix.FRA_TABLE:
			table = int(native.Uint32(value))
		case unix.FRA_IIFNAME:
			name = unix.ByteSliceToString(value)
		case unix.FRA_SRC:
			source, _ = netip.AddrFromSlice(value)
		case unix.FRA_TUN_ID:
			tunnel = string(value)
		}
	})
	switch {
	case tunnel != "":
		t.byTunnel[tunnel] = table
	case source.IsValid():
		t.bySource[source] = table
	case name != "":
		t.byInterface[name] = table
	}
}

// lookUp returns the route for an address and a port of arrival, or nil.
func (t *tables) lookUp(to netip.Addr, in int) *dumped {
	exact := netip.PrefixFrom(to, to.BitLen())
	var route *dumped
	if in != forwarding.NoPort {
		route = t.routes[place{t.byInterface[address.Interface(in)], exact}]
	}
	if route == nil {
		route = t.routes[place{unix.RT_TABLE_MAIN, exact}]
	}
	if dest, toRouter := address.DestOf(to); route == nil && toRouter {
		route = t.routes[place{unix.RT_TABLE_MAIN, address.Prefix(dest)}]
	}
	if route != nil {
		route.consulted = true
	}
	return route
}

// step appends what the kernel may do with a packet, in the terms of forwarding.Router.Step.
func (t *tables) step(into []forwarding.Outcome, in int, p forwarding.Packet) []forwarding.Outcome {
	to := address.Host(p.Dest)
	if p.Segments != "" {
		to = address.Segment(p.Segments.At(0))
	}
	route := t.lookUp(to, in)
	// A daemon may say with a route that it has none.
	if route == nil || route.hops == nil && t.router.hasDaemon {
		return append(into, forwarding.Outcome{Fate: forwarding.NoRoute, Port: forwarding.NoPort, Packet: p})
	}
	if route.hops == nil {
		return append(into, forwarding.Outcome{Fate: forwarding.Discarded, Port: forwarding.NoPort, Packet: p})
	}
	for _, next := range route.hops {
		port, leaving := t.follow(next, p)
		into = append(into, forwarding.Outcome{Fate: forwarding.Forwarded, Port: port, Packet: leaving})
	}
	return into
}

// follow takes a packet through a next hop's tunnels, and returns the port by which it leaves, and how.
func (t *tables) follow(next nextHop, p forwarding.Packet) (int, forwarding.Packet) {
	everywhere := netip.PrefixFrom(netip.IPv4Unspecified(), 0)
	// Each segment takes one tunnel, and at most one turn. More than that is a cycle.
	for range 2*forwarding.MostSegments + 1 {
		if !next.tag.IsValid() {
			return t.portToward(next), p
		}
		table := t.bySource[next.tag]
		if address.Tags.Contains(next.via) {
			table = t.byTunnel[next.id]
		} else if segment, inLab := address.SegmentOf(next.via); inLab {
			p.Segments = forwarding.Segments("").Then(segment) + p.Segments
		} else {
			break
		}
		onward := t.routes[place{table, everywhere}]
		if onward == nil || len(onward.hops) != 1 {
			break
		}
		next = onward.hops[0]
	}
	return unknownPort, p
}

// portToward returns the port of a next hop that has both the interface and the address of a neighbour.
func (t *tables) portToward(next nextHop) int {
	number := slices.IndexFunc(t.router.ports, func(p port) bool { return p.index == next.index })
	if number < 0 || next.via != address.Port(t.router.ports[number].arc.Reverse()) {
		return unknownPort
	}
	return number
}

// hasSurplus reports whether there is a route that no packet has consulted. The tables behind tunnels may
// outlast their use.
func (t *tables) hasSurplus() bool {
	for at, route := range t.routes {
		behindTunnel := at.table >= firstTagTable
		if !route.consulted && !behindTunnel {
			return true
		}
	}
	return t.doubled
}
