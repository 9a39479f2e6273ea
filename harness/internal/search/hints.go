package search

import (
	"cmp"
	"math"
	"slices"
	"time"

	"microloop/internal/routing"
	"microloop/internal/spf"
)

// hint is a race between two routers' writes toward a destination. More harm comes of it the sooner
// one of them writes, and the later the other.
type hint struct {
	dest        spf.Dest
	early, late spf.Router
	// orders has the order of each of the two routers' writes in the trial.
	earlyOrder, lateOrder []spf.Dest
}

func newHint(r *run, dest spf.Dest, early, late spf.Router) hint {
	return hint{dest: dest, early: early, late: late, earlyOrder: orderOf(r, early), lateOrder: orderOf(r, late)}
}

// orderOf returns the destinations that a router wrote, in the order that it keeps to within an update.
func orderOf(r *run, router spf.Router) (order []spf.Dest) {
	for _, w := range r.record.Routers[router].Writes {
		if w.IsDest() {
			order = append(order, w.Dest)
		}
	}
	slices.SortFunc(order, r.setup.Script.Configs[router].WritingOrder)
	return slices.Compact(order)
}

// mostHints bounds the work on a trial with many loops.
const mostHints = 16

// loopHints names the routers that could open each loop sooner and close it later. It has the races
// that were lost too, where there was no loop.
func loopHints(r *run) (hints []hint) {
	for _, race := range races(r) {
		if len(hints) == mostHints {
			break
		}
		hints = append(hints, newHint(r, race.dest, race.turning, race.behind))
	}
	return hints
}

// closestRace scores a trial by the race that came nearest to going the other way.
func closestRace(r *run) (score float64, hints []hint) {
	all := races(r)
	if len(all) == 0 {
		return math.Inf(-1), nil
	}
	closest := slices.MinFunc(all, func(a, b race) int { return cmp.Compare(a.lead.Abs(), b.lead.Abs()) })
	return -closest.lead.Abs().Seconds(), []hint{newHint(r, closest.dest, closest.turning, closest.behind)}
}

// race is a router that turns to a neighbour for a destination, which that neighbour writes too.
type race struct {
	dest            spf.Dest
	turning, behind spf.Router
	// lead is how long before the neighbour's first write the router turned. Above 0 they may loop.
	lead time.Duration
}

// races returns those whose neighbour started with a path through the router, the longest lead first.
func races(r *run) (all []race) {
	w := r.setup.Wiring
	for router, own := range spf.ByRouter(r.record.Routers) {
		for _, write := range own.Writes {
			if !write.IsDest() || write.Rules != "" {
				continue
			}
			for port := range write.NextHops.Without(own.Start.To(write.Dest).NextHops).All() {
				neighbour := w.Far(w.Arcs[router][port])
				theirs := r.record.Routers[neighbour].Writes
				first := slices.IndexFunc(theirs, func(other routing.Write) bool { return other.Dest == write.Dest })
				if first >= 0 && passes(r, neighbour, router, write.Dest) {
					all = append(all, race{write.Dest, router, neighbour, theirs[first].After - write.After})
				}
			}
		}
	}
	slices.SortStableFunc(all, func(a, b race) int { return cmp.Compare(b.lead, a.lead) })
	return all
}

// passes reports whether one router's first paths to a destination lead through another.
func passes(r *run, from, through spf.Router, dest spf.Dest) bool {
	g := r.setup.Start().Graph()
	costs := g.To(dest)
	return costs[from] == g.ToRouter(through)[from]+costs[through]
}
