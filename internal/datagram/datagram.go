// Package datagram reads the IPv4 packets that users send through a lab. It allocates nothing, and spares
// microloop-node a library of decoders.
package datagram

import (
	"encoding/binary"
	"hash/crc32"
	"net/netip"

	"microloop/internal/address"
	"microloop/internal/probe"
)

// EtherType is that of IPv4.
const EtherType = 0x0800

const (
	ethernetLength = 14
	leastHeader    = 20
	// tunnelLength is that of the UDP and VXLAN headers of a segment.
	tunnelLength = 16

	lengthAt   = 2
	fragmentAt = 6
	ttlAt      = 8
	protocolAt = 9
	checksumAt = 10
	sourceAt   = 12
	destAt     = 16

	tcp  = 6
	udp  = 17
	ospf = 89
)

var be = binary.BigEndian

// Packet is a whole one, from its header on.
type Packet []byte

// In returns the packet in a frame, and whatever follows it there.
func In(frame []byte) (p Packet, trailer []byte, ok bool) {
	if len(frame) < ethernetLength || be.Uint16(frame[ethernetLength-2:]) != EtherType {
		return nil, nil, false
	}
	return at(frame[ethernetLength:])
}

func at(octets []byte) (p Packet, trailer []byte, ok bool) {
	if len(octets) < leastHeader {
		return nil, nil, false
	}
	header := Packet(octets).headerLength()
	length := int(be.Uint16(octets[lengthAt:]))
	if header < leastHeader || length < header || length > len(octets) {
		return nil, nil, false
	}
	return octets[:length], octets[length:], true
}

func (p Packet) headerLength() int { return int(p[0]&0x0f) * 4 }

// TTL returns its time to live.
func (p Packet) TTL() byte { return p[ttlAt] }

// Dest returns where it is addressed to.
func (p Packet) Dest() netip.Addr { return netip.AddrFrom4([4]byte(p[destAt:])) }

// IsData reports whether routers pass it on, as opposed to one of a routing protocol.
func (p Packet) IsData() bool { return p[protocolAt] != ospf && !p.Dest().IsMulticast() }

// ports returns those of TCP or UDP, or nothing.
func (p Packet) ports() []byte {
	const moreOrOffset = 0x3fff
	payload := p[p.headerLength():]
	isFragment := be.Uint16(p[fragmentAt:])&moreOrOffset != 0
	if isFragment || len(payload) < 4 || p[protocolAt] != tcp && p[protocolAt] != udp {
		return nil
	}
	return payload[:4]
}

// Flow returns a number that is the same for all packets of one connection.
func (p Packet) Flow() uint16 {
	sum := crc32.ChecksumIEEE(p[sourceAt:leastHeader])
	return uint16(crc32.Update(sum, crc32.IEEETable, p.ports()))
}

// Inner returns the packet inside a segment, if this is one.
func (p Packet) Inner() (inner Packet, ok bool) {
	ports := p.ports()
	payload := p[p.headerLength():]
	if ports == nil || p[protocolAt] != udp || be.Uint16(ports[2:]) != address.SegmentPort {
		return nil, false
	}
	if !address.Tags.Contains(netip.AddrFrom4([4]byte(p[sourceAt:]))) || len(payload) < tunnelLength {
		return nil, false
	}
	inner, _, ok = at(payload[tunnelLength:])
	return inner, ok
}

// AppendIdentity appends what tells the packet from others, and stays the same from hop to hop.
func (p Packet) AppendIdentity(into []byte) []byte {
	// These hold the sequence numbers and the checksum of every usual protocol.
	const telling = 32
	payload := p[p.headerLength():]
	into = append(into, p[lengthAt:ttlAt]...)
	into = append(into, p[protocolAt])
	into = append(into, p[sourceAt:leastHeader]...)
	return append(into, payload[:min(len(payload), telling)]...)
}

// CountHop lowers its time to live.
func (p Packet) CountHop() {
	p[ttlAt]--
	be.PutUint16(p[checksumAt:], 0)
	be.PutUint16(p[checksumAt:], probe.Checksum(p[:p.headerLength()]))
}
