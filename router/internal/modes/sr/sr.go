// Package sr avoids loops by segment routing (draft-bashandy-rtgwg-segment-routing-uloop). A router
// first steers packets along its new paths by lists that hold whether others have updated or not,
// and installs the plain routes once all must have done the same.
package sr

import (
	"fmt"
	"slices"
	"time"

	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/segments"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

type steering struct {
	modekit.Staged
	// event is nil when none is under way.
	event *event
}

type event struct {
	// old is the view before the event.
	old *spf.Graph
	// arcs are those that have changed, one in each direction of a link at most. They may move opposite
	// ways, since no path takes both. There are none if the event is a router's overload.
	arcs []mode.Change
	// ending is set once the plain routes are being installed.
	ending bool
	// noted is set once a list that cannot be pushed has been recorded.
	noted bool
}

// delay adds the time for flooding as a margin, which covers most detours already.
var delay = mode.Derived("sr_delay", func(b mode.Bounds) time.Duration {
	return max(b.Convergence, b.Intact+b.Flooding)
})

// Modes holds the one mode.
var Modes = []modekit.Definition{{
	Mode: routing.Mode{
		Name:       "sr",
		Summary:    "segments steer packets until all routers have updated",
		Needs:      routing.Segments | routing.SegmentIDs,
		Parameters: []mode.Parameter{delay},
		Guarantee:  promises,
	},
	New: func(r modekit.Router) mode.Mode { return &steering{Staged: modekit.Staged{Plain: modekit.PlainOn(r)}} },
}}

func (m *steering) News(n mode.News) {
	if m.Abandoned {
		m.Abandon()
		return
	}
	if n.Harmless() {
		return
	}
	switch {
	case m.event == nil && beginsEvent(n):
		m.event = &event{old: m.Router.LastGraph(), arcs: n.Changes}
		m.NoteState("steering")
	case m.event != nil && m.event.continuedBy(n):
		m.event.arcs = slices.Concat(m.event.arcs, n.Changes)
		// The delay counts from the SPF that this news brings.
		m.Timer.Stop()
	default:
		m.NoteFallback(routing.NoPeer, "the news was of more than one change to one link or router")
		m.event = nil
		m.Abandon()
	}
}

// beginsEvent reports whether news is of one link alone, or of one router's overload alone.
func beginsEvent(n mode.News) bool {
	if n.OverloadChanged {
		return len(n.Changes) == 0
	}
	return modekit.OneLink(n.Changes)
}

// continuedBy reports whether news is of the other direction of the event's link, and comes in time.
func (e *event) continuedBy(n mode.News) bool {
	if e.ending || e.arcs == nil || n.OverloadChanged {
		return false
	}
	return modekit.OneLink(slices.Concat(e.arcs, n.Changes))
}

func (m *steering) Computed() {
	view := m.Router.LastGraph()
	if m.event == nil || m.event.ending {
		m.Plain.Computed()
		return
	}
	m.Router.Install(m.steered(view), nil)
	m.Timer.Set(m.Router, m.Router.Time(delay.Name), m.finish)
}

// steered returns the routes of the first stage that may differ from the planned ones.
func (m *steering) steered(view *spf.Graph) (routes []forwarding.Route) {
	lists := segments.Steer(view, m.Self(), segments.Between(m.event.old, view))
	changed := m.Router.Routes(view) // in the order of their destinations
	ends := func(router spf.Router) bool { return m.Router.Advertisement(router).Segments }
	var ways []segments.Way
	for dest := range view.AllDests() {
		var route forwarding.Route
		clean := lists.Clean(dest)
		switch {
		case len(changed) > 0 && changed[0].Dest == dest:
			route = changed[0]
			changed = changed[1:]
		case clean:
			continue
		default:
			route = m.Router.Planned(dest)
		}
		if route.NextHops != "" && !clean {
			ways = lists.Ways(ways[:0], dest, ends)
			route = m.push(route, ways)
		}
		routes = append(routes, route)
	}
	return routes
}

// push adds the lists to a route. A next hop whose list cannot be pushed is used plainly.
func (m *steering) push(route forwarding.Route, ways []segments.Way) forwarding.Route {
	// FIFR's rules must go: a neighbour that has not updated sends packets back, which is no sign of a failure.
	route.Rules = ""
	if len(ways) < route.NextHops.Count() {
		m.noteOnce(route.Dest, "a list toward "+routing.PeerName+" needs a router that advertises no segment")
	}
	for _, way := range ways {
		depth := way.List.Depth()
		if depth > m.Router.Config().MaxSegments {
			const tooDeep = "a list toward %s needs %d segments, more than max_segments"
			m.noteOnce(route.Dest, fmt.Sprintf(tooDeep, routing.PeerName, depth))
		} else if depth > 0 {
			port := m.Router.Port(way.Arc.ID)
			hop := forwarding.Hop{Port: port, Push: way.List}
			route.Rules = route.Rules.With(forwarding.Rule{When: forwarding.Leaving, Port: port, Hop: hop})
		}
	}
	return route
}

func (m *steering) noteOnce(dest spf.Dest, reason string) {
	if !m.event.noted {
		m.event.noted = true
		m.NoteFallback(routing.PeerFor(dest), reason)
	}
}

func (m *steering) finish() {
	e := m.event
	e.ending = true
	m.Router.Install(m.Router.Routes(m.Router.LastGraph()), func() {
		if m.event == e {
			m.event = nil
			m.NoteState(routing.Stable)
		}
	})
}
