package increments

import (
	"slices"
	"sort"

	"microloop/internal/spf"
)

// Together returns the steps in which a router raises all its metrics at once, before it is overloaded.
// Each has an increase for every arc of g.Out(router), and keeps the router's own next hops. With empty
// set the last step leaves no transit traffic that has another way. Each of lans lists the arcs of
// one interface, which get the same increase.
//
// It is a reconstruction of Clad, Vissicchio, Mérindol, Francois and Pansiot, "Computing minimal update
// sequences for graceful router-wide reconfigurations", and works backward from the end.
func Together(g *spf.Graph, router spf.Router, empty bool, lans ...[]spf.ArcID) (steps [][]spf.Cost) {
	w := newWithdrawal(g, router)
	for _, lan := range lans {
		w.tie(lan)
	}
	open := w.hazards(empty)
	for {
		step := make([]spf.Cost, len(w.arcs))
		var stillOpen []*destination
		for _, d := range open {
			low := w.lowestSafe(d, empty)
			if low == 0 {
				continue
			}
			stillOpen = append(stillOpen, d)
			for n, offset := range d.offsets {
				step[n] = max(step[n], low-offset)
			}
		}
		open = stillOpen
		if len(open) == 0 {
			slices.Reverse(steps)
			return steps
		}
		w.keepNextHops(step)
		for _, d := range open {
			nextHop := slices.Index(d.offsets, 0)
			d.level = step[nextHop]
		}
		steps = append(steps, step)
		// Only the last step, which is chosen first, has to empty the router.
		empty = false
	}
}

// withdrawal is the work on one router.
type withdrawal struct {
	spf.Worsening
	router spf.Router
	arcs   []spf.Arc
	// lag has, for two arcs, how far the second's increase may stay below the first's.
	lag [][]spf.Cost
	// visited has for each router the search that is at it, or one more once that has left it.
	visited []uint64
	search  uint64
}

// destination is one whose traffic passes the router.
type destination struct {
	spf.Dest
	// old and final are the costs toward it, with the router and without. Their difference is Δ.
	old, final []spf.Cost
	moved      []spf.Router
	// offsets has how much longer the router's path is by each arc.
	offsets []spf.Cost
	// level is how much longer its path is in the step last chosen.
	level spf.Cost
}

func newWithdrawal(g *spf.Graph, router spf.Router) *withdrawal {
	w := &withdrawal{router: router, arcs: g.Out(router), visited: make([]uint64, g.Routers())}
	w.Worsening, _ = g.Without(w.arcs).Since(g)
	for range w.arcs {
		w.lag = append(w.lag, slices.Repeat([]spf.Cost{spf.Unreachable}, len(w.arcs)))
	}
	return w
}

// tie lets none of some arcs lag behind another.
func (w *withdrawal) tie(ids []spf.ArcID) {
	for i, a := range w.arcs {
		for j, b := range w.arcs {
			if slices.Contains(ids, a.ID) && slices.Contains(ids, b.ID) {
				w.lag[i][j] = 0
			}
		}
	}
}

// hazards fills in lag, and returns the destinations that need a step.
func (w *withdrawal) hazards(empty bool) (open []*destination) {
	offsets := make([]spf.Cost, len(w.arcs))
	for dest := range w.Old.AllDests() {
		old := w.Old.To(dest)
		if dest == w.router.Dest() || old[w.router] == spf.Unreachable {
			continue
		}
		d := destination{Dest: dest, old: old, final: old, offsets: offsets, level: spf.Unreachable}
		if slices.ContainsFunc(w.Old.In(w.router), func(a spf.Arc) bool { return w.Old.IsShortest(a, dest) }) {
			d.moved, d.final = w.MovedToward(dest)
		}
		for n, a := range w.arcs {
			offsets[n] = spf.Cost(a.Metric) + d.final[a.To] - old[w.router]
			if !w.Old.Accepts(a.To, dest) {
				offsets[n] = spf.Unreachable
			}
		}
		w.limitLags(offsets)
		if d.moved != nil && (empty || w.canLoop(&d, 0)) {
			kept := d
			kept.offsets = slices.Clone(offsets)
			open = append(open, &kept)
		}
	}
	return open
}

// limitLags keeps every other arc's path toward a destination from becoming as short as a next hop's.
func (w *withdrawal) limitLags(offsets []spf.Cost) {
	for hop := range offsets {
		if offsets[hop] != 0 {
			continue
		}
		for n, offset := range offsets {
			w.lag[hop][n] = min(w.lag[hop][n], max(0, offset-1))
		}
	}
}

// lowestSafe returns the least level from which one step to the destination's cannot loop or, with
// empty set, the least above every Δ.
func (w *withdrawal) lowestSafe(d *destination, empty bool) spf.Cost {
	levels := []spf.Cost{0}
	for _, r := range d.moved {
		if delta := d.final[r] - d.old[r]; d.final[r] != spf.Unreachable && delta < d.level {
			levels = append(levels, delta+1)
		}
	}
	slices.Sort(levels)
	levels = slices.Compact(levels)
	if empty {
		return levels[len(levels)-1]
	}
	first := sort.Search(len(levels)-1, func(i int) bool { return !w.canLoop(d, levels[i]) })
	return levels[first]
}

// canLoop joins the old next hops of the routers with Δ from low up to the final ones of those with Δ
// up to the destination's level.
func (w *withdrawal) canLoop(d *destination, low spf.Cost) bool {
	w.search += 2
	return slices.ContainsFunc(d.moved, func(r spf.Router) bool { return w.reachesCycle(d, r, low) })
}

func (w *withdrawal) reachesCycle(d *destination, r spf.Router, low spf.Cost) bool {
	if w.visited[r] >= w.search {
		return w.visited[r] == w.search
	}
	// Δ rises along old next hops and falls along final ones, so a cycle stays among routers that use both.
	delta := d.final[r] - d.old[r]
	if delta < low || delta > d.level {
		return false
	}
	if d.final[r] == spf.Unreachable || d.old[r] <= d.old[w.router] || w.Old.Originates(r, d.Dest) {
		return false
	}
	w.visited[r] = w.search
	for _, a := range w.Old.Out(r) {
		isOldHop := d.old[r] == spf.Cost(a.Metric)+d.old[a.To]
		isFinalHop := d.final[r] == spf.Cost(a.Metric)+d.final[a.To]
		if (isOldHop || isFinalHop) && !w.Old.Overloaded(a.To) && w.reachesCycle(d, a.To, low) {
			return true
		}
	}
	w.visited[r]++
	return false
}

// keepNextHops raises a step's increases until the router's own next hops are as they were. Loops
// through the router itself would remain otherwise.
func (w *withdrawal) keepNextHops(step []spf.Cost) {
	for raised := true; raised; {
		raised = false
		for hop, lags := range w.lag {
			for n, lag := range lags {
				if step[n] < step[hop]-lag {
					step[n] = step[hop] - lag
					raised = true
				}
			}
		}
	}
}
