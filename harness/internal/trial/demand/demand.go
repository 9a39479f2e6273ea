// Package demand makes a trial's traffic, and works out what it asks of a converged network.
package demand

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"microloop/harness/internal/lab"
	"microloop/internal/spf"
	"microloop/topologies"
)

// Capacities gives the fastest link a rate, and the others theirs in the proportions that the topology
// states. A link that states none is as fast as any.
func Capacities(t *topologies.Topology, fastest float64) []float64 {
	capacities := make([]float64, len(t.Links))
	stated := 0.0
	for _, l := range t.Links {
		stated = max(stated, l.Capacity)
	}
	for k, l := range t.Links {
		capacities[k] = fastest
		if l.Capacity > 0 {
			capacities[k] *= l.Capacity / stated
		}
	}
	return capacities
}

// Gravity gives every pair a demand in proportion to the product of its routers' masses, which are
// drawn from an exponential distribution (Roughan, 2005).
func Gravity(routers int, seed uint64) (demands []lab.Demand) {
	random := rand.New(rand.NewPCG(seed, 2))
	masses := make([]float64, routers)
	for r := range masses {
		masses[r] = random.ExpFloat64()
	}
	for source, from := range spf.ByRouter(masses) {
		for dest, to := range spf.ByDest(masses) {
			if dest != source.Dest() {
				demands = append(demands, lab.Demand{Source: source, Dest: dest, Rate: from * to})
			}
		}
	}
	return demands
}

// Loads returns the rate on each arc, where equal-cost next hops share evenly.
func Loads(g *spf.Graph, arcs int, demands []lab.Demand) []float64 {
	return thinnedLoads(g, demands, slices.Repeat([]float64{1}, arcs))
}

// thinnedLoads returns the rate that is offered to each arc, where each passes on a share of that.
func thinnedLoads(g *spf.Graph, demands []lab.Demand, passed []float64) []float64 {
	loads := make([]float64, len(passed))
	// offered has, by destination, the rate that enters at each router.
	offered := make([][]float64, g.Dests())
	for _, d := range demands {
		if offered[d.Dest] == nil {
			offered[d.Dest] = make([]float64, g.Routers())
		}
		offered[d.Dest][d.Source] += d.Rate
	}
	order := make([]spf.Router, g.Routers())
	for dest, through := range spf.ByDest(offered) {
		if through == nil {
			continue
		}
		for r := range spf.ByRouter(order) {
			order[r] = r
		}
		costs := g.To(dest)
		// The farthest come first, so that a router has all of its traffic before it passes that on.
		slices.SortStableFunc(order, func(a, b spf.Router) int { return cmp.Compare(costs[b], costs[a]) })
		for _, r := range order {
			hops := g.NextHops(r, dest)
			for _, a := range hops {
				share := through[r] / float64(len(hops))
				loads[a.ID] += share
				through[a.To] += share * passed[a.ID]
			}
		}
	}
	return loads
}
