// Package probe writes and reads the frames of probes.
package probe

import (
	"cmp"
	"encoding/binary"
	"net/netip"

	"microloop/internal/address"
	"microloop/internal/forwarding"
)

// Probe is a probe as one frame shows it.
type Probe struct {
	forwarding.Packet
	Number int32
	// Port is the UDP source port.
	Port uint16
	forwarding.TTLs
}

const (
	// Port is the UDP port to which probes go: discard.
	Port = 9
	// CheckPort is where the audit's checks go instead.
	CheckPort = 8
	// TrafficPort is where the packets of traffic go.
	TrafficPort = 7
	// FirstTraffic is the lowest number that they carry.
	FirstTraffic = 1 << 29
	// FirstCheck is the lowest number that a check carries.
	FirstCheck = 1 << 30
	// Length is a probe's size on Ethernet.
	Length = 60
	// SegmentLength is what each segment adds to it.
	SegmentLength = 36
)

const (
	ethernetLength = 14
	ipLength       = 20
	udpLength      = 8
	// bareLength is that of a probe's IP packet, without segments.
	bareLength    = Length - ethernetLength
	payloadLength = bareLength - ipLength - udpLength

	etherTypeIPv4 = 0x0800
	// plainIPv4 is the first octet of an IPv4 header without options.
	plainIPv4 = 0x45
	udp       = 17
)

var be = binary.BigEndian

// Length returns that of its frame.
func (p Probe) Length() int { return Length + SegmentLength*p.Segments.Depth() }

// Append appends the probe's frame. Its payload starts with its number.
func (p Probe) Append(frame []byte, from, to [6]byte) []byte {
	frame = append(frame, to[:]...)
	frame = append(frame, from[:]...)
	frame = be.AppendUint16(frame, etherTypeIPv4)
	length := p.Length() - ethernetLength
	ttl := p.Outer
	for i := range p.Segments.Depth() {
		end := address.Segment(p.Segments.At(i))
		frame = p.appendHeaders(frame, length, address.Tag(0), end, address.SegmentPort, ttl)
		frame = appendVXLAN(frame)
		length -= SegmentLength
		ttl = forwarding.SegmentTTL
	}
	frame = p.appendHeaders(frame, length, address.ProbeSource, address.Host(p.Dest), p.destPort(), p.Own)
	frame = be.AppendUint32(frame, uint32(p.Number))
	return AppendCost(frame, p.Cost)
}

func (p Probe) destPort() uint16 {
	switch {
	case p.Number >= FirstCheck:
		return CheckPort
	case p.Number >= FirstTraffic:
		return TrafficPort
	}
	return Port
}

func appendVXLAN(frame []byte) []byte {
	const hasNetworkAndProtocol, nextIsIPv4 = 0x0c, 1
	return append(frame, hasNetworkAndProtocol, 0, 0, nextIsIPv4, 0, 0, 0, 0)
}

// A carried cost follows the number: one of these marks, 8 octets of metric and 4 of low-order bits.
const normalMark, escortMark = 'N', 'E'

// CostLength is how many octets a carried cost takes.
const CostLength = 14

// AppendCost appends one. In a probe it fills the rest of the payload.
func AppendCost(frame []byte, cost forwarding.Carried) []byte {
	if cost == 0 {
		return append(frame, "microloop\x00\x00\x00\x00\x00"...)
	}
	mark := byte(normalMark)
	if cost.Escorted() {
		mark = escortMark
	}
	frame = append(frame, mark)
	frame = be.AppendUint64(frame, uint64(cost.Metric()))
	frame = be.AppendUint32(frame, uint32(cost.Low()))
	return append(frame, 0)
}

// ReadCost is the inverse of AppendCost.
func ReadCost(b []byte) forwarding.Carried {
	cost := forwarding.Carry(int64(be.Uint64(b[1:])), uint64(be.Uint32(b[9:])))
	switch b[0] {
	case normalMark:
		return cost
	case escortMark:
		return cost.Escort()
	}
	return 0
}

// appendHeaders appends the IP and UDP headers of a packet of some length.
func (p Probe) appendHeaders(frame []byte, length int, source, dest netip.Addr, port uint16, ttl byte) []byte {
	h := [ipLength + udpLength]byte{0: plainIPv4, 8: ttl, 9: udp}
	be.PutUint16(h[2:], uint16(length))
	be.PutUint16(h[4:], uint16(p.Number))
	be.PutUint32(h[12:], asNumber(source))
	be.PutUint32(h[16:], asNumber(dest))
	be.PutUint16(h[10:], Checksum(h[:ipLength]))
	be.PutUint16(h[ipLength:], p.Port)
	be.PutUint16(h[ipLength+2:], port)
	be.PutUint16(h[ipLength+4:], uint16(length-ipLength))
	return append(frame, h[:]...)
}

func asNumber(a netip.Addr) uint32 {
	octets := a.As4()
	return be.Uint32(octets[:])
}

// Checksum is that of RFC 1071, for an even number of octets.
func Checksum(header []byte) uint16 {
	var sum uint32
	for i := 0; i < len(header); i += 2 {
		sum += uint32(be.Uint16(header[i:]))
	}
	sum = sum>>16 + sum&0xffff
	return ^uint16(sum + sum>>16)
}

// Is reports whether a frame holds a probe, bare or in segments, rather than a control message.
func Is(frame []byte) bool {
	if len(frame) < Length || be.Uint16(frame[12:]) != etherTypeIPv4 || !canHoldProbe(frame[ethernetLength:]) {
		return false
	}
	// A daemon's protocol may run over UDP too.
	switch be.Uint16(frame[ethernetLength+ipLength+2:]) {
	case Port, CheckPort, TrafficPort, address.SegmentPort:
		return true
	}
	return false
}

// IsCheck reports whether a frame holds one of the audit's checks, which are probes in all but their port.
func IsCheck(frame []byte) bool { return Is(frame) && NumberOf(frame) >= FirstCheck }

// IsTraffic reports whether a frame holds a packet of traffic, which is a probe too but for its port.
func IsTraffic(frame []byte) bool { return Is(frame) && NumberOf(frame)&FirstTraffic != 0 }

// NumberOf returns the number in a frame that Is a probe's.
func NumberOf(frame []byte) int32 {
	payload := frame[len(frame)-payloadLength:]
	return int32(be.Uint32(payload))
}

// Read decodes a frame through any depth of segments, and reports whether it holds a probe.
func Read(frame []byte) (p Probe, ok bool) {
	if !Is(frame) {
		return p, false
	}
	for ip := frame[ethernetLength:]; canHoldProbe(ip); ip = ip[SegmentLength:] {
		dest := netip.AddrFrom4([4]byte(ip[16:]))
		ttl := ip[8]
		datagram := ip[ipLength:]
		destPort := be.Uint16(datagram[2:])
		if destPort == Port || destPort == CheckPort || destPort == TrafficPort {
			payload := datagram[udpLength:]
			p.Number = int32(be.Uint32(payload))
			p.Port = be.Uint16(datagram)
			p.Own = ttl
			p.Cost = ReadCost(payload[4:])
			p.Dest, ok = address.DestOf(dest)
			return p, ok
		}
		segment, inLab := address.SegmentOf(dest)
		if !inLab || destPort != address.SegmentPort {
			break
		}
		p.Segments = p.Segments.Then(segment)
		p.Outer = cmp.Or(p.Outer, ttl)
	}
	return p, false
}

// canHoldProbe reports whether an IP packet is UDP, without options, and long enough.
func canHoldProbe(ip []byte) bool { return len(ip) >= bareLength && ip[0] == plainIPv4 && ip[9] == udp }
