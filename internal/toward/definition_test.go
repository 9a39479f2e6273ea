package toward_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"microloop/internal/lisf"
	"microloop/internal/plsn"
	"microloop/internal/spf"
	"microloop/internal/spf/spftest"
	"microloop/internal/toward"
)

func viewOf(g *spf.Graph, dest spf.Dest) *toward.View {
	v := toward.Local()
	v.Graph = g
	v.Dest = dest
	return v
}

// eachChange visits each destination of random networks, before and after one link's metric changes.
func eachChange(visit func(seed uint64, old, current *toward.View)) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		old := spftest.Draw(random, seed%2 == 0)
		arcs := old.Arcs()
		current := old.WithMetric(arcs[random.IntN(len(arcs))], uint32(1+random.IntN(60)))
		for dest := range old.AllDests() {
			visit(seed, viewOf(old, dest), viewOf(current, dest))
		}
	}
}

func forwards(v *toward.View, from, to spf.Router) bool {
	return slices.ContainsFunc(v.Graph.NextHops(from, v.Dest), func(a spf.Arc) bool { return a.To == to })
}

func passes(v *toward.View, from, through spf.Router) bool {
	leadsThere := func(a spf.Arc) bool { return a.To == through || passes(v, a.To, through) }
	return slices.ContainsFunc(v.Graph.NextHops(from, v.Dest), leadsThere)
}

func TestTheRulesOfLISFAreAsDefined(t *testing.T) {
	eachChange(func(seed uint64, v, _ *toward.View) {
		costs := v.Graph.To(v.Dest)
		for _, arrival := range v.Graph.Arcs() {
			i := arrival.To
			j := arrival.From
			noNearer := func(a spf.Arc) bool { return costs[a.To] >= costs[j] }
			want := [...]bool{
				forwards(v, i, j),
				passes(v, i, j),
				slices.ContainsFunc(v.Graph.NextHops(i, v.Dest), noNearer),
				!forwards(v, j, i) && !v.Graph.Originates(i, v.Dest),
			}
			got := [...]bool{lisf.PIPO(v, i, j), lisf.CYCL(v, i, j), lisf.NOFP(v, i, j), lisf.UNIN(v, i, j)}
			if got != want {
				t.Fatalf("seed %d: toward %d, %d discards from %d by %v, want %v", seed, v.Dest, i, j, got, want)
			}
		}
	})
}

func TestASafeNeighbourIsAsDefined(t *testing.T) {
	eachChange(func(seed uint64, old, current *toward.View) {
		g := current.Graph
		costs := g.To(current.Dest)
		for _, a := range g.Arcs() {
			nearer := !g.Overloaded(a.To) && costs[a.To] < costs[a.From]
			want := g.Originates(a.To, current.Dest) || nearer && !passes(old, a.To, a.From)
			if plsn.Safe(old, current, a.From, a.To) != want {
				t.Fatalf("seed %d: toward %d, the safety of %v is not %v", seed, current.Dest, a, want)
			}
		}
	})
}
