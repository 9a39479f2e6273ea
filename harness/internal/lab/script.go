package lab

import (
	"math"
	"slices"
	"time"

	"microloop/internal/control"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// Script is all that a runtime needs to run one trial. Times count from the first event.
type Script struct {
	Configs []routing.Config
	// Daemons has the setup of each router that runs one in place of our speaker.
	Daemons map[spf.Router]*control.Daemon
	// DaemonScale is the time scale of a lab with daemons.
	DaemonScale float64
	// StartDigests and FinalDigests sum up each router's right routes, as forwarding.Route.Digest does.
	StartDigests, FinalDigests []uint64

	// Actions are in order of time.
	Actions []Action
	// Phases follow one another, each once the network has settled. The last cuts what has been drained.
	Phases [][]Action
	Probes Probes
	Seed   uint64
	// Cold has routers start with empty databases, and flood every change between trials.
	Cold bool

	// Quiet is how long all routers must stay idle for the network to count as settled. Probes start
	// that long before time 0.
	Quiet time.Duration
	// Emptying is how much longer the next of Phases waits, so that it cuts no link whose queue holds packets.
	Emptying time.Duration
	// NotBefore is when the last action must have been noticed, and Detect how long a cut takes to be.
	NotBefore, Detect time.Duration
	// Stall is how long routes may stay wrong while nothing happens, and Limit when the trial is given up.
	Stall, Limit time.Duration
	// EndOn, unless 0, puts off the end until a multiple of it.
	EndOn time.Duration
}

// AnyDigest stands among the digests for a router whose routes are not judged.
const AnyDigest = math.MaxUint64

// Disturbed returns the links that the script does something to, each once.
func (s *Script) Disturbed() (links []int) {
	for _, a := range slices.Concat(s.Actions, slices.Concat(s.Phases...)) {
		if a.Kind != Order && !slices.Contains(links, a.Link) {
			links = append(links, a.Link)
		}
	}
	return links
}

// ActionKind says what an action does.
type ActionKind int

// The kinds of action.
const (
	// Order gives a router an operator's command.
	Order ActionKind = iota
	// Cut makes a link lose its frames and its carrier.
	Cut
	// Mute makes a link lose its frames and keep its carrier.
	Mute
	Restore
	// Degrade makes a link lose a share of its control messages.
	Degrade
)

// Ways chooses among the directions of a link.
type Ways byte

// The choices.
const (
	BothWays Ways = iota
	onlyForth
	onlyBack
)

// Only returns the direction of an arc.
func Only(arc spf.ArcID) Ways {
	if arc == spf.ArcsOf(arc.Link())[0] {
		return onlyForth
	}
	return onlyBack
}

// Have reports whether an arc's direction is chosen.
func (w Ways) Have(arc spf.ArcID) bool { return w == BothWays || w == Only(arc) }

// Action is one thing done to the lab.
type Action struct {
	At      time.Duration
	Kind    ActionKind
	Router  spf.Router
	Command routing.Command
	// Work is the command as a daemon takes it.
	Work *control.Work

	Link int
	// Ways are the directions that Mute applies to.
	Ways            Ways
	Loss            float64
	CompletionsOnly bool
}
