package increments_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"microloop/internal/increments"
	"microloop/internal/spf"
	"microloop/internal/testenv"
)

// raised returns a graph in which a router's arcs have some increases.
func raised(g *spf.Graph, router spf.Router, increases []spf.Cost) *spf.Graph {
	arcs := slices.Clone(g.Out(router))
	overloaded := make([]bool, g.Routers())
	for r := range g.AllRouters() {
		overloaded[r] = g.Overloaded(r)
	}
	for n := range arcs {
		arcs[n].Metric += uint32(increases[n])
	}
	return g.Replacing(map[spf.Router][]spf.Arc{router: arcs}, overloaded)
}

func ringWithChords(seed uint64, routers, chords, largest int) *spf.Graph {
	random := rand.New(rand.NewPCG(seed, 0))
	var arcs []spf.Arc
	for k := range routers + chords {
		a := k % routers
		span := 1 + random.IntN(routers-1)
		if k < routers {
			span = 1
		}
		b := (k + span) % routers
		there := uint32(1 + random.IntN(largest))
		back := uint32(1 + random.IntN(largest))
		if seed%2 == 0 {
			back = there
		}
		arcs = append(arcs, linkArcs(k, a, b, there, back)...)
	}
	return spf.New(arcs, make([]bool, routers))
}

func sameID(a, b spf.Arc) bool { return a.ID == b.ID }

func TestEachStepOfARoutersPlanIsSafeAndKeepsItsNextHops(t *testing.T) {
	networks := uint64(150)
	longest := 0
	if testenv.Long() {
		networks *= 40
	}
	for seed := range networks {
		g := ringWithChords(seed, 6+int(seed%9), int(seed%7), []int{2, 5, 40}[seed%3])
		g = withSharedDests(g, seed)
		for router := range g.AllRouters() {
			empty := router%3 == 0
			before := g
			steps := increments.Together(g, router, empty)
			for i, step := range steps {
				next := raised(g, router, step)
				for dest := range g.AllDests() {
					if !slices.EqualFunc(g.NextHops(router, dest), next.NextHops(router, dest), sameID) {
						t.Fatalf("seed %d, router %d: step %d of %v moves its route to %d",
							seed, router, i, steps, dest)
					}
				}
				if !safe(before, next) {
					t.Fatalf("seed %d, router %d: step %d of %v can loop", seed, router, i, steps)
				}
				before = next
			}
			longest = max(longest, len(steps))
			if !safe(before, g.Overloading(router)) {
				t.Fatalf("seed %d, router %d: the overload after %v can loop", seed, router, steps)
			}
		}
	}
	if longest < 4 {
		t.Errorf("the longest plan has %d steps", longest)
	}
}

// fewestJointSteps searches breadth first among all vectors of increases up to a bound, even those that
// move the router's own next hops or lower a metric again.
func fewestJointSteps(g *spf.Graph, router spf.Router, bound spf.Cost) int {
	vectors := [][]spf.Cost{nil}
	for range g.Out(router) {
		var longer [][]spf.Cost
		for _, v := range vectors {
			for increase := range bound + 1 {
				longer = append(longer, append(slices.Clone(v), increase))
			}
		}
		vectors = longer
	}
	var unreached []*spf.Graph
	for _, v := range vectors[1:] {
		unreached = append(unreached, raised(g, router, v))
	}
	reached := []*spf.Graph{g}
	canOverload := func(from *spf.Graph) bool { return safe(from, from.Overloading(router)) }
	for steps := 0; len(reached) > 0; steps++ {
		if slices.ContainsFunc(reached, canOverload) {
			return steps
		}
		var next, rest []*spf.Graph
		for _, to := range unreached {
			if slices.ContainsFunc(reached, func(from *spf.Graph) bool { return safe(from, to) }) {
				next = append(next, to)
			} else {
				rest = append(rest, to)
			}
		}
		reached = next
		unreached = rest
	}
	return -1
}

func TestARoutersPlanAgainstAnExhaustiveSearch(t *testing.T) {
	networks := uint64(12)
	gaps := map[int]int{}
	if testenv.Long() {
		networks = 300
	}
	for seed := range networks {
		g := ringWithChords(seed, 7, 2, 3)
		for router := range g.AllRouters() {
			if steps := increments.Together(g, router, false); len(steps) > 0 && len(g.Out(router)) <= 3 {
				fewest := fewestJointSteps(g, router, slices.Max(steps[len(steps)-1])+2)
				gaps[len(steps)-fewest]++
				if fewest < 1 || fewest > len(steps) {
					t.Errorf("seed %d, router %d: the search needs %d steps, against %v", seed, router, fewest, steps)
				}
			}
		}
	}
	t.Logf("plans by how many steps longer they are than the shortest: %v", gaps)
	if gaps[0] == 0 {
		t.Error("no plan is a shortest one")
	}
}

// carriesAvoidableTransit reports whether a source that has another way sends through the router.
func carriesAvoidableTransit(g *spf.Graph, router spf.Router) bool {
	without := g.Overloading(router)
	for dest := range g.AllDests() {
		for source, cost := range spf.ByRouter(without.To(dest)) {
			crosses := func(a spf.Arc) bool { return g.Crosses(source, dest, a) }
			if source != router && cost != spf.Unreachable && slices.ContainsFunc(g.Out(router), crosses) {
				return true
			}
		}
	}
	return false
}

// planFault says what is wrong with a router's steps, or nothing.
func planFault(g *spf.Graph, router spf.Router, steps [][]spf.Cost, empty bool) string {
	before := g
	for _, step := range steps {
		next := raised(g, router, step)
		for dest := range g.AllDests() {
			if !slices.EqualFunc(g.NextHops(router, dest), next.NextHops(router, dest), sameID) {
				return "a step moves the router's own next hops"
			}
		}
		if !safe(before, next) {
			return "a step can loop"
		}
		before = next
	}
	if !safe(before, g.Overloading(router)) {
		return "the overload can loop"
	}
	if empty && carriesAvoidableTransit(before, router) {
		return "transit traffic is left"
	}
	return ""
}

func TestARoutersPlanIsRightAndHasNothingToSpare(t *testing.T) {
	for seed := range uint64(100) {
		g := awkwardNetwork(seed)
		for router := range g.AllRouters() {
			empty := (int(seed)+int(router))%2 == 0
			steps := increments.Together(g, router, empty)
			if fault := planFault(g, router, steps, empty); fault != "" {
				t.Fatalf("seed %d, router %d, %v: %s", seed, router, steps, fault)
			}
			if len(steps) == 0 {
				continue
			}
			if planFault(g, router, steps[1:], empty) == "" {
				t.Fatalf("seed %d, router %d: the first of %v is needless", seed, router, steps)
			}
			for n := range steps[0] {
				steps[0][n]--
				if steps[0][n] >= 0 && planFault(g, router, steps, empty) == "" {
					t.Fatalf("seed %d, router %d: the lower increases %v would do", seed, router, steps)
				}
				steps[0][n]++
			}
		}
	}
}
