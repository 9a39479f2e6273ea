// Package roundabout finds loops in the user's own packets: the same packet comes over a link again, in the same
// direction and the same segments, with a lower TTL. It remembers only the packets that are under way.
package roundabout

import (
	"cmp"
	"hash/maphash"
	"net/netip"
	"slices"
	"time"

	"microloop/internal/datagram"
	"microloop/internal/spf"
)

const (
	// patience is the least time for which a router may keep a packet before that counts as gone.
	patience = 100 * time.Millisecond
	// mostLoops bounds the different ones that are listed at a time. Looped counts the packets of all.
	mostLoops = 1000
)

// Seen is what the packets have shown in some time.
type Seen struct {
	// Sent counts the packets that hosts have sent into the network, and Shed those for which the lab had no room.
	Sent, Shed int
	// Looped counts each packet once, however often it went round.
	Looped int
	Loops  []Loop
}

// Loop counts the packets for one address that went round the same routers.
type Loop struct {
	Dest netip.Addr
	// Routers are in order of travel, from the lowest.
	Routers []spf.Router
	Packets int
}

// Trail is where one packet has been.
type Trail struct {
	identity uint64
	hops     []hop
	looped   bool
	next     *Trail
}

// queue has the trails of packets that cannot be told apart. A router keeps them in order.
type queue struct{ first, last *Trail }

type hop struct {
	arc spf.ArcID
	// state sums up the segments and the carried cost.
	state uint64
	// own is the packet's TTL, and outer that of its outermost segment or 0.
	own, outer byte
}

func (h hop) isBefore(later hop) bool {
	return h.own > later.own || h.own == later.own && h.outer > later.outer
}

// stay is a packet inside a router.
type stay struct {
	identity uint64
	router   spf.Router
	// ttl is the packet's own as it came in.
	ttl byte
}

// Watcher follows packets from link to link. It is not safe for concurrent use.
type Watcher struct {
	// heads has the router that each arc leaves.
	heads []spf.Router
	seed  maphash.Seed
	seen  Seen
	// inside has the packets that routers were handed since turned, and earlier those of the turn before.
	inside, earlier map[stay]queue
	turned          time.Duration
	spare           *Trail
	room            []byte
}

// New returns a watcher for a network whose arcs leave these routers.
func New(heads []spf.Router) *Watcher {
	return &Watcher{heads: heads, seed: maphash.MakeSeed(), inside: map[stay]queue{}, earlier: map[stay]queue{}}
}

// Enter takes in a packet that a router has sent on an arc, and returns its trail.
func (w *Watcher) Enter(arc spf.ArcID, p datagram.Packet, trailer []byte) *Trail {
	inner, here := w.read(p, trailer)
	here.arc = arc
	trail := w.claim(inner, w.heads[arc], here.outer > 0)
	if trail.looped {
		// Only its last hop matters any more.
		trail.hops[len(trail.hops)-1] = here
		return trail
	}
	isRound := func(h hop) bool { return h.arc == arc && h.state == here.state && h.isBefore(here) }
	if first := slices.IndexFunc(trail.hops, isRound); first >= 0 {
		trail.looped = true
		w.addLoop(inner.Dest(), trail.hops[first:])
	}
	trail.hops = append(trail.hops, here)
	return trail
}

// Arrive takes in that a packet is handed to the router at the end of its last arc.
func (w *Watcher) Arrive(trail *Trail, now time.Duration) {
	if now-w.turned > patience {
		clear(w.earlier)
		w.inside, w.earlier = w.earlier, w.inside
		w.turned = now
	}
	last := trail.hops[len(trail.hops)-1]
	key := stay{identity: trail.identity, router: w.heads[last.arc.Reverse()], ttl: last.own}
	waiting, isBehind := w.inside[key]
	if isBehind {
		waiting.last.next = trail
	} else {
		waiting.first = trail
	}
	waiting.last = trail
	w.inside[key] = waiting
}

// Deliver forgets a packet that a router has sent to its host.
func (w *Watcher) Deliver(router spf.Router, p datagram.Packet) {
	trail := w.claim(p, router, false)
	trail.next = w.spare
	w.spare = trail
}

// Count adds packets that hosts have sent, and those that the lab has shed.
func (w *Watcher) Count(sent, shed int) {
	w.seen.Sent += sent
	w.seen.Shed += shed
}

// Take returns what has been seen since the last call. The loops with most packets come first.
func (w *Watcher) Take() Seen {
	seen := w.seen
	w.seen = Seen{}
	slices.SortStableFunc(seen.Loops, func(a, b Loop) int { return b.Packets - a.Packets })
	return seen
}

// read returns the packet inside any segments, and its state and TTL.
func (w *Watcher) read(p datagram.Packet, trailer []byte) (datagram.Packet, hop) {
	w.room = append(w.room[:0], trailer...)
	var outerTTL byte
	for inner, isSegment := p.Inner(); isSegment; inner, isSegment = p.Inner() {
		end := p.Dest().As4()
		w.room = append(w.room, end[:]...)
		outerTTL = cmp.Or(outerTTL, p.TTL())
		p = inner
	}
	return p, hop{state: maphash.Bytes(w.seed, w.room), own: p.TTL(), outer: outerTTL}
}

// claim returns the trail with which a packet came into a router, or a new one.
func (w *Watcher) claim(p datagram.Packet, router spf.Router, inSegment bool) *Trail {
	w.room = p.AppendIdentity(w.room[:0])
	key := stay{identity: maphash.Bytes(w.seed, w.room), router: router, ttl: p.TTL() + 1}
	trail := w.take(key)
	if trail == nil && inSegment {
		// A router that only carries a segment leaves the packet's own TTL as it is.
		key.ttl = p.TTL()
		trail = w.take(key)
	}
	if trail != nil {
		return trail
	}
	trail = w.spare
	if trail == nil {
		trail = &Trail{}
	}
	w.spare = trail.next
	*trail = Trail{identity: key.identity, hops: trail.hops[:0]}
	return trail
}

// take removes the first trail of a stay, if it has any.
func (w *Watcher) take(key stay) *Trail {
	for _, stays := range []map[stay]queue{w.earlier, w.inside} {
		waiting, found := stays[key]
		if !found {
			continue
		}
		trail := waiting.first
		if trail.next == nil {
			delete(stays, key)
		} else {
			stays[key] = queue{first: trail.next, last: waiting.last}
		}
		trail.next = nil
		return trail
	}
	return nil
}

func (w *Watcher) addLoop(dest netip.Addr, cycle []hop) {
	w.seen.Looped++
	routers := make([]spf.Router, len(cycle))
	for i, h := range cycle {
		routers[i] = w.heads[h.arc]
	}
	lowest := slices.Index(routers, slices.Min(routers))
	routers = slices.Concat(routers[lowest:], routers[:lowest])
	isSame := func(l Loop) bool { return l.Dest == dest && slices.Equal(l.Routers, routers) }
	if i := slices.IndexFunc(w.seen.Loops, isSame); i >= 0 {
		w.seen.Loops[i].Packets++
	} else if len(w.seen.Loops) < mostLoops {
		w.seen.Loops = append(w.seen.Loops, Loop{Dest: dest, Routers: routers, Packets: 1})
	}
}
