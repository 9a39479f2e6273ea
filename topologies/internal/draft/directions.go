package draft

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
)

// Sense is what a file says of an edge's direction.
type Sense byte

// The senses.
const (
	// Whole is a link of a format that has no other kind of entry.
	Whole Sense = iota
	// OneWay gives only its own direction, if the opposite one is listed too.
	OneWay
	// Undirected is marked as a whole link.
	Undirected
	// Unmarked is a whole link, unless the file lists all of them both ways.
	Unmarked
	// merged has been taken into its opposite.
	merged
)

func (d *Draft) dropSelfLoops() {
	var dropped []string
	d.Edges = slices.DeleteFunc(d.Edges, func(e Edge) bool {
		if e.From == e.To {
			dropped = append(dropped, fmt.Sprintf("%q %s", d.Routers[e.From].Name, d.Place(e)))
		}
		return e.From == e.To
	})
	if dropped != nil {
		d.Noticef("dropped links from a router to itself: %s", Some(dropped))
	}
}

// pairings is what findPairs has found.
type pairings struct {
	// pairs has the two directions of each link, in the order of the file.
	pairs             [][2]int
	unequal, repeated int
	// single are the edges left without an opposite, and apart those of them whose opposite has another name.
	single, apart []int
	// byMetric and byOrder are pairs of routers with parallel links that nothing tells apart.
	byMetric, byOrder []string
}

// pairDirections joins the two directions of each link.
func (d *Draft) pairDirections() error {
	if !slices.ContainsFunc(d.Edges, func(e Edge) bool { return e.Sense != Whole }) {
		return nil
	}
	groups := d.byRouters()
	d.settleSenses(groups)
	p, err := d.findPairs(groups, OneWay)
	if err != nil {
		return err
	}
	if p.areAllApart() {
		d.Warnf("opposite lines are paired as the two directions of a link, though their names or interfaces differ, "+
			"the first %s; --directed no keeps them as parallel links", d.Place(d.Edges[slices.Min(p.apart)]))
		p = d.pairInOrder(groups)
	}
	for _, pair := range p.pairs {
		if err := d.merge(p, pair[0], pair[1]); err != nil {
			return err
		}
	}
	d.report(p)
	d.Edges = slices.DeleteFunc(d.Edges, func(e Edge) bool { return e.Sense == merged })
	return nil
}

// findPairs takes the edges of some senses as directions. It changes none of them.
func (d *Draft) findPairs(groups iter.Seq2[[]int, []int], senses ...Sense) (*pairings, error) {
	p := &pairings{}
	for forth, back := range groups {
		if err := d.pairGroup(p, d.having(forth, senses...), d.having(back, senses...)); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// pairInOrder pairs the directions whatever their labels.
func (d *Draft) pairInOrder(groups iter.Seq2[[]int, []int]) *pairings {
	p := &pairings{}
	for forth, back := range groups {
		g := group{Draft: d, found: p, forth: d.having(forth, OneWay), back: d.having(back, OneWay)}
		g.match(func(_, _ *Edge) bool { return true })
		g.countUnpaired()
	}
	return p
}

// areAllApart reports whether every link is listed both ways, and always with other labels.
func (p *pairings) areAllApart() bool {
	return len(p.apart) > 0 && len(p.apart) == len(p.single) && p.pairs == nil
}

func (d *Draft) report(p *pairings) {
	if p.pairs != nil && p.single != nil {
		d.Warnf("links listed in one direction only are taken as symmetric: %d, the first %s",
			len(p.single), d.Place(d.Edges[slices.Min(p.single)]))
	}
	if p.apart != nil {
		d.Warnf("opposite directions with different names or interfaces are taken as parallel links: %d, "+
			"the first %s; --directed yes pairs them", len(p.apart), d.Place(d.Edges[slices.Min(p.apart)]))
	}
	if p.repeated > 0 {
		d.Noticef("lines that repeat a pair of routers are taken as parallel links: %d", p.repeated)
	}
	if p.byMetric != nil {
		d.Noticef("parallel links with no names have their directions paired by equal metrics: %s", Some(p.byMetric))
	}
	if p.byOrder != nil {
		d.Warnf("parallel links with no names have their directions paired in the order of the file: %s",
			Some(p.byOrder))
	}
	if p.unequal > 0 {
		d.Noticef("links whose two directions differ in delay get the mean: %d", p.unequal)
	}
}

// byRouters yields, for each pair of routers, its edges of one direction and of the other, in order.
func (d *Draft) byRouters() iter.Seq2[[]int, []int] {
	order := make([]int, len(d.Edges))
	for k := range order {
		order[k] = k
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(d.compareRouters(a, b), d.Edges[a].From-d.Edges[b].From, a-b)
	})
	return func(yield func(forth, back []int) bool) {
		rest := order
		for len(rest) > 0 {
			first := rest[0]
			var pair []int
			pair, rest = cutWhile(rest, func(k int) bool { return d.compareRouters(first, k) == 0 })
			forth, back := cutWhile(pair, func(k int) bool { return d.Edges[k].From == d.Edges[first].From })
			if !yield(forth, back) {
				return
			}
		}
	}
}

// compareRouters orders two edges by their routers, whatever their directions.
func (d *Draft) compareRouters(a, b int) int {
	x := &d.Edges[a]
	y := &d.Edges[b]
	return cmp.Or(min(x.From, x.To)-min(y.From, y.To), max(x.From, x.To)-max(y.From, y.To))
}

// cutWhile cuts a list before the first edge for which something does not hold.
func cutWhile(edges []int, holds func(int) bool) (before, after []int) {
	end := 0
	for end < len(edges) && holds(edges[end]) {
		end++
	}
	return edges[:end], edges[end:]
}

func (d *Draft) having(edges []int, senses ...Sense) []int {
	hasOtherSense := func(k int) bool { return !slices.Contains(senses, d.Edges[k].Sense) }
	return slices.DeleteFunc(slices.Clone(edges), hasOtherSense)
}

// settleSenses decides whether the edges that are whole links on their face are directions after all.
func (d *Draft) settleSenses(groups iter.Seq2[[]int, []int]) {
	if d.Options.Directed != "" {
		sense := Whole
		if d.Options.Directed == "yes" {
			sense = OneWay
		}
		for k := range d.Edges {
			d.Edges[k].Sense = sense
		}
		return
	}
	if all, opposed := d.countOpposed(groups, Undirected); opposed > 0 && opposed == all {
		d.Warnf("every link is listed both ways but marked undirected, so each is taken as two; " +
			"--directed yes pairs them")
	}
	d.settleUnmarked(groups)
}

func (d *Draft) settleUnmarked(groups iter.Seq2[[]int, []int]) {
	all, opposed := d.countOpposed(groups, Unmarked)
	switch {
	case opposed == 0:
	case d.isUndecided(groups, all, opposed):
		d.Warnf("%d of %d edges have an opposite and are taken as parallel links, "+
			"though each may be one direction; --directed yes pairs them", opposed, all)
	case opposed == all:
		d.Noticef("every link is listed both ways, so the file is read as directed (--directed no keeps them apart)")
		for k, e := range d.Edges {
			if e.Sense == Unmarked {
				d.Edges[k].Sense = OneWay
			}
		}
	default:
		d.Noticef("edges with an opposite are taken as parallel links: %d of %d (--directed yes pairs them)",
			opposed, all)
	}
}

// isUndecided reports whether most unmarked edges have an opposite, and yet they cannot all be paired.
func (d *Draft) isUndecided(groups iter.Seq2[[]int, []int], all, opposed int) bool {
	if opposed < all {
		return 2*opposed > all
	}
	p, err := d.findPairs(groups, OneWay, Unmarked)
	contradicts := func(pair [2]int) bool { return !mirrored(&d.Edges[pair[0]], &d.Edges[pair[1]]) }
	return err != nil || p.areAllApart() || slices.ContainsFunc(p.pairs, contradicts)
}

// countOpposed counts the edges of a sense, and those that have an opposite. A line that gives both
// metrics may have one that gives only its own.
func (d *Draft) countOpposed(groups iter.Seq2[[]int, []int], sense Sense) (all, opposed int) {
	for forth, back := range groups {
		own := len(d.having(forth, sense))
		other := len(d.having(back, sense))
		all += own + other
		if sense == Unmarked {
			opposed += min(own, other+len(d.having(back, OneWay)))
			opposed += min(other, own+len(d.having(forth, OneWay)))
		} else {
			opposed += 2 * min(own, other)
		}
	}
	return all, opposed
}
