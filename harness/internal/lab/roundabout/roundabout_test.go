package roundabout

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"microloop/internal/address"
	"microloop/internal/datagram"
	"microloop/internal/forwarding"
	"microloop/internal/probe"
	"microloop/internal/spf"
)

// triangle has the arcs 0>1, 1>0, 1>2, 2>1, 2>0 and 0>2.
var triangle = []spf.Router{0, 1, 1, 2, 2, 0}

type crossing struct {
	arc        spf.ArcID
	ttl, outer byte
	// end, with outer, is the router at which the packet's one segment ends.
	end    spf.Router
	number int32
}

func cross(w *Watcher, c crossing, now time.Duration) {
	p := probe.Probe{Number: c.number, TTLs: forwarding.TTLs{Own: c.ttl, Outer: c.outer}}
	p.Dest = 7
	if c.outer > 0 {
		p.Segments = p.Segments.Then(forwarding.Node(c.end))
	}
	packet, trailer, _ := datagram.In(p.Append(nil, [6]byte{}, [6]byte{}))
	w.Arrive(w.Enter(c.arc, packet, trailer), now)
}

func TestALoopIsOnePacketOnOneArcAgainInOneStateWithALowerTTL(t *testing.T) {
	var endless []crossing
	for ttl := byte(63); ttl > 0; ttl-- {
		endless = append(endless, crossing{arc: spf.ArcID(ttl % 2), ttl: ttl})
	}
	for name, c := range map[string]struct {
		crossings []crossing
		routers   []spf.Router
	}{
		"two routers, until it expires": {crossings: endless, routers: []spf.Router{0, 1}},
		"three, after a way in": {
			crossings: []crossing{{ttl: 9}, {arc: 1, ttl: 8}, {arc: 5, ttl: 7}, {arc: 3, ttl: 6}, {arc: 1, ttl: 5}},
			routers:   []spf.Router{0, 2, 1},
		},
		"inside a segment": {
			crossings: []crossing{{ttl: 9, outer: 200}, {arc: 1, ttl: 9, outer: 199}, {ttl: 9, outer: 198}},
			routers:   []spf.Router{0, 1},
		},
		"only turned back": {crossings: []crossing{{ttl: 9}, {arc: 1, ttl: 8}, {arc: 5, ttl: 7}}},
		"steered over the same link": {
			crossings: []crossing{{ttl: 9}, {arc: 1, ttl: 8}, {ttl: 7, outer: 254, end: 2}},
		},
		"a copy":         {crossings: []crossing{{ttl: 9}, {arc: 1, ttl: 8}, {ttl: 9}}},
		"another packet": {crossings: []crossing{{ttl: 9}, {arc: 1, ttl: 8}, {ttl: 7, number: 1}}},
	} {
		w := New(triangle)
		for _, crossing := range c.crossings {
			cross(w, crossing, 0)
		}
		want := Seen{}
		if c.routers != nil {
			want = Seen{Looped: 1, Loops: []Loop{{Dest: address.Host(7), Routers: c.routers, Packets: 1}}}
		}
		assert.Equal(t, want, w.Take(), name)
	}
}

// An unconnected UDP socket gives all its packets one identifier, so those with one payload are all alike.
func TestPacketsThatAreAllAlikeAreCountedOneByOne(t *testing.T) {
	const packets = 20
	w := New(triangle)
	frame := func(ttl int) datagram.Packet {
		p := probe.Probe{TTLs: forwarding.TTLs{Own: byte(ttl)}}
		packet, _, _ := datagram.In(p.Append(nil, [6]byte{}, [6]byte{}))
		return packet
	}
	// Two more are sent each time that the others have gone round.
	var ttls []int
	for range 60 {
		if len(ttls) < packets {
			ttls = append(ttls, 255, 255)
		}
		for arc := range spf.ArcID(2) {
			var trails []*Trail
			for i := range ttls {
				ttls[i]--
				trails = append(trails, w.Enter(arc, frame(ttls[i]), nil))
			}
			for _, trail := range trails {
				w.Arrive(trail, 0)
			}
		}
	}
	assert.Equal(t, packets, w.Take().Looped)
}

func TestPacketsThatRoutersDropAreForgotten(t *testing.T) {
	w := New(triangle)
	for n := range 5000 {
		cross(w, crossing{ttl: 9, number: int32(n)}, time.Duration(n)*time.Millisecond)
	}
	assert.LessOrEqual(t, len(w.inside)+len(w.earlier), 202)
}

// The user can send any frame at all.
func FuzzFrames(f *testing.F) {
	p := probe.Probe{}
	p.Segments = p.Segments.Then(forwarding.Node(1))
	f.Add(p.Append(nil, [6]byte{}, [6]byte{}))
	f.Fuzz(func(t *testing.T, frame []byte) {
		packet, trailer, isIP := datagram.In(frame)
		if !isIP {
			return
		}
		flow := packet.Flow()
		w := New(triangle)
		w.Arrive(w.Enter(0, packet, trailer), 0)
		packet.CountHop()
		w.Deliver(1, packet)
		assert.Equal(t, flow, packet.Flow())
		assert.Zero(t, w.Take().Looped)
	})
}
