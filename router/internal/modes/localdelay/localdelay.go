// Package localdelay is RFC 8333: the routers at the ends of a link that goes down update last.
package localdelay

import (
	"slices"
	"time"

	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

type localDelay struct {
	modekit.Plain
	// waiting is set from the news of a local link going down until the delay is over.
	waiting bool
	// event and unrepaired mean nothing unless waiting is set.
	event      modekit.Event
	unrepaired modekit.Unrepaired
	// timer ends the delay. It has its zero value until the event's first SPF.
	timer modekit.Alarm
	// calm is when the network will have converged on all other news.
	calm time.Duration
}

var delay = mode.Derived("local_delay", func(b mode.Bounds) time.Duration { return b.Convergence })

// Modes holds the one mode.
var Modes = []modekit.Definition{{
	Mode: routing.Mode{
		Name:       "local-delay",
		Summary:    "RFC 8333: the routers at a link update last",
		Parameters: []mode.Parameter{delay},
		Guarantee:  promises,
	},
	New: func(r modekit.Router) mode.Mode { return &localDelay{Plain: modekit.PlainOn(r), calm: r.Now()} },
}}

func (m *localDelay) News(n mode.News) {
	if n.Harmless() && !m.waiting {
		return
	}
	if !m.waiting {
		m.event = modekit.Event{}
		m.unrepaired = modekit.Unrepaired{Plain: m.Plain, Old: m.Router.LastGraph()}
	}
	reason := m.refusal(n)
	if reason == "" {
		if !m.waiting {
			m.waiting = true
			m.NoteState("delaying")
		}
		return
	}
	m.calm = m.Router.Now() + m.Router.Config().Convergence
	if m.waiting {
		m.NoteFallback(routing.NoPeer, "other news ended the delay")
		m.stop()
	} else if m.concerns(n) {
		m.NoteFallback(routing.NoPeer, reason)
	}
}

func (m *localDelay) concerns(n mode.News) bool {
	local := func(c mode.Change) bool { return c.From == m.Self() || c.To == m.Self() }
	return n.Origin == m.Self() || slices.ContainsFunc(n.Changes, local)
}

// staysUp reports whether a change neither removes nor drains its arc.
func staysUp(c mode.Change) bool {
	down := c.New == 0 || c.New == spf.Drained
	return !down || !c.Worse()
}

// refusal adds news to the event, and says why that is not just one local link going down.
func (m *localDelay) refusal(n mode.News) string {
	err := m.event.Add(n)
	oneLocalLink := err == nil && m.event.OneLink() && m.concerns(n)
	switch {
	case !oneLocalLink || slices.ContainsFunc(n.Changes, staysUp):
		return "only a single link going down is delayed"
	case slices.ContainsFunc(n.Changes, mode.Change.Unprotected):
		return "an unprotected link failed"
	case m.Router.Now() < m.calm:
		return "the network was still converging on other news"
	}
	return ""
}

// Computed starts the delay at the event's first SPF; the far end's LSP does not prolong it.
func (m *localDelay) Computed() {
	view := m.Router.LastGraph()
	if !m.waiting {
		m.Plain.Computed()
		return
	}
	failed := modekit.Failed(m.event.Changes)
	own := slices.DeleteFunc(slices.Clone(failed), func(a spf.Arc) bool { return a.From != m.Self() })
	m.unrepaired.Release(m.Router.Routes(view), own, failed, m.Router.Graph())
	m.unrepaired.Note()
	if m.timer == (modekit.Alarm{}) {
		m.timer.Set(m.Router, m.Router.Time(delay.Name), func() {
			m.stop()
			m.CatchUp()
		})
	}
}

func (m *localDelay) stop() {
	m.timer.Stop()
	m.waiting = false
	m.timer = modekit.Alarm{}
	m.NoteState(routing.Stable)
}
