package lab

import (
	"time"

	"microloop/internal/probe"
	"microloop/internal/spf"
)

// Probes says which packets a trial sends.
type Probes struct {
	Streams []Stream
	Start   time.Duration
	TTL     byte
	// Rests and Checks are in order of time.
	Rests  []Rest
	Checks []Check
	// CheckAnnounced has the routers announce their writes, and the lab check those. Nobody can foretell a daemon's.
	CheckAnnounced bool
	// Traffic is nil where links have no rate. Seed draws the moments of its packets.
	Traffic *Traffic
	Seed    uint64
}

// Stream is flows that take turns, each sending one probe in every period.
type Stream struct {
	Flows  []Flow
	Period time.Duration
	// From and Until count from Probes.Start. With Until at 0 the stream lasts as long as the trial.
	From, Until time.Duration
	// Watched says that the user has asked for these probes, so that they take no rest.
	Watched bool
}

// Rest is a time in which all probes of a flow would fare alike. A flow sends only the first, which stands
// for the others, unless its pair is harmed.
type Rest struct {
	From, Until time.Duration
	// Change is when a route or a link next changes, or the trial ends.
	Change time.Duration
	Harmed map[Pair]bool
}

// offset returns how long after the start the stream sends a probe, given how many it has sent before.
func (s Stream) offset(sent int) time.Duration {
	flows := len(s.Flows)
	periods := time.Duration(sent / flows)
	turns := time.Duration(sent % flows)
	turn := s.Period / time.Duration(flows)
	return s.From + periods*s.Period + turns*turn
}

// Pair is where packets enter the network, and where they are to go.
type Pair struct {
	Source spf.Router
	Dest   spf.Dest
}

// Flow is a pair and a UDP source port, which decides among equal-cost paths.
type Flow struct {
	Source spf.Router
	Dest   spf.Dest
	Port   uint16
}

// Pair returns the flow's source and destination.
func (f Flow) Pair() Pair { return Pair{f.Source, f.Dest} }

// Check is a packet for the audit alone. It is put into one router and taken away as it comes out.
type Check struct {
	At   time.Duration
	Wire Wire
	Dest spf.Dest
	Port uint16
	// Pair is shared by the two checks, alike but for their times, on either side of a write.
	Pair int
}

// Shot returns the packet of a check, given its place among the trial's.
func (c Check) Shot(place int, ttl byte) Shot {
	shot := Shot{Wire: c.Wire, Stream: fromChecks}
	shot.Own = ttl
	shot.Dest = c.Dest
	shot.Port = c.Port
	shot.Number = probe.FirstCheck + int32(place)
	return shot
}

const (
	// MaxProbes bounds the time and the disk that a very long trial takes. It applies to traffic too.
	MaxProbes = 50_000_000
	// maxChecks bounds their memory.
	maxChecks = 2_000_000
)

// Shot is one packet to send.
type Shot struct {
	probe.Probe
	Wire Wire
	// Stream and Flow are a probe's indices in Probes.Streams and in that stream's Flows.
	Stream, Flow int
	// Spared counts the later probes of the flow that this one stands for, during Rest.
	Spared int
	Rest   *Rest
}
