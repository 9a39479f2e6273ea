// Package routing is what a router and its caller say to each other: configuration and commands
// in; frames, routes and notes out.
package routing

import (
	"cmp"
	"time"

	"microloop/internal/mix"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// Config is what an operator puts on one router.
type Config struct {
	Router     spf.Router
	Name       string
	Mode       string
	Ports      []Port
	Overloaded bool
	// Shared are the destinations that the router delivers beside its own.
	Shared []Originated
	// Routers is how many the lab has.
	Routers int
	// Prefixes has an entry for every destination: how many prefixes it stands for.
	Prefixes []int
	// Timing has the derived keys filled in.
	Timing timing.Values
	Policy timing.Policy
	// Convergence is the longest that the whole network takes to converge plainly.
	Convergence time.Duration
	// Transit is the longest delay of any link.
	Transit time.Duration
	// Places, unless nil, has each destination's place in the order of FIB writes. Seed orders equal ones.
	Places []int32
	// Seed orders the FIB writes and sets the phase of the hellos.
	Seed              uint64
	AbandonByMessages bool
	// Warm has the router begin with the database that it remembers, as after a graceful restart.
	Warm bool
	// Needs are those of the whole trial, since a router carries the segments of others.
	Needs Needs
	// Protect names the repair for failed links, or is empty.
	Protect string
	// MaxSegments is the longest list that the router can push.
	MaxSegments int
}

// Originated is a shared destination, with the cost at which a router advertises it.
type Originated struct {
	Dest spf.Dest
	Cost uint32
}

// SharedDests returns the destinations of Shared.
func (c *Config) SharedDests() (dests []spf.Dest) {
	for _, shared := range c.Shared {
		dests = append(dests, shared.Dest)
	}
	return dests
}

// Handshake bounds the time for an adjacency to come up over the slowest link: three hellos, and then an LSP.
// Convergence does not allow for it, since news goes round a slow link.
func (c *Config) Handshake() time.Duration { return 4 * c.Transit }

// WritingOrder compares two destinations by when the router writes their routes within one update.
func (c *Config) WritingOrder(a, b spf.Dest) int {
	if c.Policy.Order == timing.ByAddress {
		return cmp.Compare(a, b)
	}
	if c.Places != nil && c.Places[a] != c.Places[b] {
		return cmp.Compare(c.Places[a], c.Places[b])
	}
	return cmp.Compare(mix.In(c.Seed, uint64(a)), mix.In(c.Seed, uint64(b)))
}

// Port is a router's end of a link.
type Port struct {
	// Arc is the direction of the link that leaves through the port.
	Arc    spf.ArcID
	Metric uint32
	// Groups are the link's shared-risk groups.
	Groups []uint32
	// LAN numbers, from 1, the one that the link is a part of. The router's ports on it are one interface.
	LAN int
}

// FirstMaintenanceGroup is where the groups begin that an operator declares for planned work. Their
// links change together, and share no risk.
const FirstMaintenanceGroup = 1 << 31

// CommandKind says what an operator wants.
type CommandKind int

// The commands.
const (
	SetMetrics CommandKind = iota
	SetOverload
	ClearOverload
	PowerOff
	// PowerOn boots a router with an empty database, and with its own among Metrics.
	// It stays overloaded while it catches up.
	PowerOn
)

// Command is an operator's order to one router.
type Command struct {
	Kind CommandKind
	// Metrics is the whole of a maintenance, in order. It goes to every router that has a part in it.
	Metrics []MetricChange
	// Returning says that some of the links have been dead, and are being connected again.
	Returning bool
	// Stays says that an overloaded router is not about to be switched off, and so needs its usual metrics.
	Stays bool
}

// MetricChange gives one direction of a link a new metric.
type MetricChange struct {
	From, To spf.Router
	Arc      spf.ArcID
	Metric   uint32
	// LAN is as in Port.
	LAN int
}
