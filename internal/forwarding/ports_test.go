package forwarding

import (
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"microloop/internal/spf"
)

func TestPortsBehaveAsSets(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const first, second, both = 1, 2, 3
		members := rapid.MapOf(rapid.IntRange(0, 200), rapid.IntRange(first, both)).Draw(t, "the sets of each port")
		ports := slices.Sorted(maps.Keys(members))
		where := func(places ...int) (set Ports) {
			for _, port := range ports {
				if slices.Contains(places, members[port]) {
					set = set.With(port)
				}
			}
			return set
		}
		a := where(first, both)
		b := where(second, both)
		all := a.Union(b)
		if all != where(first, second, both) || a.Within(b) != where(both) || a.Without(b) != where(first) {
			t.Fatal("a set operation is wrong, or its result does not compare equal")
		}
		if all.Count() != len(ports) || !slices.Equal(slices.Collect(all.All()), ports) {
			t.Fatal("the members are listed wrongly")
		}
	})
}

// The speakers and the tables that they are checked against both rest on FirstHops, so it is checked
// here against Floyd and Warshall.
func TestFirstHopsAreThoseOfAllShortestPaths(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		overloaded := rapid.SliceOfN(rapid.SampledFrom([]bool{false, false, false, true}), 2, 8).Draw(t, "overloaded")
		arcs := drawArcs(t, len(overloaded))
		costs := allPairs(arcs, overloaded)
		g := spf.New(arcs, overloaded)
		portOf := func(id spf.ArcID) int { return int(id) }
		for source := range g.AllRouters() {
			for dest, got := range spf.ByDest(FirstHops(g, source, portOf)) {
				var want, leading Ports
				for _, a := range g.Out(source) {
					passable := a.To.Dest() == dest || !overloaded[a.To]
					if passable && spf.Cost(a.Metric)+costs[a.To][dest] == costs[source][dest] {
						want = want.With(portOf(a.ID))
					}
				}
				for _, a := range g.NextHops(source, dest) {
					leading = leading.With(portOf(a.ID))
				}
				if got != want || leading != want || g.To(dest)[source] != costs[source][dest] {
					t.Fatalf("from %d to %d: first hops %q, next hops %q, want %q", source, dest, got, leading, want)
				}
			}
		}
	})
}

func drawArcs(t *rapid.T, routers int) (arcs []spf.Arc) {
	router := rapid.IntRange(0, routers-1)
	for id := range spf.ArcID(rapid.IntRange(0, 25).Draw(t, "arcs")) {
		from := spf.Router(router.Draw(t, "from"))
		to := spf.Router(router.Draw(t, "to"))
		if from != to {
			metric := rapid.Uint32Range(1, 3).Draw(t, "metric")
			arcs = append(arcs, spf.Arc{From: from, To: to, ID: id, Metric: metric})
		}
	}
	return arcs
}

func allPairs(arcs []spf.Arc, overloaded []bool) [][]spf.Cost {
	costs := make([][]spf.Cost, len(overloaded))
	for r := range costs {
		costs[r] = slices.Repeat([]spf.Cost{spf.Unreachable}, len(costs))
		costs[r][r] = 0
	}
	for _, a := range arcs {
		costs[a.From][a.To] = min(costs[a.From][a.To], spf.Cost(a.Metric))
	}
	for via := range costs {
		for from := range costs {
			for to := range costs {
				if !overloaded[via] {
					costs[from][to] = min(costs[from][to], costs[from][via]+costs[via][to])
				}
			}
		}
	}
	return costs
}
