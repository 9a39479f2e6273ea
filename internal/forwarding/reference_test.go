package forwarding_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"microloop/internal/forwarding"
	"microloop/internal/spf"
	"microloop/internal/spf/spftest"
)

// altered returns a graph with a few arcs gone or changed, and perhaps one more router overloaded.
func altered(random *rand.Rand, g *spf.Graph) *spf.Graph {
	for range 1 + random.IntN(3) {
		arcs := g.Arcs()
		arc := arcs[random.IntN(len(arcs))]
		switch random.IntN(4) {
		case 0:
			g = g.Without([]spf.Arc{arc})
		case 1:
			g = g.Overloading(arc.From)
		case 2:
			g = g.WithMetric(arc, arc.Metric+uint32(random.IntN(9)))
		default:
			g = g.WithMetric(arc, 1+uint32(random.IntN(9)))
		}
	}
	return g
}

func TestDeparturesFromAReferenceGiveTheHopsAndCostsOfAFreshSearch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	portOf := func(id spf.ArcID) int { return int(id) }
	derived := 0
	for range 1500 {
		old := spftest.Draw(random, false)
		view := altered(random, old)
		fresh := view.Without(nil)
		for r := range old.AllRouters() {
			reference := forwarding.NewReference(old, r, portOf)
			got := forwarding.FirstHops(old, r, portOf)
			for _, departure := range reference.Departures(view, portOf) {
				got[departure.Dest] = departure.Hops
			}
			require.Equal(t, forwarding.FirstHops(fresh, r, portOf), got)
			require.Equal(t, fresh.From(r), view.From(r))
		}
		for dest := range old.AllDests() {
			old.To(dest)
			require.Equal(t, fresh.To(dest), view.To(dest))
		}
		if _, worse := view.DepartureFrom(old); worse {
			derived++
		}
	}
	require.Greater(t, derived, 500)
}

func TestAFIBAndItsClonesEachKeepTheirOwnRoutes(t *testing.T) {
	const dests = 70
	random := rand.New(rand.NewPCG(3, 4))
	fibs := []forwarding.FIB{forwarding.NewFIB(dests)}
	models := [][]forwarding.Route{slices.Collect(fibs[0].Routes)}
	for step := range 6000 {
		i := random.IntN(len(fibs))
		hops := forwarding.Port(random.IntN(40)).With(random.IntN(12))
		route := forwarding.RouteTo(spf.Dest(random.IntN(dests)), hops)
		if random.IntN(200) == 0 {
			route.Discards = forwarding.Port(1)
		}
		fibs[i].Set(route)
		models[i][route.Dest] = route
		if step%1000 == 100 {
			fibs = append(fibs, fibs[i].Clone())
			models = append(models, slices.Clone(models[i]))
		}
		if step%97 != 0 {
			continue
		}
		for i := range fibs {
			var digest uint64
			for _, route := range models[i] {
				digest ^= route.Digest()
				require.False(t, route.Discards != "" && fibs[i].IsPlain())
			}
			require.Equal(t, models[i], slices.Collect(fibs[i].Routes))
			require.Equal(t, digest, fibs[i].Digest())
		}
	}
}
