package segments_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"microloop/internal/forwarding"
	"microloop/internal/segments"
	"microloop/internal/spf"
	"microloop/internal/spf/spftest"
)

// change returns a random network, and the same with one link or router changed either way.
func change(random *rand.Rand, symmetric bool) (old, current *spf.Graph, oneLink bool) {
	n := 5 + random.IntN(8)
	largest := []int{2, 5, 40}[random.IntN(3)]
	arcs := spftest.DrawArcs(random, n, largest, symmetric)
	old = spf.New(arcs, make([]bool, n)).Sharing(spftest.DrawShared(random, n, largest))
	link := spf.ArcsOf(random.IntN(len(arcs) / 2))
	there := arcs[link[0]]
	back := arcs[link[1]]
	switch random.IntN(3) {
	case 0:
		current = old.Overloading(spf.Router(random.IntN(n)))
	case 1:
		current = old.Without([]spf.Arc{there, back})
		oneLink = true
	default:
		metric := uint32(1 + random.IntN(2*largest))
		current = old.WithMetric(there, metric).WithMetric(back, metric)
		oneLink = true
	}
	if random.IntN(2) == 0 {
		return current, old, oneLink
	}
	return old, current, oneLink
}

// packet travels while each router on its way may have either view.
type packet struct {
	views [2]*spf.Graph
	dest  spf.Dest
}

// costs returns what it can pay from a router on, with the new cost of the origin that delivers it.
// If it meets a router twice on one segment it pays spf.Unreachable.
func (p packet) costs(at spf.Router, list forwarding.Segments, seen []spf.Router) (all []spf.Cost) {
	switch {
	case list == "" && p.views[1].Originates(at, p.dest):
		return []spf.Cost{p.views[1].To(p.dest)[at]}
	case list != "" && list.At(0) == forwarding.Node(at):
		return p.costs(at, list.From(1), nil)
	case slices.Contains(seen, at):
		return []spf.Cost{spf.Unreachable}
	}
	var hops []spf.Arc
	if list == "" {
		hops = p.eitherHops(at, p.dest)
		seen = append(seen, at)
	} else if id, isLink := list.At(0).Arc(); isLink {
		hops = []spf.Arc{{ID: id}}
		list = list.From(1)
		seen = nil
	} else {
		hops = p.eitherHops(at, list.At(0).Router().Dest())
		seen = append(seen, at)
	}
	for _, hop := range hops {
		a, alive := p.views[1].Arc(at, hop.ID)
		if !alive {
			return []spf.Cost{spf.Unreachable}
		}
		for _, rest := range p.costs(a.To, list, seen) {
			all = append(all, spf.Cost(a.Metric)+rest)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func (p packet) eitherHops(at spf.Router, end spf.Dest) []spf.Arc {
	return slices.Concat(p.views[0].NextHops(at, end), p.views[1].NextHops(at, end))
}

// requireSoundLists follows all of a source's lists, and returns the depth of the deepest.
func requireSoundLists(t *testing.T, seed uint64, old, current *spf.Graph, source spf.Router) (deepest int) {
	t.Helper()
	lists := segments.Steer(current, source, segments.Between(old, current))
	for dest := range old.AllDests() {
		ways := lists.Ways(nil, dest, nil)
		if len(ways) != len(current.NextHops(source, dest)) {
			t.Fatalf("seed %d: %d to %d has the ways %v", seed, source, dest, ways)
		}
		for _, way := range ways {
			got := packet{[2]*spf.Graph{old, current}, dest}.costs(way.Arc.To, way.List, nil)
			want := current.To(dest)[source] - spf.Cost(way.Arc.Metric)
			if !slices.Equal(got, []spf.Cost{want}) {
				t.Fatalf("seed %d: %d to %d by %+v costs %v", seed, source, dest, way, got)
			}
			if lists.Clean(dest) && way.List != "" {
				t.Fatalf("seed %d: %d to %d is clean, and has a list: %+v", seed, source, dest, way)
			}
			deepest = max(deepest, way.List.Depth())
		}
	}
	return deepest
}

func TestAListKeepsToTheNewPathWhicheverViewEachRouterHas(t *testing.T) {
	for _, c := range []struct {
		symmetric bool
		most      int
	}{
		{symmetric: true, most: 2},
		{symmetric: false, most: 3},
	} {
		deepest := 0
		for seed := range uint64(400) {
			old, current, oneLink := change(rand.New(rand.NewPCG(seed, 0)), c.symmetric)
			for source := range old.AllRouters() {
				depth := requireSoundLists(t, seed, old, current, source)
				if oneLink {
					deepest = max(deepest, depth)
				}
			}
		}
		if deepest < 2 || deepest > c.most {
			t.Errorf("symmetric %v: the longest list for a link has %d segments", c.symmetric, deepest)
		}
	}
}

func TestAListEndsNoSegmentAtARouterThatCannot(t *testing.T) {
	network := spftest.Parse("ABCDE", "AB1 BC1 CD1 DE20 EA1")
	old := network.View()
	current := old.Without([]spf.Arc{network.Arc("EA"), network.Arc("AE")})
	for unable, possible := range map[string]bool{"A": true, "B": true, "C": true, "D": false, "E": false} {
		ends := func(r spf.Router) bool { return network.Name(r) != unable }
		lists := segments.Steer(current, network.Router("A"), segments.Between(old, current))
		ways := lists.Ways(nil, network.Router("E").Dest(), ends)
		found := len(ways) == 1 && network.List(ways[0].List) == "[D DE]"
		if found != possible {
			t.Errorf("without router %s: %v", unable, ways)
		}
	}
}
