package segments

import (
	"math"
	"slices"

	"microloop/internal/forwarding"
	"microloop/internal/spf"
)

// Steering has one router's lists along its shortest paths in a view.
type Steering struct {
	view      *spf.Graph
	source    spf.Router
	costs     []spf.Cost
	obstacles Obstacles
	// hops numbers the first hops as view.Out does. It is nil until a way is needed.
	hops func(dest spf.Dest) forwarding.Ports
	// dest is the one that was last asked about, with its cost and the origins that have that cost.
	dest    spf.Dest
	cost    spf.Cost
	nearest []spf.Router
	// path is the one that was last traced.
	path []spf.Arc
}

// Steer returns the lists from a source.
func Steer(view *spf.Graph, source spf.Router, obstacles Obstacles) *Steering {
	return &Steering{view: view, source: source, costs: view.From(source), obstacles: obstacles}
}

// Clean reports whether the source has a destination's paths, or none, whichever view others have.
func (s *Steering) Clean(dest spf.Dest) bool {
	cost := s.view.Cost(s.source, dest)
	return cost == spf.Unreachable || s.obstacles.CleanToward(s.source, dest, cost)
}

// Way is a first hop, with the list to push on it.
type Way struct {
	Arc  spf.Arc
	List forwarding.Segments
}

// Ways appends a way along each of the source's next hops, with the fewest segments of any path that
// begins there. It passes over those whose every list would need a router that cannot end a segment;
// with ends nil, all can.
func (s *Steering) Ways(into []Way, dest spf.Dest, ends func(router spf.Router) bool) []Way {
	out := s.view.Out(s.source)
	if s.hops == nil {
		s.hops = forwarding.FirstHopsTo(s.view, s.source, func(id spf.ArcID) int {
			return slices.IndexFunc(out, func(a spf.Arc) bool { return a.ID == id })
		})
	}
	if s.view.Originates(s.source, dest) {
		return into
	}
	s.dest = dest
	s.cost = s.view.Cost(s.source, dest)
	s.nearest = s.nearest[:0]
	var firstHops forwarding.Ports
	for origin := range s.view.Nearest(s.source, dest) {
		s.nearest = append(s.nearest, origin)
		firstHops = firstHops.Union(s.hops(origin.Dest()))
	}
	for first := range firstHops.All() {
		if list, found := s.list(first, ends); found {
			into = append(into, Way{Arc: out[first], List: list})
		}
	}
	return into
}

// list tries one path first, since its list is nearly always as short as any.
func (s *Steering) list(first int, ends func(router spf.Router) bool) (forwarding.Segments, bool) {
	s.trace(first)
	end := s.path[len(s.path)-1].To
	list := s.obstacles.List(s.path, s.dest, s.remaining(end))
	if ends != nil && !s.possible(list, ends) {
		return s.obstacles.Fewest(s.paths(first), math.MaxInt, ends)
	}
	if Improvable(list) {
		if shorter, found := s.obstacles.Fewest(s.paths(first), list.Depth()-1, ends); found {
			return shorter, true
		}
	}
	return list, true
}

// remaining returns the cost to the destination from a router on a shortest path.
func (s *Steering) remaining(r spf.Router) spf.Cost { return s.cost - s.costs[r] }

// paths returns all the shortest paths that go on from one of the source's arcs.
func (s *Steering) paths(first int) Paths {
	onward := map[spf.Router][]spf.Arc{}
	passed := slices.Clone(s.nearest)
	for i := 0; i < len(passed); i++ {
		for _, a := range s.view.In(passed[i]) {
			if !s.continues(first, a) {
				continue
			}
			if onward[a.From] == nil && !slices.Contains(s.nearest, a.From) {
				passed = append(passed, a.From)
			}
			onward[a.From] = append(onward[a.From], a)
		}
	}
	for _, origin := range s.view.Origins(s.dest) {
		delete(onward, origin.Router)
	}
	return Paths{
		Start:     s.view.Out(s.source)[first].To,
		Dest:      s.dest,
		Onward:    func(r spf.Router) []spf.Arc { return onward[r] },
		Remaining: s.remaining,
	}
}

// trace finds a shortest path that begins with one of the source's arcs, as far as its first origin.
func (s *Steering) trace(first int) {
	start := s.view.Out(s.source)[first]
	s.path = s.path[:0]
	liesBehind := func(origin spf.Router) bool { return s.hops(origin.Dest()).Has(first) }
	at := s.nearest[slices.IndexFunc(s.nearest, liesBehind)]
	for at != start.To {
		last := s.lastArc(first, at)
		s.path = append(s.path, last)
		at = last.From
		if s.view.Originates(at, s.dest) {
			s.path = s.path[:0]
		}
	}
	s.path = append(s.path, start)
	slices.Reverse(s.path)
}

// lastArc returns the end of a shortest path to a router that begins with one of the source's arcs.
// There must be such a path, of two arcs or more.
func (s *Steering) lastArc(first int, r spf.Router) spf.Arc {
	in := s.view.In(r)
	i := slices.IndexFunc(in, func(a spf.Arc) bool { return s.continues(first, a) })
	return in[i]
}

// continues reports whether an arc lies further along a shortest path that begins with one of the source's arcs.
func (s *Steering) continues(first int, a spf.Arc) bool {
	shortest := s.costs[a.From]+spf.Cost(a.Metric) == s.costs[a.To]
	return shortest && !s.view.Overloaded(a.From) && s.hops(a.From.Dest()).Has(first)
}

// possible reports whether the routers of the traced path can end a list's segments. A link's needs both its ends.
func (s *Steering) possible(list forwarding.Segments, ends func(router spf.Router) bool) bool {
	for i := range list.Depth() {
		segment := list.At(i)
		at := slices.IndexFunc(s.path, func(a spf.Arc) bool {
			return segment == forwarding.Node(a.To) || segment == forwarding.Link(a.ID)
		})
		last := s.path[at]
		if !ends(last.To) {
			return false
		}
		if _, isLink := segment.Arc(); isLink && !ends(last.From) {
			return false
		}
	}
	return true
}
