// Package plsn is path locking with safe neighbours (RFC 5715, section 5.2).
package plsn

import (
	"time"

	"microloop/internal/forwarding"
	"microloop/internal/plsn"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/toward"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

// phase says which delays have passed since the event's first SPF.
type phase int

const (
	stable phase = iota
	// learning lasts from the first news until the first SPF.
	learning
	// locked lasts for the shorter delay, during which routes of type C stay as they were.
	locked
	// typeCReleased follows the shorter delay, and stable the longer one.
	typeCReleased
)

type pathLocking struct {
	modekit.Staged
	phase phase
	// event, and old, the view before it, mean nothing while the phase is stable.
	event modekit.Event
	old   *spf.Graph
}

var delay = mode.Derived("plsn_delay", func(b mode.Bounds) time.Duration { return b.Convergence })

// Modes holds the one mode.
var Modes = []modekit.Definition{{
	Mode: routing.Mode{
		Name:       "plsn",
		Summary:    "path locking: use only safe neighbours for a time",
		Parameters: []mode.Parameter{delay},
		Guarantee:  promises,
	},
	New: func(r modekit.Router) mode.Mode {
		return &pathLocking{Staged: modekit.Staged{Plain: modekit.PlainOn(r)}}
	},
}}

func (m *pathLocking) News(n mode.News) {
	if m.Abandoned {
		m.Abandon()
		return
	}
	if m.phase == stable {
		if n.Harmless() {
			return
		}
		m.phase = learning
		m.event = modekit.Event{}
		m.old = m.Router.LastGraph()
		m.NoteState("locked")
	}
	if err := m.event.Add(n); err != nil {
		m.NoteFallback(routing.NoPeer, err.Error())
		m.abandon()
	} else if m.phase == typeCReleased {
		m.NoteFallback(routing.NoPeer, "another change arrived before the last was done")
		m.abandon()
	}
}

func (m *pathLocking) abandon() {
	m.phase = stable
	m.Abandon()
}

func (m *pathLocking) Computed() {
	view := m.Router.LastGraph()
	if m.phase == stable {
		m.Plain.Computed()
		return
	}
	if m.phase == learning {
		m.phase = locked
		m.Timer.Set(m.Router, m.Router.Time(delay.Name), m.releaseTypeC)
	}
	m.installSafe(view)
}

func (m *pathLocking) releaseTypeC() {
	m.phase = typeCReleased
	if waiting := m.installSafe(m.Router.LastGraph()); waiting {
		m.Timer.Set(m.Router, m.Router.Time(delay.Name), m.finish)
	} else {
		m.finish()
	}
}

func (m *pathLocking) finish() {
	m.phase = stable
	m.NoteState(routing.Stable)
	m.CatchUp()
}

// installSafe installs what the phase allows, and reports whether any route is not yet final.
func (m *pathLocking) installSafe(view *spf.Graph) (waiting bool) {
	var routes []forwarding.Route
	old := toward.Local()
	old.Graph = m.old
	current := toward.Local()
	current.Graph = view
	for _, route := range m.Router.Routes(view) {
		old.Dest = route.Dest
		current.Dest = route.Dest
		kind, interim := plsn.Classify(old, current, m.Self(), nil)
		if route.NextHops == "" {
			kind = plsn.A // A withdrawal cannot loop.
		}
		if m.phase == locked && kind != plsn.A {
			m.Router.Record(routing.Note{Kind: routing.NoteType, Peer: routing.PeerFor(route.Dest), Text: string(kind)})
		}
		if kind == plsn.C && m.phase == locked {
			continue
		}
		if kind == plsn.B || kind == plsn.AB {
			route.NextHops = m.portsOf(interim)
			waiting = true
		}
		routes = append(routes, route)
	}
	m.Router.Install(routes, nil)
	return waiting
}

func (m *pathLocking) portsOf(arcs []spf.Arc) (ports forwarding.Ports) {
	for _, a := range arcs {
		ports = ports.With(m.Router.Port(a.ID))
	}
	return ports
}
