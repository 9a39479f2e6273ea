// Package trial says what one trial is to do. Experiments expand into these, and the harness runs them.
package trial

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"microloop/harness/internal/drivers"
	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/router"
	"microloop/topologies"
)

// Spec is one trial, with every name resolved.
type Spec struct {
	// Index is the trial's place in the whole experiment, over all shards.
	Index int
	// Topology is the same pointer in all trials on one network.
	Topology *topologies.Topology
	Scenario scenario.Scenario
	Mode     string
	// Deployed lists the routers that run the mode; the others run plain. Nil means all.
	Deployed []spf.Router
	// Driver is that of the mode, or nil if the mode is our speaker's.
	Driver *drivers.Driver
	// Mixed has the routers that run another driver than the mode's, or is nil.
	Mixed map[spf.Router]*drivers.Driver
	// Protect names the repair for failed links, or is empty.
	Protect string
	// MaxSegments is the longest list that a router can push, or 0 for DefaultSegments.
	MaxSegments int
	// AbandonByMessages makes oFIB abandon through acknowledged messages, not by hold-down alone.
	AbandonByMessages bool
	// Timing is the same pointer in all trials of one topology and variant.
	Timing *timing.Model
	// Variant names the values of a sweep over timing and protection, such as "spf=10ms", or is empty.
	Variant string
	Seed    uint64
	// Draws, unless nil, has an entry for each router, with what is not left to the seed.
	Draws []Draw
	// DrawnFor, unless empty, is the text of another scenario, whose random draws the trial takes.
	DrawnFor string
	// Repeat counts from 0.
	Repeat int
	// Watch lists source and destination pairs whose disruption is reported by name.
	Watch []lab.Pair
	// ProbeRate is the budget of probes per second; 0 sends none.
	ProbeRate int
	// Traffic is nil where links have no rate.
	Traffic *lab.Traffic
	// Pairs has the trial list each pair that is disrupted.
	Pairs bool
	// Unreplayed spares the work on a replay that nobody will see.
	Unreplayed bool
	// WallClock asks for the wall clock, and OnlyStepped refuses it even to a daemon that cannot be stepped.
	WallClock, OnlyStepped bool
	// ColdStart has the routers start with empty databases.
	ColdStart bool
	// Open says that the lab stays up. The scenario then finds the network as the Earlier events have left it,
	// and nothing that it drains is cut afterwards. It is empty for the lab's start.
	Open    bool
	Earlier scenario.Scenario
}

// Draw is what one router has drawn.
type Draw struct {
	// Times has values from some of the router's ranges.
	Times map[timing.Key]time.Duration
	// Order has the destinations whose routes the router writes first, in that order.
	Order []spf.Dest
}

// The clocks.
const (
	Stepped = "stepped"
	Wall    = "wall"
)

// DefaultSegments is the longest list that a router pushes unless it is told otherwise.
const DefaultSegments = 8

// Modes describes those of our speaker.
func Modes() routing.Modes { return router.Descriptions() }

// Name returns the words by which messages call the trial.
func (s Spec) Name() string { return fmt.Sprintf("%s under %s", s.Scenario, s.Mode) }

// States returns the network at the start, and after each event.
func (s Spec) States() []scenario.State {
	if s.Open {
		return s.Scenario.From(s.Earlier.Outcome(s.Topology))
	}
	return s.Scenario.States(s.Topology)
}

// Needs returns what the trial needs of the kernel.
func (s Spec) Needs() routing.Needs {
	return s.Described().Needs | routing.RepairNamed(s.Protect).Needs
}

// Described returns what the trial's mode says of itself.
func (s Spec) Described() routing.Mode {
	if s.Driver != nil {
		return s.Driver.Modes().Named(s.Mode)
	}
	return Modes().Named(s.Mode)
}

// HasDaemons reports whether any router runs one.
func (s Spec) HasDaemons() bool { return s.Driver != nil || s.Mixed != nil }

// DriverOf returns that of a router, or nil if it runs our speaker.
func (s Spec) DriverOf(r spf.Router) *drivers.Driver { return cmp.Or(s.Mixed[r], s.Driver) }

// Drivers returns those that some router runs, with the mode's first.
func (s Spec) Drivers() (used drivers.Set) {
	if s.Driver != nil && len(s.Mixed) < len(s.Topology.Routers) {
		used = append(used, s.Driver)
	}
	for _, r := range slices.Sorted(maps.Keys(s.Mixed)) {
		if !slices.Contains(used, s.Mixed[r]) {
			used = append(used, s.Mixed[r])
		}
	}
	return used
}
