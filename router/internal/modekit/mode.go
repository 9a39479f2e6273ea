// Package modekit has what our own modes use beyond package mode, and the guard around those of other modules.
package modekit

import (
	"time"

	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/mode"
)

// Definition is a mode with its description. Keys lists only those that are not the speaker's or among Parameters.
type Definition struct {
	routing.Mode
	New Factory
}

// Factory makes a mode for one router and one trial.
type Factory func(Router) mode.Mode

// Router is a mode.Router with the parts that are not promised to other modules.
type Router interface {
	mode.Router
	// Config has the metrics that the operator last asked for.
	Config() *routing.Config
	// Graph and LastGraph are View and LastComputed, with all that a graph can do.
	Graph() *spf.Graph
	LastGraph() *spf.Graph
	// Advertisement returns what a router's LSP says besides its links.
	Advertisement(spf.Router) Advertisement
	// Repair returns the router's fast reroute, or nil if it has none.
	Repair() Repair
	// Record notes something for reports. Its time is filled in.
	Record(routing.Note)
	// Fail ends the trial with an error, since the mode has misbehaved.
	Fail(what string)
}

// Ordering is a mode that has the router's LSP state its convergence time, as oFIB's do.
type Ordering interface {
	ConvergenceTime() time.Duration
}

// Advertisement is the part of a router's LSP that is not in a view.
type Advertisement struct {
	// Sequence is the sum over the LSP's fragments.
	Sequence uint64
	// ConvergenceTime is 0 from a router that does not run oFIB.
	ConvergenceTime time.Duration
	// Segments says that the router advertises its segment, and so can end one.
	Segments bool
	// Data is what its mode advertises.
	Data []byte
}

// Alarm is a timer that can be set again. Its zero value is unset.
type Alarm struct {
	timer mode.Timer
}

// Set calls f after d, in place of any call that is pending.
func (a *Alarm) Set(r Router, d time.Duration, f func()) {
	a.Stop()
	a.timer = r.After(d, f)
}

// Stop cancels the pending call, if any.
func (a *Alarm) Stop() {
	if a.timer != nil {
		a.timer.Stop()
	}
}
