package lab

import (
	"math"
	"slices"
	"time"

	"microloop/internal/isis"
	"microloop/internal/mix"
	"microloop/internal/probe"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// LinkChange is a link that stops or starts carrying frames.
type LinkChange struct {
	At    time.Duration
	Link  int
	Ways  Ways
	Alive bool
	// Silent says that the carrier stayed as it was.
	Silent bool
}

// Arcs returns those that change.
func (c LinkChange) Arcs() []spf.ArcID {
	both := spf.ArcsOf(c.Link)
	return slices.DeleteFunc(both[:], func(arc spf.ArcID) bool { return !c.Ways.Have(arc) })
}

// Action returns what makes the change.
func (c LinkChange) Action() Action {
	a := Action{At: c.At, Kind: Cut, Link: c.Link, Ways: c.Ways}
	if c.Alive {
		a.Kind = Restore
	} else if c.Silent {
		a.Kind = Mute
	}
	return a
}

// Conditions decides which frames the links lose.
type Conditions struct {
	// Changes is the history of the links, in order of time.
	Changes []LinkChange
	seed    uint64
	links   []condition
	arcs    []direction
}

type condition struct {
	silent          bool
	loss            float64
	completionsOnly bool
}

type direction struct {
	// The arc is dead from died until revived.
	died, revived time.Duration
	// drawn counts the messages that could have been lost.
	drawn uint64
}

func (d *direction) isDead() bool { return d.revived == routing.Never }

// NewConditions returns links that all work.
func NewConditions(links int, seed uint64) *Conditions {
	c := &Conditions{seed: seed, links: make([]condition, links), arcs: make([]direction, 2*links)}
	for arc := range c.arcs {
		c.arcs[arc].died = routing.Never
	}
	return c
}

// Apply carries out an action on a link, and reports whether its carrier is to change.
func (c *Conditions) Apply(a Action) (carrierChanges bool) {
	link := &c.links[a.Link]
	if a.Kind == Degrade {
		link.loss = a.Loss
		link.completionsOnly = a.CompletionsOnly
		return false
	}
	if a.Kind != Restore {
		link.silent = a.Kind == Mute
	}
	for _, id := range spf.ArcsOf(a.Link) {
		switch arc := &c.arcs[id]; {
		case a.Kind == Restore && arc.isDead():
			arc.revived = a.At
		case a.Kind != Restore && !arc.isDead() && a.Ways.Have(id):
			arc.died = a.At
			arc.revived = routing.Never
		}
	}
	change := LinkChange{At: a.At, Link: a.Link, Ways: a.Ways, Alive: a.Kind == Restore, Silent: link.silent}
	c.Changes = append(c.Changes, change)
	return !link.silent
}

// Carries reports whether an arc was alive for a frame that was on it from entered until due.
func (c *Conditions) Carries(id spf.ArcID, entered, due time.Duration) bool {
	arc := &c.arcs[id]
	return due < arc.died || entered >= arc.revived
}

// Passes reports whether a frame that was on an arc from entered until due reaches the far end.
func (c *Conditions) Passes(id spf.ArcID, entered, due time.Duration, frame []byte) bool {
	if !c.Carries(id, entered, due) {
		return false
	}
	arc := &c.arcs[id]
	link := &c.links[id.Link()]
	if !link.mayLose(frame) {
		return true
	}
	arc.drawn++
	draw := mix.In(mix.In(c.seed, uint64(id)), arc.drawn)
	return float64(draw>>1)/math.MaxInt64 >= link.loss
}

// mayLose reports whether the link's share of loss applies to a frame.
func (c *condition) mayLose(frame []byte) bool {
	if c.loss == 0 || probe.Is(frame) {
		return false
	}
	return !c.completionsOnly || isis.Classify(frame) == isis.Completion
}
