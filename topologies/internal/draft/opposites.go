package draft

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
)

// mostParallel bounds the work of matching each direction against each other.
const mostParallel = 1000

// pairGroup pairs edges between two routers: those that are surely one link, and then those that may be.
func (d *Draft) pairGroup(p *pairings, forth, back []int) error {
	if len(forth) > 0 && len(back) > 0 && len(forth)+len(back) > 2*mostParallel {
		first := d.Edges[forth[0]]
		return d.Errorf(first.Line, "%s is one of more than %d parallel ones", d.describe(first), mostParallel)
	}
	g := group{Draft: d, found: p, forth: forth, back: back}
	g.match(g.haveOwnLabels)
	g.match(func(e, opposite *Edge) bool {
		return e.Reverse != nil && mirrored(e, opposite) && d.mayBeOne(e, opposite)
	})
	if g.isAmbiguous() {
		g.guess()
	}
	g.match(d.mayBeOne)
	g.countUnpaired()
	return nil
}

// group has the edges between two routers that are not paired yet.
type group struct {
	*Draft
	found       *pairings
	forth, back []int
}

func (g *group) countUnpaired() {
	p := g.found
	unpaired := slices.Concat(g.forth, g.back)
	p.single = append(p.single, unpaired...)
	p.repeated += max(0, len(g.forth)-1) + max(0, len(g.back)-1)
	if len(g.forth) > 0 && len(g.back) > 0 {
		p.apart = append(p.apart, unpaired...)
	}
}

// match pairs each edge with the first opposite one that fits it.
func (g *group) match(fits func(e, opposite *Edge) bool) {
	g.forth = slices.DeleteFunc(g.forth, func(k int) bool {
		i := slices.IndexFunc(g.back, func(other int) bool { return fits(&g.Edges[k], &g.Edges[other]) })
		if i < 0 {
			return false
		}
		g.found.pairs = append(g.found.pairs, [2]int{min(k, g.back[i]), max(k, g.back[i])})
		g.back = slices.Delete(g.back, i, i+1)
		return true
	})
}

func (d *Draft) mayBeOne(e, opposite *Edge) bool {
	_, differ := compareLabels(e, opposite)
	return !differ || d.Options.Directed == "yes"
}

// haveOwnLabels reports whether two edges agree in labels that no parallel edge has too.
func (g *group) haveOwnLabels(e, opposite *Edge) bool {
	same, differ := compareLabels(e, opposite)
	if !same || differ {
		return false
	}
	return !slices.ContainsFunc(g.forth, func(k int) bool {
		other := &g.Edges[k]
		return other != e && other.Name == e.Name && other.ends() == e.ends()
	})
}

// isAmbiguous reports whether it matters which of the remaining directions go together.
func (g *group) isAmbiguous() bool {
	forthVaries := g.metricsVary(g.forth)
	backVaries := g.metricsVary(g.back)
	// With more edges one way than the other, it also matters which are left over.
	leavesForth := forthVaries && len(g.forth) > len(g.back)
	leavesBack := backVaries && len(g.back) > len(g.forth)
	matters := forthVaries && backVaries || leavesForth || leavesBack
	return matters && slices.ContainsFunc(g.forth, g.mayHaveOpposite)
}

func (g *group) mayHaveOpposite(k int) bool {
	return slices.ContainsFunc(g.back, func(other int) bool { return g.mayBeOne(&g.Edges[k], &g.Edges[other]) })
}

func (d *Draft) metricsVary(edges []int) bool {
	return slices.ContainsFunc(edges, func(k int) bool { return !d.haveOneMetric(k, edges[0]) })
}

func (d *Draft) haveOneMetric(a, b int) bool {
	return compareMetrics(d.Edges[a].Metric, d.Edges[b].Metric) == 0
}

// guess pairs equal metrics if both directions have the same ones, and otherwise leaves it to the file's order.
func (g *group) guess() {
	if slices.EqualFunc(g.forth, g.back, g.haveOneMetric) {
		return
	}
	first := g.Edges[g.forth[0]]
	pair := fmt.Sprintf("%q and %q", g.Routers[first.From].Name, g.Routers[first.To].Name)
	haveSameMetrics := slices.EqualFunc(g.byMetric(g.forth), g.byMetric(g.back), g.haveOneMetric)
	if !haveSameMetrics || adjacent(g.forth, g.back) {
		g.found.byOrder = append(g.found.byOrder, pair)
		return
	}
	g.found.byMetric = append(g.found.byMetric, pair)
	g.match(func(e, opposite *Edge) bool {
		return compareMetrics(e.Metric, opposite.Metric) == 0 && g.mayBeOne(e, opposite)
	})
}

// adjacent reports whether each edge stands next to its opposite, which shows that the order is meant.
func adjacent(forth, back []int) bool {
	step := forth[0] - back[0]
	if step != 1 && step != -1 {
		return false
	}
	return slices.EqualFunc(forth, back, func(a, b int) bool { return a-b == step })
}

func (d *Draft) byMetric(edges []int) []int {
	return slices.SortedFunc(slices.Values(edges), func(a, b int) int {
		return compareMetrics(d.Edges[a].Metric, d.Edges[b].Metric)
	})
}

func compareMetrics(a, b *big.Rat) int {
	if a == b {
		return 0
	}
	return cmp.Or(a, new(big.Rat)).Cmp(cmp.Or(b, new(big.Rat)))
}

// compareLabels reports whether two opposite edges state a name, interface or address alike, and unalike.
func compareLabels(e, opposite *Edge) (same, differ bool) {
	own := e.ends()
	other := opposite.ends()
	for _, pair := range [...][2]string{
		{e.Name, opposite.Name},
		{own[0].Interface, other[1].Interface},
		{own[1].Interface, other[0].Interface},
		{own[0].Address, other[1].Address},
		{own[1].Address, other[0].Address},
	} {
		if pair[0] == "" || pair[1] == "" {
			continue
		}
		if pair[0] == pair[1] {
			same = true
		} else {
			differ = true
		}
	}
	return same, differ
}

// mirrored reports whether neither edge's reverse metric contradicts the other's metric.
func mirrored(e, opposite *Edge) bool {
	return e.allowsBack(opposite.Metric) && opposite.allowsBack(e.Metric)
}

func (e *Edge) allowsBack(metric *big.Rat) bool {
	return e.Reverse == nil || compareMetrics(e.Reverse, metric) == 0
}

func (d *Draft) merge(p *pairings, first, second int) error {
	e := &d.Edges[first]
	back := &d.Edges[second]
	if !mirrored(e, back) {
		return d.Errorf(back.Line, "%s is also listed the other way, %s, with other metrics; "+
			"correct one, or use --directed no if they are parallel links",
			d.describe(*back), d.Place(*e))
	}
	if !e.join(*back) {
		p.unequal++
	}
	back.Sense = merged
	return nil
}

// join takes in the opposite direction, and reports whether the two agree on the delay.
func (e *Edge) join(back Edge) bool {
	e.Reverse = back.Metric
	e.Sense = Whole
	if back.Metric == nil && e.Metric != nil {
		// This has the line without a metric refused later.
		e.Metric = nil
		e.Line = back.Line
	}
	e.Name = cmp.Or(e.Name, back.Name)
	e.km = cmp.Or(e.km, back.km)
	e.capacity = cmp.Or(e.capacity, back.capacity)
	if back.Ends != nil {
		for side, end := range back.Ends {
			own := e.End(1 - side)
			own.Interface = cmp.Or(own.Interface, end.Interface)
			own.Address = cmp.Or(own.Address, end.Address)
		}
	}
	for _, group := range back.SRLG {
		if !slices.Contains(e.SRLG, group) {
			e.SRLG = append(e.SRLG, group)
		}
	}
	if e.Delay == nil || back.Delay == nil || *e.Delay == *back.Delay {
		e.Delay = cmp.Or(e.Delay, back.Delay)
		return true
	}
	e.Delay = new((*e.Delay + *back.Delay) / 2)
	return false
}
