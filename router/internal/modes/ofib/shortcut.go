package ofib

import (
	"slices"

	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// Shortcut says when a router may update before its turn (paper, VII). It still sends its
// completion message only when its turn has come.
type Shortcut int

// The shortcuts.
const (
	NoShortcut Shortcut = iota
	// WholeFIB updates early if every new next hop is unaffected by the event.
	WholeFIB
	// PerDestination updates early those destinations whose new next hops are.
	PerDestination
)

func (m *ordered) takeShortcut() {
	u := m.update
	waits := slices.ContainsFunc(u.turns, func(t *turn) bool { return t.rank > 0 })
	if m.Shortcut == NoShortcut || !m.event.Worse || !waits {
		return
	}
	affected := m.affectedPorts()
	unsafe := func(route forwarding.Route) bool { return route.NextHops.Within(affected) != "" }
	if m.Shortcut == WholeFIB && slices.ContainsFunc(u.routes, unsafe) {
		return
	}
	routes := u.take(func(route forwarding.Route) bool { return !unsafe(route) })
	if len(routes) > 0 {
		m.Router.Record(routing.Note{Kind: routing.NoteShortcut, Peer: routing.NoPeer, Value: len(routes)})
		m.Router.Install(routes, nil)
	}
}

// affectedPorts returns the ports of the neighbours that used what goes down.
func (m *ordered) affectedPorts() forwarding.Ports {
	var arcs []spf.Arc
	for _, c := range m.event.Changes {
		// The other direction of a single link carries none of the destinations that move here.
		if !m.event.OneLink() || m.old.Uses(m.Self(), c.Arc()) {
			arcs = append(arcs, c.Arc())
		}
	}
	if root, ok := m.event.Root(); ok && m.event.Overload {
		arcs = append(arcs, m.old.Out(root)...)
	}
	var ports forwarding.Ports
	for port := range m.Router.Config().Ports {
		neighbour, up := m.Router.Neighbour(port)
		used := func(a spf.Arc) bool { return m.old.Uses(neighbour, a) }
		if !up || slices.ContainsFunc(arcs, used) {
			ports = ports.With(port)
		}
	}
	return ports
}
