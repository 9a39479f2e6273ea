package guarantee

import (
	"slices"
	"time"

	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// Phase is what a guarantee may know of a part of a trial that begins with the network at rest.
// It speaks only of the pairs that are connected both before and after it.
type Phase struct {
	// Events leaves out those that only change a link's loss.
	Events []event.Event
	// Before and After are the network as converged routers see it. Before has its shared risks.
	Before, After *spf.Graph
	// Failed are the arcs of Before that After lacks.
	Failed []spf.Arc
	// Affected are the destinations whose routes change.
	Affected []spf.Dest
	// Switched are the shared destinations of a router that an operator switches off or on. They go or come
	// with it at once, so no promise holds for them.
	Switched []spf.Dest

	// Mode and Repair are what the routers run. Neither is nil.
	Mode, Repair *Guarantee
	// Everywhere says that all routers run the mode, and AtEvent that those at the events do.
	Everywhere, AtEvent bool
	MaxSegments         int
	// HoldDown spans those of all routers.
	HoldDown timing.Range

	// Lossy says that some link loses control messages other than completions.
	Lossy bool
	// DrainedInUse says that a drained link is a shortest way, although there is another.
	DrainedInUse bool
	// BesideOverload says that a link dies or returns at an overloaded router which stays on, or is an origin.
	// The others cannot tell that from the harmless cutting of what has been drained.
	BesideOverload bool
	// ThroughOverload says that a router loses or gains its way to another, which such a router reaches throughout.
	ThroughOverload bool
	// Calm says that no router has had other news within a convergence time before the phase.
	Calm bool

	// Detected is when the last router at a failure has noticed it.
	Detected time.Duration
	// FirstSPF is when the first router has new routes.
	FirstSPF time.Duration
	// Flooding is the time from the first router's first news to the last router's last.
	Flooding time.Duration
	Harms    []Harm

	// foreseen has the answers of foresee so far.
	foreseen map[spf.Arc]*foreseen
}

// Harm is an interval in which some packets for a destination cannot arrive.
type Harm struct {
	Dest       spf.Dest
	Start, End time.Duration
	// Either Cycle has the routers of a loop, or it is nil and the packets of Source run the Risks.
	Cycle  []spf.Router
	Source spf.Router
	Risks  Risks
}

func (h *Harm) lasted() time.Duration { return h.End - h.Start }

// Risks says what can happen to a packet, over all equal-cost branches.
type Risks uint8

// The risks.
const (
	Loops Risks = 1 << iota
	// Discarded is a mode's own doing, and Dropped is for want of a route or a live link.
	Discarded
	Dropped
)

// Event returns the phase's one event. A clause may ask for it unless it covers AnyEvents.
func (p *Phase) Event() *event.Event { return &p.Events[0] }

// Ends returns the two routers of the link that the phase's one event changes.
func (p *Phase) Ends() []spf.Router {
	link := p.Event().Links[0]
	for _, a := range slices.Concat(p.Before.Arcs(), p.After.Arcs()) {
		if a.ID.Link() == link {
			return []spf.Router{a.From, a.To}
		}
	}
	return nil
}
