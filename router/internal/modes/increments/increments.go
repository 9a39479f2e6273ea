// Package increments makes a planned change as a sequence of metrics, each a safe step from the last.
// Only the heads of the links take part; to every other router this is plain convergence.
package increments

import (
	"slices"
	"time"

	"microloop/internal/guarantee"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

type stepper struct {
	modekit.Plain
	// together has a router that goes down or comes up change all its metrics in each step.
	together bool
	// maintenance is nil when there is none under way.
	maintenance *maintenance
	// timer belongs to the maintenance's state, and is stopped when that changes.
	timer modekit.Alarm
	// calm is when the network will have converged on the latest news.
	calm time.Duration
}

// Modes take a router's links one after another, and together.
var Modes = []modekit.Definition{
	define("increments", "change a metric in safe steps, one direction after the other", false),
	define("increments-together", "change a metric in safe steps, both directions at once", true),
}

func define(name, summary string, together bool) modekit.Definition {
	return modekit.Definition{
		Mode: routing.Mode{
			Name:       name,
			Summary:    summary,
			Parameters: []mode.Parameter{mode.Derived("step", func(b mode.Bounds) time.Duration { return b.Modelled })},
			Figure:     routing.MetricSteps,
			Guarantee:  guarantee.Increments,
		},
		New: func(r modekit.Router) mode.Mode {
			return &stepper{Plain: modekit.PlainOn(r), together: together, calm: r.Now()}
		},
	}
}

func (m *stepper) step() time.Duration { return m.Router.Time("step") }

func (m *stepper) Command(c routing.Command) {
	if m.maintenance != nil {
		m.giveUp("a second maintenance began during a sequence")
		m.setWantedMetrics()
		m.Plain.Command(c)
		return
	}
	if c.Returning {
		m.drainDeadLinks(c.Metrics)
	}
	m.maintenance = m.prepare(c)
	m.NoteState("stepping")
	if c.Returning {
		m.awaitReturn()
	} else {
		m.begin()
	}
}

// drainDeadLinks makes sure that this router's links attract no traffic when they come back.
func (m *stepper) drainDeadLinks(changes []routing.MetricChange) {
	for _, change := range changes {
		_, usable := m.Router.Graph().Arc(change.From, change.Arc)
		if !usable && m.owns(change) {
			m.Router.SetMetric(m.Router.Port(change.Arc), spf.Drained)
		}
	}
}

// prepare does what a command allows at once, and returns the rest as a maintenance.
func (m *stepper) prepare(c routing.Command) *maintenance {
	work := &maintenance{}
	changes := c.Metrics
	switch {
	case m.together && c.Kind != routing.SetMetrics:
		work.overload = &c
		changes = m.ownLinks(wanted)
	case c.Kind == routing.SetOverload:
		work.overload = &c
		changes = m.ownLinks(drained)
	case c.Kind == routing.ClearOverload:
		// With its links drained the router attracts no transit, so the bit can go at once.
		m.Plain.Command(routing.Command{Metrics: m.ownLinks(drained)})
		m.Plain.Command(c)
		m.calm = m.Router.Now() + m.step()
		changes = m.ownLinks(wanted)
	}
	work.stages = stages(m.Router.Graph(), changes)
	return work
}

func (m *stepper) owns(change routing.MetricChange) bool { return change.From == m.Self() }

func drained(routing.Port) uint32  { return spf.Drained }
func wanted(p routing.Port) uint32 { return p.Metric }

func (m *stepper) ownLinks(metric func(routing.Port) uint32) []routing.MetricChange {
	var changes []routing.MetricChange
	for port, p := range m.Router.Config().Ports {
		far, _ := m.Router.Neighbour(port)
		change := routing.MetricChange{From: m.Self(), To: far, Arc: p.Arc, Metric: metric(p), LAN: p.LAN}
		changes = append(changes, change)
	}
	return changes
}

// setWantedMetrics gives each of the router's links the metric that the operator last asked for.
func (m *stepper) setWantedMetrics() {
	m.Plain.Command(routing.Command{Metrics: m.ownLinks(wanted)})
}

func (m *stepper) News(n mode.News) {
	work := m.maintenance
	awaited := work != nil && work.state == returning
	if n.Harmless() && !awaited {
		return
	}
	m.calm = m.Router.Now() + m.step()
	ownFailure := func(c mode.Change) bool { return c.Sudden() && c.From == m.Self() }
	othersOverload := n.OverloadChanged && n.Origin != m.Self()
	switch {
	case work == nil:
		if slices.ContainsFunc(n.Changes, ownFailure) {
			m.NoteFallback(routing.NoPeer, "a sudden failure cannot be made in steps")
		}
	case work.state == returning:
		m.awaitReturn()
	case slices.ContainsFunc(n.Changes, mode.Change.Sudden):
		m.giveUp("a link failed during a sequence")
	case othersOverload || slices.ContainsFunc(n.Changes, work.foreign):
		m.giveUp("other news arrived during a sequence")
	case work.state == watching:
		m.watch()
	}
}

// giveUp goes straight to the state that the operator asked for, since the sequence was computed
// for a network that no longer exists.
func (m *stepper) giveUp(reason string) {
	m.NoteFallback(routing.NoPeer, reason)
	m.timer.Stop()
	m.setWantedMetrics()
	m.finish()
}

func (m *stepper) finish() {
	if overload := m.maintenance.overload; overload != nil {
		m.Plain.Command(*overload)
		if overload.Stays {
			m.setWantedMetrics()
		}
	}
	m.maintenance = nil
	m.NoteState(routing.Stable)
}
