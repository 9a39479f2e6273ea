package segments_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"microloop/internal/segments"
	"microloop/internal/spf"
)

const impossible = math.MaxInt32

// bruteForce tries every way to divide every shortest path into segments.
type bruteForce struct {
	view      *spf.Graph
	obstacles segments.Obstacles
	ends      func(spf.Router) bool
}

func (b bruteForce) clean(from, to spf.Router) bool {
	return b.obstacles.Clean(from, to, b.view.From(from)[to])
}

// overPaths returns the fewest segments of any shortest path that begins with some routers.
func (b bruteForce) overPaths(path []spf.Router, dest spf.Dest) int {
	last := path[len(path)-1]
	if b.view.Originates(last, dest) {
		return b.along(path, dest)
	}
	fewest := impossible
	for _, a := range b.view.NextHops(last, dest) {
		fewest = min(fewest, b.overPaths(append(slices.Clip(path), a.To), dest))
	}
	return fewest
}

func (b bruteForce) along(path []spf.Router, dest spf.Dest) int {
	if len(path) == 1 || b.obstacles.CleanToward(path[0], dest, b.view.To(dest)[path[0]]) {
		return 0
	}
	fewest := impossible
	for i := 1; i < len(path); i++ {
		byLink := i == 1 && b.ends(path[0])
		if b.ends(path[i]) && (byLink || b.clean(path[0], path[i])) {
			fewest = min(fewest, 1+b.along(path[i:], dest))
		}
	}
	return fewest
}

// shuffled returns a view with its arcs in another order.
func shuffled(random *rand.Rand, view *spf.Graph) *spf.Graph {
	arcs := view.Arcs()
	random.Shuffle(len(arcs), func(i, j int) { arcs[i], arcs[j] = arcs[j], arcs[i] })
	var overloaded []bool
	for r := range view.AllRouters() {
		overloaded = append(overloaded, view.Overloaded(r))
	}
	return spf.New(arcs, overloaded).Sharing(view.Shared())
}

// requireFewest compares the depths of a source's lists with brute force, and follows each list.
func (b bruteForce) requireFewest(t *testing.T, seed uint64, old *spf.Graph, source spf.Router) {
	t.Helper()
	lists := segments.Steer(b.view, source, b.obstacles)
	for dest := range b.view.AllDests() {
		want := map[spf.Arc]int{}
		for _, a := range b.view.NextHops(source, dest) {
			if fewest := b.overPaths([]spf.Router{a.To}, dest); fewest != impossible {
				want[a] = fewest
			}
		}
		got := map[spf.Arc]int{}
		for _, way := range lists.Ways(nil, dest, b.ends) {
			got[way.Arc] = way.List.Depth()
			paid := packet{[2]*spf.Graph{old, b.view}, dest}.costs(way.Arc.To, way.List, nil)
			if !slices.Equal(paid, []spf.Cost{b.view.To(dest)[way.Arc.To]}) {
				t.Fatalf("seed %d: %d to %d by %+v costs %v", seed, source, dest, way, paid)
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("seed %d: %d to %d has the depths %v, want %v", seed, source, dest, got, want)
		}
	}
}

func TestAListHasTheFewestSegmentsOfAnyEqualPathInAnyOrderOfLinks(t *testing.T) {
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 1))
		old, current, _ := change(random, seed%2 == 0)
		// In two networks of three, all routers can end a segment.
		unable := spf.Router(random.IntN(3 * old.Routers()))
		ends := func(r spf.Router) bool { return r != unable }
		for _, view := range []*spf.Graph{current, shuffled(random, current)} {
			b := bruteForce{view: view, obstacles: segments.Between(old, view), ends: ends}
			for source := range view.AllRouters() {
				b.requireFewest(t, seed, old, source)
			}
		}
	}
}
