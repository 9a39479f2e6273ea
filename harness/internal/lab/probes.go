package lab

import (
	"encoding/binary"
	"time"

	"microloop/internal/address"
)

// Probes says which packets a trial sends. Probe n belongs to flow n modulo their number.
type Probes struct {
	Flows    []Flow
	Start    time.Duration
	Interval time.Duration
	TTL      byte
}

// Flow is a pair of routers and a UDP source port, which decides among equal-cost paths.
type Flow struct {
	Source, Dest int
	Port         uint16
}

const (
	// ProbePort is the UDP port to which probes go: discard.
	ProbePort = 9
	// ProbeLength is a probe's size on Ethernet.
	ProbeLength = 60
	// MaxProbes bounds the memory of a very long trial.
	MaxProbes = 2_000_000
	// IPHeader is where the IPv4 header of a frame starts.
	IPHeader = 14

	udpHeader = IPHeader + 20
)

var be = binary.BigEndian

// Due returns when probe n is to be sent, and whether it is at all.
func (p *Probes) Due(n int) (time.Duration, bool) {
	return p.Start + time.Duration(n)*p.Interval, len(p.Flows) > 0 && n < MaxProbes
}

// Flow returns the flow of probe n.
func (p *Probes) Flow(n int) Flow { return p.Flows[n%len(p.Flows)] }

// Frame returns probe n as its host sends it. Its payload starts with n.
func (p *Probes) Frame(n int) (frame [ProbeLength]byte) {
	flow := p.Flow(n)
	SetMACs(frame[:], address.HostMAC(flow.Source), address.GatewayMAC(flow.Source))
	be.PutUint32(frame[udpHeader+8:], uint32(n))
	copy(frame[udpHeader+12:], "microloop")
	PutUDP(frame[:], address.ProbeSource.As4(), address.Host(flow.Dest).As4(), flow.Port, ProbePort)
	be.PutUint16(frame[IPHeader+4:], uint16(n))
	SetTTL(frame[:], p.TTL)
	return frame
}

// SetMACs addresses a frame.
func SetMACs(frame []byte, source, dest [6]byte) {
	copy(frame, dest[:])
	copy(frame[6:], source[:])
}

// PutUDP fills in the IPv4 and UDP headers of a whole frame, but for the TTL.
func PutUDP(frame []byte, source, dest [4]byte, sourcePort, destPort uint16) {
	const ipv4, udp = 0x0800, 17
	be.PutUint16(frame[12:], ipv4)
	ip := frame[IPHeader:]
	ip[0], ip[9] = 0x45, udp
	be.PutUint16(ip[2:], uint16(len(ip)))
	copy(ip[12:], source[:])
	copy(ip[16:], dest[:])
	be.PutUint16(frame[udpHeader:], sourcePort)
	be.PutUint16(frame[udpHeader+2:], destPort)
	be.PutUint16(frame[udpHeader+4:], uint16(len(frame)-udpHeader))
}

// TTL returns a frame's time to live.
func TTL(frame []byte) byte { return frame[IPHeader+8] }

// SetTTL sets a frame's time to live, and with it the header checksum.
func SetTTL(frame []byte, ttl byte) {
	header := frame[IPHeader:udpHeader]
	header[8], header[10], header[11] = ttl, 0, 0
	var sum uint32
	for i := 0; i < len(header); i += 2 {
		sum += uint32(be.Uint16(header[i:]))
	}
	sum = sum>>16 + sum&0xffff
	be.PutUint16(header[10:], ^uint16(sum+sum>>16))
}

// IsProbe reports whether a frame holds a probe, bare or in a tunnel, rather than a control message.
func IsProbe(frame []byte) bool {
	const udp = 17
	return len(frame) >= ProbeLength && frame[12] == 0x08 && frame[13] == 0 && frame[IPHeader+9] == udp
}
