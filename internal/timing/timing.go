// Package timing models how long routers take, and draws each router's values.
package timing

import (
	"math/rand/v2"
	"time"

	"microloop/internal/spf"
)

// Key names one of the modelled times.
type Key int

// The modelled times.
const (
	Detect Key = iota
	LSP
	SPF
	FIB
	PerPrefix
	HoldDown
	MaxFIB
	Step
	Completion
	Hello
	PLSNDelay
	LocalDelay
	SRDelay
	BackoffFirst
	BackoffSecond
	BackoffLongest
	BackoffLearn
	BackoffReset
	LSPGenFirst
	LSPGenSecond
	LSPGenLongest
	Pacing
	Retransmit
	AwaitEnds
	PerRoute
	builtinKeys
)

// keyCount leaves room for the parameters of other modules' modes.
const keyCount = builtinKeys + 15

// FirstAdded is the first key that format 1 began without.
const FirstAdded = PLSNDelay

// Names holds each key's name in an experiment file. Declare adds to it.
var Names = []string{
	"detect", "lsp", "spf", "fib", "per_prefix", "hold_down", "max_fib", "step", "completion", "hello",
	"plsn_delay", "local_delay", "sr_delay",
	"backoff_first", "backoff_second", "backoff_longest", "backoff_learn", "backoff_reset",
	"lsp_gen_first", "lsp_gen_second", "lsp_gen_longest", "pacing", "retransmit", "await_ends",
	"per_route",
}

// Derived stands in results for the value of a key that each trial works out for itself.
const Derived = "derived"

// Range is a time that differs from router to router. Low equals High for a fixed one.
type Range struct {
	Low, High time.Duration
}

// Fixed returns a range of one value.
func Fixed(d time.Duration) Range { return Range{d, d} }

// Ranges holds a range for every key. MaxFIB, Step, Retransmit and the modes' delays are derived where they are 0.
type Ranges [keyCount]Range

// Values holds one router's times in one trial.
type Values [keyCount]time.Duration

// Policy is the part of a router's timing that is not a time.
type Policy struct {
	Backoff Scheme
	// RapidRuns is how many runs the two-step scheme lets follow its first wait.
	RapidRuns int
	Order     Order
}

// Order is that in which the routes of a FIB update take effect.
type Order int

// The orders. Under AtOnce all take effect when the last has been paid for.
const (
	Seeded Order = iota
	ByAddress
	AtOnce
)

// Orders holds each order's name in an experiment file.
var Orders = []string{"seeded", "same", "at-once"}

// Model is the timing of a network.
type Model struct {
	All Ranges
	// Routers replaces All for the routers with these indexes.
	Routers map[spf.Router]Ranges
	// Policies replaces Policy in the same way.
	Policy   Policy
	Policies map[spf.Router]Policy
	// Prefixes is the network's total.
	Prefixes int
}

// Default returns the timing of the oFIB paper's Table I, for its Tier-1 network.
func Default() Model {
	const ms = time.Millisecond
	return Model{
		All: Ranges{
			Detect:    Fixed(20 * ms),
			LSP:       {2 * ms, 4 * ms},
			SPF:       {20 * ms, 30 * ms},
			PerPrefix: Fixed(100 * time.Microsecond),
			HoldDown:  Fixed(200 * ms),
			Hello:     Fixed(time.Second),
		},
		Prefixes: 5000,
	}
}

// Of returns the ranges of one router.
func (m Model) Of(router spf.Router) Ranges {
	if own, ok := m.Routers[router]; ok {
		return own
	}
	return m.All
}

// PolicyOf returns the policy of one router.
func (m Model) PolicyOf(router spf.Router) Policy {
	if own, ok := m.Policies[router]; ok {
		return own
	}
	return m.Policy
}

// HellosPerHold is how many hellos in a row must be missed for an adjacency to end.
const HellosPerHold = 3

// Hold returns how long a neighbour waits for a hello: three intervals, rounded up to the whole
// seconds that a hello can state.
func (v Values) Hold() time.Duration {
	return (HellosPerHold*v[Hello] + time.Second - 1).Truncate(time.Second)
}

// Draw picks a value from each range. Every key consumes one number, so that widening one range
// leaves the other draws as they were.
func (r Ranges) Draw(source *rand.Rand) Values {
	var values Values
	for key, span := range r {
		values[key] = span.Low + time.Duration(source.Float64()*float64(span.High-span.Low))
	}
	return values
}
