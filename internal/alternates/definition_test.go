package alternates

import (
	"math/rand/v2"
	"slices"
	"testing"

	"microloop/internal/forwarding"
	"microloop/internal/segments"
	"microloop/internal/spf"
	"microloop/internal/spf/spftest"
)

// wreck is one failure of an arc, with the definitions of its repairs. They follow paths arc by arc.
type wreck struct {
	view *spf.Graph
	arc  spf.Arc
	dead []spf.Arc
}

// wrecks returns an arc's failures, the worst first.
func wrecks(view *spf.Graph, arc spf.Arc) (all []wreck) {
	add := func(survives func(spf.Arc) bool) {
		dead := slices.DeleteFunc(view.Arcs(), survives)
		all = append(all, wreck{view, arc, slices.Concat(dead, view.In(arc.To))}, wreck{view, arc, dead})
	}
	if groups := view.Risks[arc.ID]; groups != nil {
		add(func(a spf.Arc) bool { return !view.AtRisk(a, groups) })
	}
	add(func(a spf.Arc) bool { return a.ID.Link() != arc.ID.Link() })
	return all
}

// meets reports whether a shortest path has a bad arc, even beyond an origin.
func (w wreck) meets(from spf.Router, dest spf.Dest, isBad func(spf.Arc) bool) bool {
	return slices.ContainsFunc(w.view.Out(from), func(a spf.Arc) bool {
		return w.view.IsShortest(a, dest) && (isBad(a) || w.meets(a.To, dest, isBad))
	})
}

func (w wreck) isDead(a spf.Arc) bool { return slices.Contains(w.dead, a) }

func (w wreck) spares(from spf.Router, dest spf.Dest) bool {
	reaches := w.view.To(dest)[from] != spf.Unreachable
	return w.view.Originates(from, dest) || reaches && !w.meets(from, dest, w.isDead)
}

func (w wreck) firstHops() []spf.Arc {
	unfit := func(a spf.Arc) bool { return w.isDead(a) || w.view.Overloaded(a.To) }
	return slices.DeleteFunc(slices.Clone(w.view.Out(w.arc.From)), unfit)
}

func (w wreck) lfas(dest spf.Dest) (ways []segments.Way) {
	returns := func(a spf.Arc) bool { return a.To == w.arc.From }
	for _, a := range w.firstHops() {
		loopFree := w.view.Originates(a.To, dest) || !w.meets(a.To, dest, returns)
		if loopFree && w.spares(a.To, dest) {
			ways = append(ways, segments.Way{Arc: a})
		}
	}
	return ways
}

func (w wreck) remotes(dest spf.Dest) (ways []segments.Way) {
	ways = w.lfas(dest)
	if ways != nil {
		return ways
	}
	isLink := func(a spf.Arc) bool { return a == w.arc }
	for y := range w.view.AllRouters() {
		inQ := !w.meets(y, w.arc.To.Dest(), isLink) && y != w.arc.From
		if !inQ || w.view.Overloaded(y) || !w.spares(y, dest) {
			continue
		}
		for _, a := range w.firstHops() {
			if w.spares(a.To, y.Dest()) {
				ways = append(ways, remote{end: y, via: &neighbour{Arc: a}}.way())
			}
		}
	}
	return ways
}

// keepsTo reports whether a packet sent over an arc takes only next hops of a graph until it is delivered.
func (w wreck) keepsTo(left *spf.Graph, a spf.Arc, list forwarding.Segments, dest spf.Dest) bool {
	if !slices.Contains(left.NextHops(a.From, dest), a) {
		return false
	}
	if list != "" && list.At(0) == forwarding.Node(a.To) {
		list = list.From(1)
	}
	end := dest
	if list != "" {
		if id, isLink := list.At(0).Arc(); isLink {
			next, present := w.view.Arc(a.To, id)
			return present && w.keepsTo(left, next, list.From(1), dest)
		}
		end = list.At(0).Router().Dest()
	}
	hops := w.view.NextHops(a.To, end)
	strays := func(next spf.Arc) bool {
		if list != "" && left.Originates(a.To, dest) {
			// A segment may take a path of equal cost past an origin.
			return w.isDead(next) || !w.spares(a.To, end)
		}
		return !w.keepsTo(left, next, list, dest)
	}
	return w.view.Originates(a.To, end) || hops != nil && !slices.ContainsFunc(hops, strays)
}

// eachRoute visits each next hop toward each destination of random networks with a shared-risk group.
func eachRoute(t *testing.T, right func(l *Link, failures []wreck, dest spf.Dest) bool) {
	t.Helper()
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 0))
		view := spftest.Draw(random, seed%2 == 0)
		view.Risks = map[spf.ArcID][]uint32{}
		for range 3 {
			for _, id := range spf.ArcsOf(random.IntN(len(view.Arcs()) / 2)) {
				view.Risks[id] = []uint32{1}
			}
		}
		for _, arc := range view.Arcs() {
			link := New(view, arc)
			failures := wrecks(view, arc)
			for dest := range view.AllDests() {
				if view.Leads(arc, dest) && !right(link, failures, dest) {
					t.Fatalf("seed %d: the repair of %v toward %d is not as defined", seed, arc, dest)
				}
			}
		}
	}
}

func isForWorst(choose choice, defined func(wreck, spf.Dest) []segments.Way) func(*Link, []wreck, spf.Dest) bool {
	return func(l *Link, failures []wreck, dest spf.Dest) bool {
		way, found := choose(l, dest)
		for _, w := range failures {
			if ways := defined(w, dest); ways != nil {
				return found && slices.Contains(ways, way) && Holds(w.view, way, dest, w.dead)
			}
		}
		return !found
	}
}

func TestLFAsAreAsDefined(t *testing.T) { eachRoute(t, isForWorst((*Link).LFA, wreck.lfas)) }

func TestRemoteLFAsAreAsDefined(t *testing.T) {
	eachRoute(t, isForWorst((*Link).RemoteLFA, wreck.remotes))
}

func TestTILFAIsAsDefined(t *testing.T) {
	eachRoute(t, func(l *Link, failures []wreck, dest spf.Dest) bool {
		way, found := l.TILFA(dest, forwarding.MostSegments, nil)
		for _, w := range failures {
			if left := w.view.Without(w.dead); left.To(dest)[w.arc.From] != spf.Unreachable {
				return found && w.keepsTo(left, way.Arc, way.List, dest) && Holds(w.view, way, dest, w.dead)
			}
		}
		return !found
	})
}

func TestRepairsOfASharedDestination(t *testing.T) {
	for _, c := range []struct {
		name, links string
		choose      choice
		want        string
	}{
		{"an origin whose own path comes back", "SE1 SA1 @E0,A9", (*Link).LFA, "A"},
		{"a neighbour that is as near to another origin", "SE1 SA1 AB2 @E0,B0", (*Link).LFA, none},
		{"a neighbour that is nearer to another origin", "SE1 SA1 AB1 @E0,B0", (*Link).LFA, "A"},
		{"the far end is an origin that may fail", "SE1 SA1 AE1 SB5 BC1 @E0,C0", (*Link).LFA, "B"},
		{"the far end is the only origin", "SE1 SA1 AE1 @E0", (*Link).LFA, "A"},
		{"the router is an origin itself", "SE1 SA1 AE1 @E0,S9", (*Link).LFA, none},
		{"a segment to a dear origin", "SE1 SA1 AB1 @E0,B9", tilfaWithin(2), "A[B]"},
		{"a list ends at the first origin", "SE1 SA1 AB9 @E0,A99,B0", tilfaWithin(2), "A"},
		{"the new next hop is not the dear origin", "SE1 SA1 SB2 BE2 @E0,A9", (*Link).Around, "B"},
	} {
		network, link := protect(c.links)
		got := none
		if way, found := c.choose(link, spf.Dest(len(network.Names))); found {
			got = network.Name(way.Arc.To) + network.List(way.List)
		}
		if got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}
