package safeguard

import (
	"slices"

	"microloop/internal/forwarding"
	"microloop/internal/spf"
)

// Table is one router's paths in one view.
type Table struct {
	View *spf.Graph
	own  *tree
	// neighbours has the trees of those that have been asked about as next hops.
	neighbours map[spf.Router]*tree
	// stored has the ways to each router with something removed from its own.
	stored [][]stored
}

// removal is a router or, unless whole is set, the last link of the own way to it.
type removal struct {
	router spf.Router
	whole  bool
}

// stored is the least way after a removal.
type stored struct {
	way
	removal
}

// NewTable removes each link and router of the source's tree in turn. No other removal changes a path.
func NewTable(view *spf.Graph, source spf.Router) *Table {
	t := &Table{
		View:       view,
		own:        newTree(view, source),
		neighbours: map[spf.Router]*tree{},
		stored:     make([][]stored, view.Routers()),
	}
	children := t.own.children()
	var branch []spf.Router
	for r, w := range spf.ByRouter(t.own.ways) {
		if !t.own.hasParent(r) {
			continue
		}
		branch = append(branch[:0], r)
		for i := 0; i < len(branch); i++ {
			branch = append(branch, children[branch[i]]...)
		}
		otherLink := func(a spf.Arc) bool { return a != w.last }
		t.store(removal{router: r}, branch, otherLink)
		otherRouter := func(a spf.Arc) bool { return a.From != r }
		t.store(removal{router: r, whole: true}, branch[1:], otherRouter)
	}
	return t
}

// store keeps the ways to the routers that a removal affects, over the arcs that it leaves usable.
func (t *Table) store(removed removal, affected []spf.Router, usable func(spf.Arc) bool) {
	t.own.without(affected, usable, func(end spf.Router, w way) {
		t.stored[end] = append(t.stored[end], stored{way: w, removal: removed})
	})
}

func path(use forwarding.PathUse, w way, portOf func(arcID spf.ArcID) int) forwarding.Path {
	onward := w.cost.minus(exactOf(w.first))
	return forwarding.Path{Use: use, Port: portOf(w.first.ID), Cost: w.cost.carried(), Onward: onward.carried()}
}

// Paths returns those of a route with next hops. If there is an earlier table, its own path is stored too.
func (t *Table) Paths(route forwarding.Route, earlier *Table, portOf func(arcID spf.ArcID) int) forwarding.Paths {
	end := route.Dest.Owner()
	list := path(forwarding.Own, t.own.ways[end], portOf).Append(nil)
	for _, a := range t.View.Out(t.own.source) {
		port := portOf(a.ID)
		if !route.NextHops.Has(port) {
			continue
		}
		list = path(forwarding.Next, t.through(a, end), portOf).Append(list)
		if w, found := t.detour(a, end); found {
			detour := path(forwarding.Detour, w, portOf)
			detour.Dead = port
			list = detour.Append(list)
		}
	}
	for _, w := range t.otherWays(end, earlier) {
		list = path(forwarding.Stored, w, portOf).Append(list)
	}
	return forwarding.Paths(list)
}

// through returns the least way that begins with one of the source's arcs. Its last arc is not filled in.
func (t *Table) through(first spf.Arc, end spf.Router) way {
	if t.neighbours[first.To] == nil {
		t.neighbours[first.To] = newTree(t.View, first.To)
	}
	onward := t.neighbours[first.To].ways[end]
	return way{cost: exactOf(first).plus(onward.cost), first: first}
}

// otherWays returns the stored ways to a router, and the earlier table's own. Their costs differ from
// each other and from that of this table's own way.
func (t *Table) otherWays(end spf.Router, earlier *Table) (ways []way) {
	add := func(w way) {
		sameCost := func(known way) bool { return known.cost == w.cost }
		if !sameCost(t.own.ways[end]) && !slices.ContainsFunc(ways, sameCost) {
			ways = append(ways, w)
		}
	}
	for _, s := range t.stored[end] {
		add(s.way)
	}
	if earlier != nil && earlier.own.reaches(end) {
		add(earlier.own.ways[end])
	}
	return ways
}

// detour avoids the router beyond a dead link where it can, since that may be what has failed.
func (t *Table) detour(dead spf.Arc, end spf.Router) (way, bool) {
	if w, found := t.after(removal{router: dead.To, whole: true}, end); found {
		return w, true
	}
	if own := t.own.ways[end]; own.first != dead {
		return own, true
	}
	return t.after(removal{router: dead.To}, end)
}

// after returns the way to a router after a removal, if that changes the way and leaves one.
func (t *Table) after(removed removal, end spf.Router) (way, bool) {
	for _, s := range t.stored[end] {
		if s.removal == removed {
			return s.way, true
		}
	}
	return way{}, false
}
