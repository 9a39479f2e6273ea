package ofib

import (
	"slices"
	"time"

	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
)

// update is an ordered FIB update under way (paper, Figures 4 and 5).
type update struct {
	turns []*turn
	// routes are the changed ones that still wait.
	routes []forwarding.Route
}

func (u *update) stopTimers() {
	for _, t := range u.turns {
		t.timer.Stop()
	}
}

func (u *update) allOpen() bool {
	return !slices.ContainsFunc(u.turns, func(t *turn) bool { return !t.open })
}

// allows reports whether a destination may be written. Going down it waits for any one of the links
// that it used, which gives the lowest rank; coming up, for all that it will use.
func (u *update) allows(dest spf.Dest, worse bool) bool {
	var someOpen, someClosed bool
	for _, t := range u.turns {
		if !t.covers(dest) {
			continue
		}
		if t.open {
			someOpen = true
		} else {
			someClosed = true
		}
	}
	if someOpen && (worse || !someClosed) {
		return true
	}
	return u.allOpen()
}

// take removes and returns the routes that pass a test.
func (u *update) take(test func(forwarding.Route) bool) []forwarding.Route {
	var taken []forwarding.Route
	u.routes = slices.DeleteFunc(u.routes, func(route forwarding.Route) bool {
		passes := test(route)
		if passes {
			taken = append(taken, route)
		}
		return passes
	})
	return taken
}

func (m *ordered) beginUpdate() {
	if m.Router.Computing() || m.update != nil {
		return
	}
	view := m.Router.LastGraph()
	paths := view
	if m.event.Worse {
		paths = m.old
	}
	u := &update{turns: turns(m.Self(), &m.event, paths)}
	failed := modekit.Failed(m.event.Changes)
	u.routes = m.unrepaired.Release(m.Router.Routes(view), failed, failed, m.Router.Graph())
	m.unrepaired.Note()
	m.update = u
	if len(u.turns) == 0 {
		m.Router.Install(u.routes, nil)
		m.completed()
		return
	}
	m.takeShortcut()
	unit := m.networkTime()
	for _, t := range u.turns {
		m.Router.Record(routing.Note{Kind: routing.NoteRank, Peer: routing.NoPeer, Value: t.rank})
		due := m.heldUntil + time.Duration(t.rank)*unit
		t.timer.Set(m.Router, max(0, due-m.Router.Now()), func() { m.open(t) })
	}
	m.checkWaitingLists()
}

// open writes what a turn unlocks, and then tells those who wait for it.
func (m *ordered) open(t *turn) {
	u := m.update
	t.open = true
	t.timer.Stop()
	last := u.allOpen()
	routes := u.take(func(route forwarding.Route) bool { return u.allows(route.Dest, m.event.Worse) })
	m.Router.Install(routes, func() {
		if m.update != u {
			return
		}
		m.sendCompletion(t)
		if last {
			m.completed()
		}
	})
}
