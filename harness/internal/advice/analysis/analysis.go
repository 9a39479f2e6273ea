// Package analysis predicts, without a lab, which changes of a network can loop.
//
// It takes one destination at a time, on all cores. One Dijkstra serves all links, and for each link only the
// routers whose every path crosses it are computed again. Tests compare every column with brute force on random
// networks.
//
// A path may lead on from a dear origin to a cheaper one. No packet follows it, but it decides the routes
// behind that origin, so its links count as affecting the destination.
package analysis

import (
	"context"
	"runtime"
	"slices"
	"sync/atomic"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/bug"
	"microloop/internal/increments"
	"microloop/internal/spf"
	"microloop/topologies"
)

// Link describes the drain of what one interface sends: one direction of a link, or a member's
// arcs to all others on a LAN. It leaves out the subnet of that link or LAN.
type Link struct {
	// Arc is the first of the interface's.
	Arc spf.Arc
	// AffectedDestinations have the arc on a shortest path, and LoopDestinations can loop.
	AffectedDestinations, LoopDestinations int
	// LoopShared are the shared ones among the destinations that can loop, ascending.
	LoopShared []spf.Dest
	// Intermediate holds the shortest safe sequence of metrics, without the final one.
	Intermediate []uint32
	// HeadRank is oFIB's rank at the arc's head, or 0 if no path uses the arc. On a LAN it is the greatest.
	HeadRank int
	// PossibleLoops counts each destination, router and new next hop that lies on a cycle of old
	// and new next hops. Left counts those that still do under each of Mechanisms.
	PossibleLoops int
	Left          [len(Mechanisms)]int
	// Segments is the longest list that the mode sr needs to remove them all.
	Segments int

	hazards []increments.Hazard
}

// Links analyses every interface, in the order of their routers, on all cores. Lists have at most so
// many segments. Progress, unless it is nil, hears how many destinations are done.
func Links(ctx context.Context, t *topologies.Topology, mostSegments int,
	progress func(done, total int),
) ([]Link, error) {
	g := scenario.Intact(t).ProtocolsGraph()
	senders := sendersOf(t, g)
	workers := make([]*worker, min(runtime.GOMAXPROCS(0), g.Dests()))
	var next, done atomic.Int64
	running, working := bug.WithContext(ctx)
	for i := range workers {
		running.Go(func() error {
			workers[i] = newWorker(g, senders)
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
	links := make([]Link, len(senders))
	for i := range links {
		l := &links[i]
		for _, w := range workers {
			l.add(&w.links[i])
		}
		l.Arc = senders[i].arcs[0]
		slices.Sort(l.LoopShared)
		l.Intermediate = increments.Intermediate(l.hazards)
		l.hazards = nil
	}
	return links, ctx.Err()
}

func (l *Link) add(part *Link) {
	l.AffectedDestinations += part.AffectedDestinations
	l.LoopDestinations += part.LoopDestinations
	l.LoopShared = append(l.LoopShared, part.LoopShared...)
	l.HeadRank = max(l.HeadRank, part.HeadRank)
	l.PossibleLoops += part.PossibleLoops
	l.Segments = max(l.Segments, part.Segments)
	for m, left := range part.Left {
		l.Left[m] += left
	}
	l.hazards = append(l.hazards, part.hazards...)
}
