// Package lab is what every runtime shares: the wiring of a network, the script of a trial, the rules
// of wires and of a trial's end, and the record that a trial leaves.
package lab

import (
	"iter"
	"time"

	"microloop/internal/address"
	"microloop/internal/forwarding"
	"microloop/internal/probe"
	"microloop/internal/spf"
)

// Wiring is the routers and links of a lab. Link k has the arcs 2k and 2k+1.
type Wiring struct {
	// Heads has the router that each arc leaves, and Ports that router's port for it.
	Heads []spf.Router
	Ports []int
	// Arcs has each router's arcs, by port.
	Arcs [][]spf.ArcID
	// Delays has an entry per link.
	Delays []time.Duration
	// SharedDests counts the destinations beside the routers' own, and Shared has those that each router delivers.
	SharedDests int
	Shared      [][]spf.Dest
}

// NewWiring returns a wiring without links.
func NewWiring(routers int) *Wiring {
	return &Wiring{Arcs: make([][]spf.ArcID, routers), Shared: make([][]spf.Dest, routers)}
}

// Share adds a destination.
func (w *Wiring) Share(origins []spf.Origin) {
	for _, origin := range origins {
		w.Shared[origin.Router] = append(w.Shared[origin.Router], spf.Dest(w.Dests()))
	}
	w.SharedDests++
}

// Router returns one as a packet meets it, as yet without routes.
func (w *Wiring) Router(number spf.Router) forwarding.Router {
	return forwarding.Router{Number: number, Arcs: w.Arcs[number], Shared: w.Shared[number]}
}

// Enter makes a router the one that a wire leads into, but for its routes, and returns the port there.
func (w *Wiring) Enter(router *forwarding.Router, wire Wire) (port int) {
	router.Number, port = w.Receiver(wire)
	router.Arcs = w.Arcs[router.Number]
	router.Shared = w.Shared[router.Number]
	return port
}

// Connect adds a link.
func (w *Wiring) Connect(from, to spf.Router, delay time.Duration) {
	w.Delays = append(w.Delays, delay)
	for _, head := range []spf.Router{from, to} {
		w.Ports = append(w.Ports, len(w.Arcs[head]))
		w.Arcs[head] = append(w.Arcs[head], spf.ArcID(len(w.Heads)))
		w.Heads = append(w.Heads, head)
	}
}

// Routers returns the number of routers.
func (w *Wiring) Routers() int { return len(w.Arcs) }

// AllRouters yields the routers in order.
func (w *Wiring) AllRouters() iter.Seq[spf.Router] { return spf.Below(spf.Router(w.Routers())) }

// Dests returns the number of destinations.
func (w *Wiring) Dests() int { return w.Routers() + w.SharedDests }

// AllDests yields the destinations in order.
func (w *Wiring) AllDests() iter.Seq[spf.Dest] { return spf.Below(spf.Dest(w.Dests())) }

// Ends returns the two routers of a link.
func (w *Wiring) Ends(link int) []spf.Router { return w.Heads[2*link : 2*link+2] }

// Far returns the router that an arc reaches.
func (w *Wiring) Far(arc spf.ArcID) spf.Router { return w.Heads[arc.Reverse()] }

// Wire is an arc, or one direction between a router and its host. Wires are numbered in that order.
type Wire int32

// WireOf returns an arc as a wire.
func WireOf(arc spf.ArcID) Wire { return Wire(arc) }

// Arc is the inverse of WireOf. The wire must be an arc.
func (w Wire) Arc() spf.ArcID { return spf.ArcID(w) }

// Reverse returns the other direction between the same two ends.
func (w Wire) Reverse() Wire { return w ^ 1 }

// MACs returns the hardware addresses of a wire's sender and receiver.
func (w *Wiring) MACs(wire Wire) (from, to [6]byte) {
	if w.IsArc(wire) {
		return address.PortMAC(wire.Arc()), address.PortMAC(wire.Arc().Reverse())
	}
	router := w.HostOf(wire)
	if wire == w.Egress(router) {
		return address.GatewayMAC(router), address.HostMAC(router)
	}
	return address.HostMAC(router), address.GatewayMAC(router)
}

// Frame appends a probe's frame on a wire.
func (w *Wiring) Frame(into []byte, wire Wire, p probe.Probe) []byte {
	from, to := w.MACs(wire)
	return p.Append(into, from, to)
}

// Sender returns the router that a wire leaves. The wire is no ingress.
func (w *Wiring) Sender(wire Wire) spf.Router {
	if w.IsArc(wire) {
		return w.Heads[wire]
	}
	return w.HostOf(wire)
}

// Receiver returns the router that a wire leads into, and its port there. The wire is no egress.
func (w *Wiring) Receiver(wire Wire) (router spf.Router, port int) {
	if w.IsArc(wire) {
		return w.Far(wire.Arc()), w.Ports[wire.Reverse()]
	}
	return w.HostOf(wire), forwarding.NoPort
}

// Wires returns the number of wires.
func (w *Wiring) Wires() int { return len(w.Heads) + 2*w.Routers() }

// IsArc reports whether a wire joins two routers.
func (w *Wiring) IsArc(wire Wire) bool { return int(wire) < len(w.Heads) }

// Egress returns the wire on which a router delivers to its host.
func (w *Wiring) Egress(router spf.Router) Wire { return Wire(len(w.Heads) + 2*int(router)) }

// Ingress returns the wire on which probes enter a router.
func (w *Wiring) Ingress(router spf.Router) Wire { return w.Egress(router).Reverse() }

// HostOf returns the router of a wire that is not an arc.
func (w *Wiring) HostOf(wire Wire) spf.Router { return spf.Router((int(wire) - len(w.Heads)) / 2) }
