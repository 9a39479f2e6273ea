package spftest

import (
	"math/rand/v2"

	"microloop/internal/spf"
)

// DrawArcs returns a ring of some routers with random chords, and metrics up to the largest.
func DrawArcs(random *rand.Rand, routers, largest int, symmetric bool) (arcs []spf.Arc) {
	for k := range routers + random.IntN(routers) {
		skipped := random.IntN(routers - 1)
		if k < routers {
			skipped = 0
		}
		from := spf.Router(k % routers)
		to := spf.Router((k + 1 + skipped) % routers)
		there := uint32(1 + random.IntN(largest))
		back := uint32(1 + random.IntN(largest))
		if symmetric {
			back = there
		}
		arcs = Join(arcs, from, to, there, back)
	}
	return arcs
}

// DrawShared returns three destinations with one, two and three origins. The costs differ enough
// that the shortest path from one origin often leads to another.
func DrawShared(random *rand.Rand, routers, largest int) [][]spf.Origin {
	shared := make([][]spf.Origin, 3)
	for i := range shared {
		for _, r := range random.Perm(routers)[:i+1] {
			cost := random.IntN(2) * random.IntN(4*largest)
			shared[i] = append(shared[i], spf.Origin{Router: spf.Router(r), Cost: spf.Cost(cost)})
		}
	}
	return shared
}

// Draw returns a small random network with shared destinations. One in three has an overloaded router.
func Draw(random *rand.Rand, symmetric bool) *spf.Graph {
	routers := 4 + random.IntN(6)
	largest := []int{2, 5, 40}[random.IntN(3)]
	overloaded := make([]bool, routers)
	overloaded[random.IntN(routers)] = random.IntN(3) == 0
	arcs := DrawArcs(random, routers, largest, symmetric)
	return spf.New(arcs, overloaded).Sharing(DrawShared(random, routers, largest))
}
