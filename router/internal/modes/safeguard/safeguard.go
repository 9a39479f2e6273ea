// Package safeguard has each packet carry its remaining cost, by which a router sees that the sender
// has another view, and picks a path that both know (Li, Yang and Wetherall, CoNEXT 2009).
package safeguard

import (
	"slices"

	"microloop/internal/alternates"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/safeguard"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

// guarding is a mode, and its own repair.
type guarding struct {
	modekit.Plain
	modekit.Unadvertised
	// table is that of the view that was last asked about.
	table *safeguard.Table
	// cuts tells when only unused links have gone. uncut is nil, or the table from before some such cuts.
	cuts  alternates.Cuts
	uncut *safeguard.Table
	// earlier is from before a change of metric, whose paths no removal would give. It is nil while holding.
	earlier *safeguard.Table
	// holding is set from a failure until all news of it must have come. A router that acted on a
	// part of a router's failure would have paths that no other router stores.
	holding bool
	// late is set if an SPF was still running at the end of the hold-down, perhaps on a part of the
	// news. The end of that SPF clears it.
	late bool
	// hold ends holding, and release drops earlier. At most one of them is pending.
	hold, release modekit.Alarm
}

// Modes holds the one mode.
var Modes = []modekit.Definition{{
	Mode: routing.Mode{
		Name:       "safeguard",
		Summary:    "each packet carries the cost of its path",
		Needs:      routing.Costs,
		Keys:       []timing.Key{timing.HoldDown},
		Everywhere: true,
		OwnRepair:  true,
		Guarantee:  promises,
	},
	New: func(r modekit.Router) mode.Mode { return &guarding{Plain: modekit.PlainOn(r)} },
}}

func (m *guarding) News(n mode.News) {
	if m.holding {
		return
	}
	if modekit.Failed(n.Changes) != nil {
		m.holdDown()
	} else if slices.ContainsFunc(n.Changes, retuned) {
		m.keepOldPaths()
	}
}

// retuned reports whether an arc is present and not drained, both before and after a change.
func retuned(c mode.Change) bool {
	return min(c.Old, c.New) > 0 && max(c.Old, c.New) < spf.Drained
}

func (m *guarding) holdDown() {
	m.holding = true
	m.earlier = nil
	m.release.Stop()
	m.NoteState("holding down")
	m.hold.Set(m.Router, m.Router.Config().Timing[timing.HoldDown], m.rest)
}

func (m *guarding) keepOldPaths() {
	if m.earlier == nil {
		m.earlier = m.tableOf(m.Router.LastGraph())
		m.NoteState("keeping old paths")
	}
	// By then all have updated, and their packets have arrived.
	m.release.Set(m.Router, 2*m.Router.Config().Convergence, m.rest)
}

func (m *guarding) rest() {
	m.late = m.holding && m.Router.Computing()
	m.holding = false
	m.earlier = nil
	m.NoteState(routing.Stable)
	m.cuts.Follow(m.Router.LastGraph())
	m.CatchUp()
}

func (m *guarding) Computed() {
	superseded := m.late && m.Router.Computing()
	m.late = false
	if !m.holding && !superseded {
		m.Plain.Computed()
	}
}

func (m *guarding) tableOf(view *spf.Graph) *safeguard.Table {
	if m.table == nil || m.table.View != view {
		m.table = safeguard.NewTable(view, m.Self())
	}
	return m.table
}

// Complete leaves a route as it is if a cut has changed only its last resorts. A shared destination
// gets no paths, as the paper has none with several origins.
func (m *guarding) Complete(view *spf.Graph, route forwarding.Route) forwarding.Route {
	if view.IsShared(route.Dest) {
		return route
	}
	route.Paths = m.tableOf(view).Paths(route, m.earlier, m.Router.Port)
	if _, wasCut := m.cuts.Before(view); !wasCut {
		return route
	}
	if planned := m.Router.Planned(route.Dest); m.outlivesCuts(planned, route) {
		return planned
	}
	return route
}

// outlivesCuts reports whether a route was right before the latest view's cuts, and forwards as that
// view's route does while nothing fails. The latest view must have come about by cuts.
func (m *guarding) outlivesCuts(old, current forwarding.Route) bool {
	if old.NextHops != current.NextHops || !slices.Equal(inUse(old.Paths), inUse(current.Paths)) {
		return false
	}
	before, _ := m.cuts.Before(m.cuts.Latest())
	if m.uncut == nil || m.uncut.View != before {
		m.uncut = safeguard.NewTable(before, m.Self())
	}
	return old.Paths == m.uncut.Paths(old, m.earlier, m.Router.Port)
}

// inUse returns the paths that packets take while all routers agree.
func inUse(paths forwarding.Paths) (used []forwarding.Path) {
	for path := range paths.All {
		if path.Use == forwarding.Own || path.Use == forwarding.Next {
			used = append(used, path)
		}
	}
	return used
}

// Prepare keeps to the view of the written routes during a hold-down, since a neighbour's news of a failure
// can come before the router finds its own port dead.
func (m *guarding) Prepare(view *spf.Graph) []forwarding.Route {
	if !m.holding {
		m.cuts.Follow(view)
	}
	return nil
}

// Apply also renews the paths of a route that outlived a cut, since its detour may cross the cut link.
func (m *guarding) Apply(route forwarding.Route, dead forwarding.Ports) forwarding.Route {
	view := m.cuts.Latest()
	if _, wasCut := m.cuts.Before(view); wasCut && !view.IsShared(route.Dest) {
		current := route
		current.Paths = m.tableOf(view).Paths(route, m.earlier, m.Router.Port)
		if m.outlivesCuts(route, current) {
			route = current
		}
	}
	route.Down = dead
	return route
}
