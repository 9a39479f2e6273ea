// Package ofib orders FIB updates (Francois and Bonaventure; draft-ietf-rtgwg-ordered-fib-06).
package ofib

import (
	"slices"
	"time"

	"microloop/internal/isis"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

// Options chooses what speeds the order up.
type Options struct {
	Completions bool
	Shortcut    Shortcut
}

// state is one of the five of the draft's section 8.
type state string

const (
	stable      state = routing.Stable
	holdingDown state = "holding down"
	holdingUp   state = "holding up"
	ongoing     state = "ongoing"
	abandoned   state = "abandoned"
)

type ordered struct {
	modekit.Plain
	Options
	state    state
	holdDown modekit.Alarm
	aah      *aah
	inbox    inbox

	// event, and the fields down to heldUntil, mean nothing while the state is stable or abandoned.
	event modekit.Event
	// old is the view before the event.
	old *spf.Graph
	// before has the sequence number that each router had before it first reported the event.
	before     map[spf.Router]uint64
	unrepaired modekit.Unrepaired
	// heldUntil is when the hold-down ended, from which ranks count.
	heldUntil time.Duration

	// update is nil unless the state is ongoing and SPF is over.
	update *update

	// postponed is an operator's decrease that waits for the increase in the other direction.
	postponed      *routing.Command
	postponedTimer modekit.Alarm
}

// Modes are oFIB with each of its accelerations.
var Modes = []modekit.Definition{
	define("ofib", "with completion messages", Options{Completions: true}),
	define("ofib-timers", "by timers alone", Options{}),
	define("ofib-shortcut", "where a router that is safe need not wait",
		Options{Completions: true, Shortcut: WholeFIB}),
	define("ofib-shortcut-dest", "where a route that is safe need not wait",
		Options{Completions: true, Shortcut: PerDestination}),
}

func define(name, manner string, options Options) modekit.Definition {
	keys := []timing.Key{timing.HoldDown, timing.MaxFIB}
	if options.Completions {
		keys = append(keys, timing.Completion)
	}
	return modekit.Definition{
		Mode: routing.Mode{
			Name:      name,
			Summary:   "ordered FIB updates, " + manner,
			Keys:      keys,
			Messages:  []string{isis.Completion, isis.AAH, isis.AAHAck},
			Figure:    routing.Ranks,
			Guarantee: promises,
		},
		New: New(options),
	}
}

// New returns an oFIB mode.
func New(options Options) modekit.Factory {
	return func(r modekit.Router) mode.Mode {
		m := &ordered{Plain: modekit.PlainOn(r), Options: options, state: stable, inbox: inbox{}}
		m.aah = newAAH(r, m.networkTime)
		return m
	}
}

func (m *ordered) enter(s state) {
	if m.state != s {
		m.state = s
		m.NoteState(string(s))
	}
}

func (m *ordered) News(n mode.News) {
	switch m.state {
	case stable:
		if !n.Harmless() {
			m.beginEvent(n)
		}
	case holdingDown, holdingUp:
		m.collect(n)
	case ongoing:
		m.abandon(routing.NoPeer, "another change arrived during an ordered update")
	case abandoned:
		m.startHoldDown()
		m.aah.trigger()
	}
}

func (m *ordered) beginEvent(n mode.News) {
	if m.aah.active() {
		m.abandon(routing.NoPeer, "the network had not recovered from abandoning")
		return
	}
	m.event = modekit.Event{}
	m.old = m.Router.LastGraph()
	m.before = map[spf.Router]uint64{}
	m.unrepaired = modekit.Unrepaired{Plain: m.Plain, Old: m.old}
	m.collect(n)
	if m.state == abandoned {
		return
	}
	if m.event.Worse {
		m.enter(holdingDown)
	} else {
		m.enter(holdingUp)
	}
	m.startHoldDown()
	m.aah.hold()
}

// collect adds news to the event, or abandons if it cannot be ordered with it (section 4.2).
func (m *ordered) collect(n mode.News) {
	if _, known := m.before[n.Origin]; !known {
		m.before[n.Origin] = n.PreviousSequence
	}
	if router, found := m.incapable(); found {
		m.abandon(router, "router "+routing.PeerName+" is not capable of oFIB")
		return
	}
	if slices.ContainsFunc(n.Changes, mode.Change.Unprotected) {
		m.abandon(routing.NoPeer, "an unprotected link failed")
		return
	}
	if err := m.event.Add(n); err != nil {
		m.abandon(routing.NoPeer, err.Error())
		return
	}
	if !m.repairsSurvive() {
		m.abandon(routing.NoPeer, "a failed link's repair crosses another that failed")
	}
}

// repairsSurvive reports whether repairs can carry the traffic of the event's failed links, if it has any.
func (m *ordered) repairsSurvive() bool {
	failed := modekit.Failed(m.event.Changes)
	if failed == nil {
		return true
	}
	repair := m.Router.Repair()
	return repair != nil && repair.Survives(m.old, failed)
}

func (m *ordered) startHoldDown() {
	m.holdDown.Set(m.Router, m.Router.Config().Timing[timing.HoldDown], func() {
		if m.state == abandoned {
			m.enter(stable)
			return
		}
		m.heldUntil = m.Router.Now()
		m.enter(ongoing)
		m.aah.control()
		m.beginUpdate()
	})
}

func (m *ordered) Computed() {
	view := m.Router.LastGraph()
	switch m.state {
	case stable, abandoned:
		m.Plain.Computed()
	case holdingDown:
		m.releaseEarly(view)
	case ongoing:
		m.beginUpdate()
	}
}

// releaseEarly writes the routes that lack a repair whatever news is still to come. A router with
// several failed links may turn out to be dead, and a group's failure to cut off a link's head.
func (m *ordered) releaseEarly(view *spf.Graph) {
	failed := modekit.Failed(m.event.Changes)
	after := m.Router.Graph()
	if failed == nil {
		return
	}
	judged := slices.Clone(failed)
	routes := m.Router.Routes(view)
	for _, root := range m.event.Suspects() {
		judged = slices.DeleteFunc(judged, func(a spf.Arc) bool { return a.From == root })
		after = after.Overloading(root)
	}
	for _, a := range judged {
		known := failed
		if m.old.Risks[a.ID] != nil {
			known = []spf.Arc{a}
		}
		routes = m.unrepaired.Release(routes, []spf.Arc{a}, known, after)
	}
}

func (m *ordered) completed() {
	m.update = nil
	m.enter(stable)
	m.aah.complete()
}

func (m *ordered) abandon(peer spf.Router, reason string) {
	m.fallBack(peer, reason)
	m.aah.trigger()
}

func (m *ordered) fallBack(peer spf.Router, reason string) {
	if m.state != abandoned {
		m.NoteFallback(peer, reason)
	}
	if m.update != nil {
		m.update.stopTimers()
		m.update = nil
	}
	m.enter(abandoned)
	m.startHoldDown()
	m.CatchUp()
}

func (m *ordered) Message(port int, message mode.Message) {
	from, _ := m.Router.Neighbour(port)
	switch message.Kind {
	case isis.Completion:
		m.receiveCompletion(from, message)
	case isis.AAH:
		if m.aah.receive(port) {
			m.fallBack(from, "router "+routing.PeerName+" abandoned")
		}
	case isis.AAHAck:
		m.aah.receiveAck(port)
	}
}

// Command makes two events of an increase and a decrease on one link, which no router could order
// together. The decrease waits until the head of the increase must have updated.
func (m *ordered) Command(c routing.Command) {
	m.runPostponed()
	view := m.Router.Graph()
	rise, fall, opposed := modekit.Opposed(view, c.Metrics)
	if !opposed || fall.From != m.Self() {
		m.Plain.Command(c)
		return
	}
	// The head has updated one rank after its own. One more is a margin.
	ranks := view.Depth(rise.From, rise.To) + 2
	wait := m.Router.Config().Timing[timing.HoldDown] + time.Duration(ranks)*m.networkTime()
	m.postponed = &c
	m.postponedTimer.Set(m.Router, wait, m.runPostponed)
}

func (m *ordered) runPostponed() {
	if c := m.postponed; c != nil {
		m.postponed = nil
		m.postponedTimer.Stop()
		m.Plain.Command(*c)
	}
}
