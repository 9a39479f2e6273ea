package forwarding

import (
	"encoding/binary"

	"microloop/internal/mix"
	"microloop/internal/spf"
)

// Route is a router's FIB entry for one target. Routes compare with ==.
type Route struct {
	Target
	// NextHops is empty where there is no route.
	NextHops Ports
	// Discards are the ports whose arriving packets are dropped.
	Discards Ports
	// Down are ports that the router has found dead, and so avoids.
	Down  Ports
	Rules Rules
	// Paths, if there are any, decide for bare packets in place of NextHops and Rules.
	Paths Paths
}

// RouteTo returns a route with nothing but next hops, which may be none.
func RouteTo(dest spf.Dest, nextHops Ports) Route {
	return Route{Target: Toward(dest), NextHops: nextHops}
}

// Hop is a port to leave by, with the segments to push. None of them ends at the router itself.
type Hop struct {
	Port int
	Push Segments
}

// Rule gives a route a hop that NextHops cannot express.
type Rule struct {
	When When
	// Port is the one that When speaks of.
	Port int
	Hop  Hop
}

// When says in which case a rule's hop is taken.
type When byte

// The cases. Several rules for one case and port share the packets, as equal-cost hops do.
const (
	// Leaving takes the place of the next hop Port.
	Leaving When = iota
	// Backup takes the place of any hop through Port while that is Down.
	Backup
	// Arriving takes the place of all next hops, for packets that came in on Port.
	Arriving
)

// Rules is a list. It is a string so that == compares lists, and the usual empty one costs nothing.
type Rules string

// ruleHeader is When, the depth, and both ports.
const ruleHeader = 6

// With returns the list with one more rule.
func (list Rules) With(r Rule) Rules {
	header := [ruleHeader]byte{byte(r.When), byte(r.Hop.Push.Depth())}
	binary.BigEndian.PutUint16(header[2:], uint16(r.Port))
	binary.BigEndian.PutUint16(header[4:], uint16(r.Hop.Port))
	return list + Rules(header[:]) + Rules(r.Hop.Push)
}

// All yields the rules in the order in which they were added.
func (list Rules) All(yield func(Rule) bool) {
	for list != "" {
		end := ruleHeader + segmentOctets*int(list[1])
		hop := Hop{Port: list.portAt(4), Push: Segments(list[ruleHeader:end])}
		if !yield(Rule{When: When(list[0]), Port: list.portAt(2), Hop: hop}) {
			return
		}
		list = list[end:]
	}
}

func (list Rules) portAt(offset int) int { return int(list[offset])<<8 | int(list[offset+1]) }

// Hops appends the hops of the rules for one case and port.
func (list Rules) Hops(into []Hop, when When, port int) []Hop {
	for r := range list.All {
		if r.When == when && r.Port == port {
			into = append(into, r.Hop)
		}
	}
	return into
}

// Backed returns the route with a port down, and one more hop in its place.
func (r Route) Backed(port int, hop Hop) Route {
	r.Down = r.Down.With(port)
	r.Rules = r.Rules.With(Rule{When: Backup, Port: port, Hop: hop})
	return r
}

// Unrepaired returns the route without its backups, and with no port down.
func (r Route) Unrepaired() Route {
	all := r.Rules
	r.Down = ""
	r.Rules = ""
	for rule := range all.All {
		if rule.When != Backup {
			r.Rules = r.Rules.With(rule)
		}
	}
	return r
}

// Minds reports whether it matters to the route that a packet came in on a port.
func (r *Route) Minds(port int) bool {
	if r.Discards.Has(port) {
		return true
	}
	return r.Rules != "" && r.Rules.Hops(nil, Arriving, port) != nil
}

// MindsAny reports whether the port of arrival, or a carried cost, can matter to the route.
func (r *Route) MindsAny() bool {
	for rule := range r.Rules.All {
		if rule.When == Arriving {
			return true
		}
	}
	return r.Discards != "" || r.Paths != ""
}

// Digest sums up the next hops toward a destination, and is 0 for none. The XOR of the digests of a FIB
// lets two FIBs be compared without sending either.
func (r Route) Digest() uint64 {
	if !r.IsDest() {
		return 0
	}
	return digestOf(r.Dest, r.NextHops)
}

func digestOf(dest spf.Dest, nextHops Ports) uint64 {
	if nextHops == "" {
		return 0
	}
	digest := mix.In(0, uint64(dest))
	for port := range nextHops.All() {
		digest = mix.In(digest, uint64(port))
	}
	return digest
}

func (r Route) isPlain() bool { return r == RouteTo(r.Dest, r.NextHops) }
