// Package analysis predicts, without a lab, which changes of a network can loop.
package analysis

import (
	"context"
	"runtime"
	"sync/atomic"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/bug"
	"microloop/internal/increments"
	"microloop/internal/segments"
	"microloop/internal/spf"
	"microloop/topologies"
)

// Link describes the shutdown of one direction of a link.
type Link struct {
	Arc spf.Arc
	// AffectedDestinations have the arc on a shortest path, and LoopDestinations can loop.
	AffectedDestinations, LoopDestinations int
	// Intermediate holds the shortest safe sequence of metrics, without the final one.
	Intermediate []uint32
	// HeadRank is oFIB's rank at the arc's head, or 0 if no path uses the arc.
	HeadRank int
	// PossibleLoops counts each destination, router and new next hop that lies on a cycle of old
	// and new next hops. Left counts those that still do under each of Mechanisms.
	PossibleLoops int
	Left          [len(Mechanisms)]int
	// Segments is the longest list that the mode sr needs to remove them all.
	Segments int

	hazards []increments.Hazard
}

// Links analyses every directed link, in the order of their heads, on all cores. Lists have at most so
// many segments. Progress, unless it is nil, hears how many destinations are done.
func Links(ctx context.Context, t *topologies.Topology, mostSegments int,
	progress func(done, total int),
) ([]Link, error) {
	g := scenario.Intact(t).Graph()
	arcs := g.Arcs()
	workers := make([]*worker, min(runtime.GOMAXPROCS(0), g.Dests()))
	var next, done atomic.Int64
	running, working := bug.WithContext(ctx)
	for i := range workers {
		running.Go(func() error {
			workers[i] = newWorker(g, arcs)
			for working.Err() == nil {
				dest := int(next.Add(1)) - 1
				if dest >= g.Dests() {
					break
				}
				workers[i].toward(spf.Dest(dest), mostSegments)
				if progress != nil {
					progress(int(done.Add(1)), g.Dests())
				}
			}
			return nil
		})
	}
	if err := running.Wait(); err != nil {
		return nil, err
	}
	links := make([]Link, len(arcs))
	for i := range links {
		l := &links[i]
		for _, w := range workers {
			l.add(&w.links[i])
		}
		l.Arc = arcs[i]
		l.Intermediate = increments.Intermediate(l.hazards)
		l.hazards = nil
	}
	return links, ctx.Err()
}

func (l *Link) add(part *Link) {
	l.AffectedDestinations += part.AffectedDestinations
	l.LoopDestinations += part.LoopDestinations
	l.HeadRank += part.HeadRank
	l.PossibleLoops += part.PossibleLoops
	l.Segments = max(l.Segments, part.Segments)
	for m, left := range part.Left {
		l.Left[m] += left
	}
	l.hazards = append(l.hazards, part.hazards...)
}

// worker takes whole destinations, so that one Dijkstra serves all links.
type worker struct {
	g      *spf.Graph
	arcs   []spf.Arc
	links  []Link
	tree   *increments.Tree
	change *change
}

func newWorker(g *spf.Graph, arcs []spf.Arc) *worker {
	return &worker{
		g:      g,
		arcs:   arcs,
		links:  make([]Link, len(arcs)),
		tree:   increments.NewTree(g),
		change: newChange(g, g),
	}
}

func (w *worker) toward(dest spf.Dest, mostSegments int) {
	costs := w.g.To(dest)
	w.tree.Root(dest, costs)
	c := w.change
	c.views[before].reset(dest, func(r spf.Router) spf.Cost { return costs[r] })
	newCost := w.tree.Cost
	for i, arc := range w.arcs {
		if !w.tree.Leads(arc) {
			continue
		}
		l := &w.links[i]
		l.AffectedDestinations++
		if arc.To.Originates(dest) {
			l.HeadRank = w.tree.Depth(arc.From)
		}
		hazards := w.tree.Raise([]spf.Arc{arc}, spf.Drained)
		if hazards == nil {
			continue
		}
		l.LoopDestinations++
		l.hazards = append(l.hazards, hazards...)

		c.views[after].reset(dest, newCost)
		c.views[after].Drained = arc
		c.floor = costs[arc.From]
		c.turning = w.tree.Turning(c.turning[:0])
		c.findLoops(c.bothHops)
		l.PossibleLoops += len(c.loops)
		for m, left := range c.leftByMechanisms(arc.From) {
			l.Left[m] += left
		}
		left, longest := c.leftBySR(segments.Arc(w.g, arc), mostSegments)
		l.Left[segmentRouting] += left
		l.Segments = max(l.Segments, longest)
	}
}
