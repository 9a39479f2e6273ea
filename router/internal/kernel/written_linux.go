package kernel

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"microloop/internal/address"
	"microloop/internal/forwarding"
	"microloop/internal/spf"
)

// Written follows the routes that a daemon writes, under any protocol's number.
type Written struct {
	router *Router
	socket *netlinkSocket
	// routes has those of each destination, the best first.
	routes [][]ranked
}

type ranked struct {
	priority uint32
	hops     forwarding.Ports
}

// ErrMissed says that notifications were lost, so that only Reread can tell what the routes are.
var ErrMissed = errors.New("the daemon wrote more routes at once than the kernel could report")

// FollowDaemon starts to listen for routes.
func (k *Router) FollowDaemon() (*Written, error) {
	k.hasDaemon = true
	socket, err := openNetlink(unix.RTMGRP_IPV4_ROUTE)
	return &Written{router: k, socket: socket, routes: make([][]ranked, k.dests)}, err
}

// FD is readable when there are changes.
func (w *Written) FD() int { return w.socket.fd }

// Route returns the one by which the kernel forwards toward a destination.
func (w *Written) Route(dest spf.Dest) forwarding.Route {
	if len(w.routes[dest]) == 0 {
		return forwarding.RouteTo(dest, "")
	}
	return forwarding.RouteTo(dest, w.routes[dest][0].hops)
}

// Drain takes in the changes since the last call, and names the destination of each.
func (w *Written) Drain(changed func(spf.Dest)) error {
	err := w.socket.drain(func(kind uint16, body []byte) {
		dest, route, counts := w.parse(body)
		if !counts {
			return
		}
		samePriority := func(other ranked) bool { return other.priority == route.priority }
		w.routes[dest] = slices.DeleteFunc(w.routes[dest], samePriority)
		if kind == unix.RTM_NEWROUTE {
			w.routes[dest] = append(w.routes[dest], route)
			slices.SortFunc(w.routes[dest], func(a, b ranked) int { return cmp.Compare(a.priority, b.priority) })
		}
		changed(dest)
	})
	if errors.Is(err, unix.ENOBUFS) {
		return ErrMissed
	}
	if err != nil {
		return fmt.Errorf("reading the kernel's notifications: %w", err)
	}
	return nil
}

// Reread asks the kernel for all routes, while the daemon writes none. With a carrier the kernel removes
// nexthop objects and their routes, and tells nobody.
func (w *Written) Reread() error {
	for errors.Is(w.Drain(func(spf.Dest) {}), ErrMissed) {
		continue
	}
	clear(w.routes)
	return w.router.dumpRoutes(func(body []byte) {
		if dest, route, counts := w.parse(body); counts {
			w.routes[dest] = append(w.routes[dest], route)
		}
	})
}

// Proposed returns the route that a daemon's netlink message asks for, if it is toward a destination.
func (w *Written) Proposed(message []byte) (route forwarding.Route, counts bool) {
	kind := native.Uint16(message[4:])
	body := message[unix.NLMSG_HDRLEN:]
	if kind != unix.RTM_NEWROUTE && kind != unix.RTM_DELROUTE || len(body) < unix.SizeofRtMsg {
		return route, false
	}
	dest, proposed, counts := w.parse(body)
	if kind == unix.RTM_DELROUTE {
		proposed.hops = ""
	}
	return forwarding.RouteTo(dest, proposed.hops), counts
}

// parse reads a route, and reports whether it is the router's way toward another's destination.
func (w *Written) parse(body []byte) (dest spf.Dest, route ranked, counts bool) {
	k := w.router
	if nl.DeserializeRtMsg(body).Family != unix.AF_INET {
		return dest, route, false
	}
	e, ours := parseEntry(body)
	dest, toRouter := address.DestOf(e.prefix.Addr())
	// A daemon's own message need not name the main table.
	inMain := e.table == unix.RT_TABLE_MAIN || e.table == unix.RT_TABLE_UNSPEC
	if !ours || !toRouter || !inMain || int(dest) >= k.dests {
		return dest, route, false
	}
	route.priority = priorityOf(body)
	for _, hop := range e.hops {
		if port, known := k.portOf[hop.index]; known {
			route.hops = route.hops.With(port)
		}
	}
	return dest, route, e.prefix == address.Prefix(dest) && !k.delivers(dest)
}

func priorityOf(body []byte) (priority uint32) {
	eachRecord(body[unix.SizeofRtMsg:], func(attribute []byte) {
		if native.Uint16(attribute[2:]) == unix.RTA_PRIORITY {
			priority = native.Uint32(attribute[4:])
		}
	})
	return priority
}

func (k *Router) dumpRoutes(visit func(body []byte)) error {
	return k.requests.dump(unix.RTM_GETROUTE, &nl.RtMsg{RtMsg: unix.RtMsg{Family: unix.AF_INET}}, visit)
}

// RemoveAll deletes the routes that a daemon has left behind.
func (w *Written) RemoveAll() error {
	var left [][]nl.NetlinkRequestData
	err := w.router.dumpRoutes(func(body []byte) {
		e, _ := parseEntry(body)
		// Without its protocol, a request would delete an interface's route to the same prefix.
		header := unix.RtMsg{Scope: unix.RT_SCOPE_NOWHERE, Protocol: nl.DeserializeRtMsg(body).Protocol}
		if header.Protocol != unix.RTPROT_KERNEL && e.table != unix.RT_TABLE_LOCAL {
			left = append(left, routeParts(header, e))
		}
	})
	for _, route := range left {
		w.router.requests.queue(unix.RTM_DELROUTE, 0, route...)
	}
	return errors.Join(err, w.router.Flush())
}
