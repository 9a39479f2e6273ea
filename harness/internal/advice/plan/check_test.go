package plan

import (
	"testing"

	"microloop/harness/internal/labtest"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/spf"
)

func TestTheCheckRefusesExactlyTheStepsThatCanLoop(t *testing.T) {
	network := labtest.Topology(t, "random:routers=14,links=24,metrics=1..9,asymmetric=true")
	verdicts := map[bool]int{}
	p := planner{Plan: &Plan{Topology: network}, ctx: t.Context()}
	anycast := [][]spf.Origin{{{Router: 0}, {Router: 7, Cost: 3}}, {{Router: 2, Cost: 20}, {Router: 5}, {Router: 11}}}
	g := scenario.Intact(network).Graph().Sharing(anycast)
	everyone := g.Component(0)
	for _, a := range g.Arcs() {
		for _, next := range []*spf.Graph{g.WithMetric(a, a.Metric+4), g.WithMetric(a, 1), g.Overloading(a.From)} {
			fresh := next.Without(nil)
			loops := false
			for dest := range g.AllDests() {
				loops = loops || newCycleFinder(g.Routers()).hasCycle(dest, everyone, g, fresh)
			}
			verdicts[loops]++
			forth := p.looping(g, next)
			back := p.looping(fresh, g)
			if (forth != nil) != loops || (back != nil) != loops {
				t.Errorf("%+v: got %v, and back %v, though loops is %v", a, forth, back, loops)
			}
		}
	}
	if verdicts[true] < 10 || verdicts[false] < 10 {
		t.Errorf("too few of one kind: %v", verdicts)
	}
}
