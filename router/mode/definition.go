package mode

import (
	"time"

	"microloop/internal/timing"
)

// Definition is a mode with all that it says of itself. Its name has lower-case letters, digits and hyphens,
// and the other names have underscores in place of hyphens.
type Definition struct {
	Name string
	// Summary says in a few words what it does, for the command's help.
	Summary string
	// New makes the mode of one router. It may call only Self, Time, Number, Now, Ports and Advertise.
	New func(Router) Mode
	// Parameters become timing keys.
	Parameters []Parameter
	// Messages are the kinds that it sends, and Counters what it counts.
	Messages, Counters []string
	// Discards says that its routes discard packets, for which a kernel needs a table for each port.
	Discards bool
	// Guarantee is what each trial is judged by, and what `microloop search` tries to break.
	Guarantee []Promise
}

// Parameter is a value that an experiment can sweep, and set for single routers. Make one with Time, Derived or Number.
type Parameter = timing.Parameter

// Time returns a parameter that is a time, or a range from which each router draws one.
func Time(name string, standard time.Duration) Parameter {
	return Parameter{Name: name, Default: standard}
}

// Derived is Time for a parameter whose default depends on the trial. A value of 0 stands for that default.
func Derived(name string, derive func(Bounds) time.Duration) Parameter {
	return Parameter{Name: name, Derive: derive}
}

// Number returns a parameter that is a whole number, from 0 to a million.
func Number(name string, standard int) Parameter {
	return Parameter{Name: name, Default: time.Duration(standard), Whole: true}
}

// Bounds is what an operator can work out from a network and its timing. Convergence is the longest that it takes to
// converge plainly after the trial's events, and Flooding the longest that news takes to cross it while it is intact.
type Bounds = timing.Bounds

// Promise says what will not happen after some events, if all routers run the mode.
type Promise struct {
	After Events
	No    Harm
	// IfSymmetric limits it to networks in which both directions of each link have one metric.
	IfSymmetric bool
}

// Events says which a promise covers. Except under AnyEvents, the event must find the network at rest and be alone
// until it is over, no link may lose control messages, and no drained link may still be a shortest way.
type Events int

// The choices.
const (
	// AnyEvents may overlap.
	AnyEvents Events = iota + 1
	// Planned is any event that an operator makes.
	Planned
	// PlannedOnOne is such an event on one link or router.
	PlannedOnOne
	// LinkDrain is the draining of one link, and LinkFailure its failure.
	LinkDrain
	LinkFailure
	// AnyFailure is that of any links, or of a router.
	AnyFailure
)

// Harm is what a promise rules out.
type Harm int

// The choices.
const (
	Loops Harm = iota + 1
	// LoopsOrLoss includes the packets that the mode discards.
	LoopsOrLoss
	// LoopsOrLossAfterDetection allows them until the routers at a failure have noticed it.
	LoopsOrLossAfterDetection
)
