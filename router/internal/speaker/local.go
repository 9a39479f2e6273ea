package speaker

import (
	"slices"

	"microloop/internal/address"
	"microloop/internal/isis"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// local is what every part of a router works with: its settings, its clock and its output.
type local struct {
	config routing.Config
	system isis.SystemID
	pace   pace
	timers timers
	out    routing.Output
	room   room
	// readings is nil outside a simulator.
	readings *readings
}

func (l *local) send(p *port, pdu []byte) {
	if p.carrier {
		l.out.Frames = append(l.out.Frames, routing.Frame{Port: p.index, Data: l.frame(p, pdu)})
	}
}

// frame returns one that lasts until the output has been taken.
func (l *local) frame(p *port, pdu []byte) []byte {
	start := len(l.room.frames)
	l.room.frames = isis.AppendFrame(l.room.frames, address.PortMAC(p.arc), pdu)
	return slices.Clip(l.room.frames[start:])
}

// room is memory for the output of one input after another.
type room struct {
	frames, pdu []byte
}

func (l *local) note(n routing.Note) {
	n.At = l.timers.now
	l.out.Notes = l.pace.appendNote(l.out.Notes, n)
}

// port is the router's end of a link, which the standard calls a circuit.
type port struct {
	// index is the port's place in the router's list of ports, and in that of its configuration.
	index int
	arc   spf.ArcID
	advertised
	adjacency
}

// circuitID is the port's number in hellos and LSPs, where 0 would mean none.
func circuitID(arc spf.ArcID) uint32 { return uint32(arc) + 1 }

// ports are made at the first configuration, and are the same from then on.
type ports []*port

// indexOf returns the index of the port through which an arc leaves, or -1.
func (ps ports) indexOf(arc spf.ArcID) int {
	for _, p := range ps {
		if p.arc == arc {
			return p.index
		}
	}
	return -1
}

func (ps ports) allUp() bool {
	for _, p := range ps {
		if !p.up() {
			return false
		}
	}
	return true
}
