package driver

import (
	"encoding/binary"

	"microloop/internal/address"
	"microloop/internal/datagram"
	"microloop/internal/forwarding"
	"microloop/internal/probe"
	"microloop/router/internal/kernel"
)

// passOwn forwards a packet of the user's by its cost. Between routers the cost follows the packet in its frame,
// where every kernel takes it for padding.
func (f *forwarder) passOwn(frame []byte, in, dests int) {
	packet, trailer, isIP := datagram.In(frame)
	if !isIP || packet.Dest() == address.Own(f.router.Number) {
		return
	}
	dest, isRouted := address.DestOf(packet.Dest())
	if !isRouted || int(dest) >= dests {
		return
	}
	if packet.TTL() <= 1 {
		kernel.TellExpiry(packet)
		return
	}
	// The port only chooses among equal-cost next hops.
	p := probe.Probe{Port: packet.Flow()}
	p.Dest = dest
	p.Own = packet.TTL()
	if in != forwarding.NoPort && len(trailer) == probe.CostLength {
		p.Cost = probe.ReadCost(trailer)
	}
	out, leaves := p.Forward(&f.room, &f.router, "", in)
	if !leaves {
		return
	}
	packet.CountHop()
	from, to := f.macs(out)
	f.frame = append(f.frame[:0], to[:]...)
	f.frame = append(f.frame, from[:]...)
	f.frame = binary.BigEndian.AppendUint16(f.frame, datagram.EtherType)
	f.frame = append(f.frame, packet...)
	if out != forwarding.NoPort {
		f.frame = probe.AppendCost(f.frame, p.Cost)
	}
	f.Send(out, f.frame)
}
