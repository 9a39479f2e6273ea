package analysis

import (
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/increments"
	"microloop/internal/segments"
	"microloop/internal/spf"
	"microloop/topologies"
)

// sender is an interface, with the arcs that leave it.
type sender struct {
	arcs   []spf.Arc
	subnet spf.Dest
}

func sendersOf(t *topologies.Topology, g *spf.Graph) (all []sender) {
	ofLinks := subnets(t)
	for r := range g.AllRouters() {
		for _, arcs := range scenario.ByInterface(t, g.Out(r)) {
			all = append(all, sender{arcs: arcs, subnet: ofLinks[arcs[0].ID.Link()]})
		}
	}
	return all
}

// worker takes whole destinations, so that one Dijkstra serves all links.
type worker struct {
	g       *spf.Graph
	senders []sender
	// links has an entry for each of senders.
	links     []Link
	tree      *increments.Tree
	change    *change
	obstacles segments.Obstacles
}

func newWorker(g *spf.Graph, senders []sender) *worker {
	return &worker{
		g:       g,
		senders: senders,
		links:   make([]Link, len(senders)),
		tree:    increments.NewTree(g),
		change:  newChange(g, g),
	}
}

// costsTo keeps those toward a router, which the lists of sr need again.
func (w *worker) costsTo(dest spf.Dest) []spf.Cost {
	if w.g.IsShared(dest) {
		return w.g.Toward(dest)
	}
	return w.g.To(dest)
}

func (w *worker) toward(dest spf.Dest, mostSegments int) {
	costs := w.costsTo(dest)
	w.tree.Root(dest, costs)
	c := w.change
	c.views[before].reset(dest, func(r spf.Router) spf.Cost { return costs[r] })
	newCost := w.tree.Cost
	for i, s := range w.senders {
		l := &w.links[i]
		if dest == s.subnet || !w.noteUse(l, s.arcs, dest) {
			continue
		}
		hazards := w.tree.Raise(s.arcs, spf.Drained)
		if hazards == nil {
			continue
		}
		l.LoopDestinations++
		if w.g.IsShared(dest) {
			l.LoopShared = append(l.LoopShared, dest)
		}
		l.hazards = append(l.hazards, hazards...)

		c.views[after].reset(dest, newCost)
		c.views[after].Drained = s.arcs
		c.floor = costs[s.arcs[0].From]
		w.countLoops(l, s.arcs, mostSegments)
	}
}

// noteUse reports whether an interface begins a shortest path toward the tree's destination.
func (w *worker) noteUse(l *Link, arcs []spf.Arc, dest spf.Dest) (isUsed bool) {
	for _, arc := range arcs {
		if !w.tree.Leads(arc) {
			continue
		}
		isUsed = true
		if dest == arc.To.Dest() {
			l.HeadRank = max(l.HeadRank, w.tree.Depth(arc.From))
		}
	}
	if isUsed {
		l.AffectedDestinations++
	}
	return isUsed
}

// countLoops adds those of the latest Raise, and what each mechanism leaves of them.
func (w *worker) countLoops(l *Link, arcs []spf.Arc, mostSegments int) {
	c := w.change
	c.turning = w.tree.Turning(c.turning[:0])
	c.findLoops(c.bothHops)
	l.PossibleLoops += len(c.loops)
	for m, left := range c.leftByMechanisms(arcs[0].From) {
		l.Left[m] += left
	}
	w.obstacles = w.obstacles[:0]
	for _, arc := range arcs {
		w.obstacles = append(w.obstacles, segments.Arc(w.g, arc))
	}
	left, longest := c.leftBySR(w.obstacles, mostSegments)
	l.Left[segmentRouting] += left
	l.Segments = max(l.Segments, longest)
}
