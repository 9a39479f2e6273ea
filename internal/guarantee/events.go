package guarantee

import "microloop/internal/event"

// Events are the events that a clause covers. Each must come alone, and find the network at rest.
type Events struct {
	// Text continues "after".
	Text string
	// Match is nil for AnyEvents.
	Match func(*event.Event) bool
}

// The usual events.
var (
	// AnyEvents covers every phase, and is free of the Ordinary conditions.
	AnyEvents = Events{Text: "any events, alone or overlapping"}

	Planned     = Events{"a planned event", func(e *event.Event) bool { return e.Kind.Planned() }}
	AnyFailure  = Events{"a failure", func(e *event.Event) bool { return !e.Kind.Planned() }}
	OnOneLink   = Events{"any event on one link", onOneLink}
	LinkDrain   = Events{"the draining of one link", drainsOneLink}
	LinkFailure = Events{"the failure of one link", failsOneLink}
	// RouterFailure is that of one router.
	RouterFailure = Events{"the failure of a router", func(e *event.Event) bool { return e.Kind.KillsRouter() }}
	// PlannedOnOne leaves out the sets of links.
	PlannedOnOne = Events{"a planned event on one link or router", plannedOnOne}
)

func onOneLink(e *event.Event) bool { return len(e.Links) == 1 }

func drainsOneLink(e *event.Event) bool { return onOneLink(e) && e.Kind == event.LinkDown }

func failsOneLink(e *event.Event) bool { return onOneLink(e) && !e.Kind.Planned() }

func plannedOnOne(e *event.Event) bool { return e.Kind.Planned() && len(e.Links) <= 1 }

// Ordinary are the conditions of every clause but those for AnyEvents.
var Ordinary = []Condition{
	{"no link loses hellos or LSPs", func(p *Phase) bool { return !p.Lossy }},
	{"no drained link is still a shortest way", func(p *Phase) bool { return !p.DrainedInUse }},
	{
		"no overloaded router that stays in use loses or regains a link, " +
			"or stands between routers that the event parts or joins",
		func(p *Phase) bool { return !p.BesideOverload && !p.ThroughOverload },
	},
}

func (e Events) cover(p *Phase) bool {
	return e.Match == nil || len(p.Events) == 1 && e.Match(p.Event())
}

func (e Events) conditions() []Condition {
	if e.Match == nil {
		return nil
	}
	return Ordinary
}
