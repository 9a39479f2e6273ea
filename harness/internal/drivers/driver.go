// Package drivers reads the files that say how to run somebody else's routing daemon, and fills in their
// templates for a router. docs/daemons.md describes the format.
package drivers

import (
	"cmp"
	"slices"
	"time"

	"microloop/internal/control"
	"microloop/internal/guarantee"
	"microloop/internal/routing"
	"microloop/internal/timing"
)

// The protocols that the lab knows something of. A driver may name any other.
const (
	ISIS = "isis"
	OSPF = "ospf"
)

// OSPFMaxMetric is the highest cost of a link in OSPF.
const OSPFMaxMetric = 65535

// Driver is a file that has been checked.
type Driver struct {
	Name, Description, Protocol string
	// Text is the file itself.
	Text      string
	Install   control.Install
	MaxMetric uint32
	// RestartAfter is how long the daemon may have run when a trial begins, or 0 for any time.
	RestartAfter time.Duration
	// Tick is the period by which the daemon works, or 0 if it has none.
	Tick time.Duration
	// WallClock says that the daemon is not to be stepped.
	WallClock bool
	// Keys are the timing keys that its templates use.
	Keys []timing.Key
	// AdvertisesDestinations says that they use the router's shared destinations.
	AdvertisesDestinations bool

	// usualPath is Install.Path before any variable has replaced it.
	usualPath []string

	files                              []file
	start, configure, metric, overload []step
	settle, linger, remarks            *text
}

type file struct {
	path string
	text *text
}

// step is a command whose texts are still templates.
type step struct {
	control.Command
	args    []*text
	message *text
	// lineEnd stands for each line break of the message.
	lineEnd string
}

// SetsMetrics reports whether the driver can change a metric while the daemon runs.
func (d *Driver) SetsMetrics() bool { return len(d.metric) > 0 }

// SetsOverload does the same for turning transit traffic away.
func (d *Driver) SetsOverload() bool { return len(d.overload) > 0 }

// HasPulse reports whether the lab can tell how late the daemon runs on the wall clock.
func (d *Driver) HasPulse() bool {
	return slices.ContainsFunc(d.start, func(s step) bool { return s.Pulse.Socket != "" })
}

// Modes returns those in which every router runs the daemon.
func (d *Driver) Modes() routing.Modes {
	mode := routing.Mode{Name: d.Name, Keys: append(slices.Clip(d.Keys), timing.PerRoute), Daemon: true}
	if !d.SetsMetrics() {
		return routing.Modes{mode}
	}
	byPlan := mode
	byPlan.Name += routing.ByPlanSuffix
	byPlan.ByPlan = true
	byPlan.Figure = routing.MetricSteps
	byPlan.Guarantee = guarantee.Increments
	return routing.Modes{mode, byPlan}
}

// Set is some drivers with distinct names.
type Set []*Driver

// Narrowest returns the driver whose metrics end lowest, of a set that is not empty.
func (set Set) Narrowest() *Driver {
	return slices.MinFunc(set, func(a, b *Driver) int { return cmp.Compare(a.MaxMetric, b.MaxMetric) })
}

// Named returns a driver, or nil.
func (set Set) Named(name string) *Driver {
	if i := slices.IndexFunc(set, func(d *Driver) bool { return d.Name == name }); i >= 0 {
		return set[i]
	}
	return nil
}

// Names lists the drivers.
func (set Set) Names() (names []string) {
	for _, d := range set {
		names = append(names, d.Name)
	}
	return names
}

// OfMode returns the driver that gives a mode, or nil.
func (set Set) OfMode(mode string) *Driver {
	if i := slices.IndexFunc(set, func(d *Driver) bool { return d.Modes().Named(mode).Daemon }); i >= 0 {
		return set[i]
	}
	return nil
}

// With returns the set with one more driver, which takes the place of any that has its name.
func (set Set) With(d *Driver) Set {
	others := slices.DeleteFunc(slices.Clone(set), func(other *Driver) bool { return other.Name == d.Name })
	return append(others, d)
}
