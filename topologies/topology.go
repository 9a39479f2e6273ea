// Package topologies describes networks: routers, and links with IGP metrics and delays.
package topologies

import "time"

// Topology is a network. Routers and links keep the order of their file.
type Topology struct {
	Name    string
	Routers []Router
	// Links ends with those that stand for LANs: one between every two members of each.
	Links []Link
	// Destinations are those beside the routers' own.
	Destinations []Destination
	// AllPrefixes says that every prefix of the real network is a router's own or among Destinations.
	AllPrefixes bool
	// Protocol is "isis" or "ospf" where the source shows which, and otherwise empty.
	Protocol string
	// Area is the level or area that was read, such as "level-2" or "0.0.0.0", where the source shows it.
	Area string
	// Family is "ipv6" if the metrics are those of IPv6, and otherwise empty.
	Family string
	// MaxMetric is the greatest metric that the routers accept, such as 63, or 0 for that of the protocol.
	MaxMetric uint32
	// Warnings say why a plan for this topology may not hold on the real routers, as when its
	// metrics are not theirs.
	Warnings []string
}

// Router is one link-state speaker.
type Router struct {
	Name string
	// Position is nil where the file gives no coordinates.
	Position *Position
	// Prefixes is how many prefixes the router stands for; 0 means an even share of the network's.
	Prefixes int
	// ISISTag is the name of its IS-IS instance, where that is known.
	ISISTag string
	// Overloaded says that it carries no transit traffic.
	Overloaded bool
	// Border says that it advertises its costs into another area or level.
	Border bool
	// Withdraws names, for a warning, prefixes that turn to origins which the topology lacks when the router is off.
	Withdraws string
}

// Destination is an address that several routers may deliver, such as an anycast prefix.
type Destination struct {
	Name    string
	Origins []Origin
	// Also names further prefixes that are routed alike.
	Also []string
}

// Origin is a router that delivers a destination's packets.
type Origin struct {
	// Router indexes Topology.Routers.
	Router int
	// Cost is added to that of the path to the router.
	Cost uint32
}

// Position is a place on Earth, in degrees.
type Position struct {
	Lat, Lon float64
}

// Link is a point-to-point link. Several may join the same two routers.
type Link struct {
	// From and To index Topology.Routers.
	From, To int
	// Metric is the cost from From to To, and ReverseMetric the cost back. Both are at least 1.
	Metric, ReverseMetric uint32
	// Delay is the one-way propagation time.
	Delay time.Duration
	Name  string
	// SRLG names the shared-risk groups that the link belongs to.
	SRLG []string
	// Capacity is in bits per second, or 0 where the file states none.
	Capacity float64
	// The interfaces at the two ends are named where the source names them.
	FromInterface, ToInterface string
	// Their addresses are known likewise. Where only the link's subnet is, that stands for both.
	FromAddress, ToAddress string
	// LAN names the LAN that the link is a part of. A member has one metric and one interface on all its links there.
	LAN string
	// Subnet names the destination that is the link's own subnet, whose costs move with its metrics.
	Subnet string
	// AlsoIn names the other levels and topologies that its interfaces are in: "level-1", "level-2", "ipv4" or "ipv6".
	AlsoIn []string
	// Warnings say why a plan that changes this link may not hold.
	Warnings []string
}

// RouterNames lists the routers' names in order.
func (t *Topology) RouterNames() []string {
	names := make([]string, len(t.Routers))
	for i, r := range t.Routers {
		names[i] = r.Name
	}
	return names
}
