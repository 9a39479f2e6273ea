package rehearsal

import (
	"context"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
	"microloop/harness/internal/trial/witness/journal"
	"microloop/harness/internal/trial/witness/packets"
	"microloop/internal/forwarding"
	"microloop/internal/probe"
	"microloop/internal/spf"
)

// courier takes one packet after another all its way through a simulated trial. Without queues no packet
// affects another, so it finds the hops that sim.Forward would, with no agenda and no frames.
type courier struct {
	setup  *setup.Setup
	record *lab.Record
	index  *journal.Index
	// darkens marks the routers that ever lose a carrier.
	darkens []bool

	// router is the one that the packet is in, at the time now.
	router forwarding.Router
	now    time.Duration
	hops   []packets.Hop
	room   []forwarding.Outcome
	// frames and octets count those that the packets would have made.
	frames, octets int64
}

func newCourier(s *setup.Setup, record *lab.Record, index *journal.Index) *courier {
	c := &courier{setup: s, record: record, index: index, darkens: make([]bool, s.Wiring.Routers())}
	c.router.Route = func(target forwarding.Target) forwarding.Route {
		return index.RouteAt(journal.Entry{Router: c.router.Number, Target: target}, c.now)
	}
	for _, change := range record.Links {
		for _, end := range s.Wiring.Ends(change.Link) {
			c.darkens[end] = true
		}
	}
	return c
}

// carryAll gives a reader each packet of the trial, until the context ends.
func (c *courier) carryAll(ctx context.Context, reader *packets.Reader) {
	sender := lab.NewSender(c.setup.Wiring, &c.setup.Script.Probes)
	for sent := 0; sender.Due < c.record.End; sent++ {
		if sent%1024 == 0 && ctx.Err() != nil {
			return
		}
		c.now = sender.Due
		c.carry(sender.Next())
		reader.AddJourney(c.hops)
	}
}

// carry leaves a packet's hops in c.hops.
func (c *courier) carry(shot lab.Shot) {
	w := c.setup.Wiring
	c.hops = c.hops[:0]
	p := shot.Probe
	isCheck := p.Number >= probe.FirstCheck
	for wire := shot.Wire; c.cross(wire, &p, isCheck); {
		in := w.Enter(&c.router, wire)
		out, leaves := p.Forward(&c.room, &c.router, c.dark(), in)
		if !leaves {
			return
		}
		wire = w.Egress(c.router.Number)
		if out != forwarding.NoPort {
			wire = lab.WireOf(c.router.Arcs[out])
		}
	}
}

// cross adds a hop, and reports whether it leads into a router. A check is put straight into one, and taken
// away as it comes out.
func (c *courier) cross(wire lab.Wire, p *probe.Probe, isCheck bool) (arrives bool) {
	w := c.setup.Wiring
	isFirst := len(c.hops) == 0
	arrives = isFirst || !isCheck && w.IsArc(wire)
	c.hops = append(c.hops, packets.Hop{})
	hop := &c.hops[len(c.hops)-1]
	hop.Probe = *p
	x := &hop.Crossing
	x.Entered = c.now
	x.Wire = wire
	x.Length = uint16(p.Length())
	if arrives && w.IsArc(wire) {
		if !isFirst {
			c.now += w.Delays[wire.Arc().Link()]
		}
		x.Lost = c.darkens[w.Heads[wire]] && c.index.EverDead(wire.Arc(), x.Entered, c.now)
	}
	x.Left = c.now
	x.Handed = c.now
	c.frames++
	c.octets += int64(x.Length)
	return arrives && !x.Lost
}

// dark returns the router's ports that have no carrier now.
func (c *courier) dark() (ports forwarding.Ports) {
	if !c.darkens[c.router.Number] {
		return ""
	}
	w := c.setup.Wiring
	for _, change := range c.record.Links {
		if change.At > c.now {
			break
		}
		for _, arc := range spf.ArcsOf(change.Link) {
			if !change.Silent && w.Heads[arc] == c.router.Number {
				ports = ports.Setting(w.Ports[arc], !change.Alive)
			}
		}
	}
	return ports
}
