package segments

import (
	"microloop/internal/forwarding"
	"microloop/internal/spf"
)

// Improvable reports whether another path of equal cost may have a shorter list than this one. A list
// is empty on all such paths or on none, so one segment is never too many.
func Improvable(list forwarding.Segments) bool { return list.Depth() > 1 }

// Paths are all the shortest paths from a router to a destination, each as far as its first origin.
type Paths struct {
	Start spf.Router
	Dest  spf.Dest
	// Onward returns the arcs by which the paths leave one of their routers.
	Onward func(spf.Router) []spf.Arc
	// Remaining returns the cost from one of their routers to Dest.
	Remaining func(spf.Router) spf.Cost
}

// Fewest returns a list with the fewest segments that any of the paths allows, if that is at most so
// many. Its segments end only at routers that can end one; with ends nil, all can.
func (all Obstacles) Fewest(paths Paths, most int, ends func(spf.Router) bool) (forwarding.Segments, bool) {
	s := listSearch{
		Paths:     paths,
		obstacles: all,
		ends:      ends,
		queue:     []spf.Router{paths.Start},
		lists:     map[spf.Router]forwarding.Segments{paths.Start: ""},
	}
	for i := 0; i < len(s.queue); i++ {
		at := s.queue[i]
		if all.CleanToward(at, s.Dest, s.Remaining(at)) {
			return s.lists[at], true
		}
		if s.lists[at].Depth() < most {
			s.followRouterSegments(at)
			s.followLinkSegments(at)
		}
	}
	return "", false
}

// listSearch goes breadth first, and each of its steps is one segment.
type listSearch struct {
	Paths
	obstacles Obstacles
	ends      func(spf.Router) bool
	// queue has the routers that a list leads to, those with shorter lists first.
	queue []spf.Router
	// lists has a shortest list for each router in the queue, and no other.
	lists map[spf.Router]forwarding.Segments
}

// clean takes two routers in the order in which one of the paths passes them.
func (s *listSearch) clean(from, to spf.Router) bool {
	return s.obstacles.Clean(from, to, s.Remaining(from)-s.Remaining(to))
}

func (s *listSearch) able(r spf.Router) bool { return s.ends == nil || s.ends(r) }

// followRouterSegments goes along each path until it is not clean, since nothing further on it is.
func (s *listSearch) followRouterSegments(from spf.Router) {
	seen := map[spf.Router]bool{}
	covered := []spf.Router{from}
	for i := 0; i < len(covered); i++ {
		for _, a := range s.Onward(covered[i]) {
			if !seen[a.To] && s.clean(from, a.To) {
				covered = append(covered, a.To)
				s.reach(from, a.To, forwarding.Node(a.To))
			}
			seen[a.To] = true
		}
	}
}

// followLinkSegments needs both ends of a link to be able.
func (s *listSearch) followLinkSegments(from spf.Router) {
	if !s.able(from) {
		return
	}
	for _, a := range s.Onward(from) {
		s.reach(from, a.To, forwarding.Link(a.ID))
	}
}

func (s *listSearch) reach(from, to spf.Router, segment forwarding.Segment) {
	_, known := s.lists[to]
	if !known && s.able(to) {
		s.lists[to] = s.lists[from].Then(segment)
		s.queue = append(s.queue, to)
	}
}
