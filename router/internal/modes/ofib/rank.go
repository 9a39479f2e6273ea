package ofib

import (
	"slices"

	"microloop/internal/address"
	"microloop/internal/mix"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

// turn is this router's place in one order: that of one direction of a link, or of a whole router
// or line card (paper, III and V).
type turn struct {
	subject subject
	// witnesses are the routers whose LSPs report the subject.
	witnesses []spf.Router
	rank      int
	// waiting and notify are the waiting list and the notification list. A neighbour leaves the first
	// when it has completed, and the second when it has been told.
	waiting, notify []spf.Router
	// covers reports whether the order applies to a destination.
	covers func(dest spf.Dest) bool

	// timer opens the turn at its rank.
	timer modekit.Alarm
	// open is set, for good, when the waiting list has emptied or the rank has passed.
	open bool
}

// turns returns self's place in each order of an event. Paths are those before a change for the
// worse, and after one for the better.
func turns(self spf.Router, event *modekit.Event, paths *spf.Graph) []*turn {
	if root, ok := event.Root(); ok {
		return []*turn{routerTurn(self, root, event, paths)}
	}
	var result []*turn
	for _, c := range event.Changes {
		if paths.Uses(self, c.Arc()) {
			result = append(result, arcTurn(self, c, event.Worse, paths))
		}
	}
	return result
}

// routerTurn returns self's place in the order of a whole router or line card.
func routerTurn(self, root spf.Router, event *modekit.Event, paths *spf.Graph) *turn {
	t := place(self, root, event.Worse, paths, func(spf.Router) bool { return true })
	t.subject = subject{Near: address.System(root), Far: address.System(root)}
	t.witnesses = witnesses(root, event.Changes)
	t.covers = func(spf.Dest) bool { return true }
	// Epochs compare only if they sum the same routers, so those are a part of the subject.
	for _, witness := range t.witnesses {
		if witness != root {
			t.subject.Link = uint32(mix.In(uint64(t.subject.Link), uint64(witness)))
		}
	}
	return t
}

// arcTurn returns self's place in the order of one direction of a link, which it uses.
func arcTurn(self spf.Router, c mode.Change, worse bool, paths *spf.Graph) *turn {
	arc := c.Arc()
	// Those who use the arc reach its far end through its head, so one tree serves for both.
	t := place(self, arc.From, worse, paths, func(r spf.Router) bool { return paths.Uses(r, arc) })
	t.subject = subject{
		Near:      address.System(c.From),
		Far:       address.System(c.To),
		Link:      uint32(c.ID),
		OldMetric: c.Old,
		NewMetric: c.New,
	}
	if worse {
		t.rank = paths.Depth(self, arc.To)
	}
	t.witnesses = []spf.Router{c.From, c.To}
	t.covers = func(dest spf.Dest) bool { return paths.Crosses(self, dest, arc) }
	return t
}

// place finds self among the members of the reverse shortest-path graph of root. Going down, the
// leaves update first; coming up, the root does.
func place(self, root spf.Router, worse bool, paths *spf.Graph, member func(spf.Router) bool) *turn {
	var above, below []spf.Router
	for _, a := range paths.NextHops(self, root.Dest()) {
		above = append(above, a.To)
	}
	for _, a := range paths.In(self) {
		if paths.Leads(a, root.Dest()) && member(a.From) {
			below = append(below, a.From)
		}
	}
	above = distinct(above)
	below = distinct(below)
	if worse {
		return &turn{rank: paths.Depth(self, root), waiting: below, notify: above}
	}
	return &turn{rank: paths.Hops(self, root), waiting: above, notify: below}
}

func witnesses(root spf.Router, changes []mode.Change) []spf.Router {
	routers := []spf.Router{root}
	for _, c := range changes {
		routers = append(routers, c.From, c.To)
	}
	return distinct(routers)
}

func distinct(routers []spf.Router) []spf.Router {
	slices.Sort(routers)
	return slices.Compact(routers)
}
