package lsdb

import (
	"cmp"
	"net/netip"
	"slices"
)

// mostParallel bounds the work of matching each end against each other.
const mostParallel = 256

// end is a router with what it advertises for one of its links.
type end struct {
	*node
	Entry
	// subnet is known where it was found at both ends.
	subnet netip.Prefix
}

type link struct {
	near, far end
	// isGuessed says that other ends might go together as well.
	isGuessed bool
}

func byMetric(x, y end) int { return cmp.Compare(x.Metric, y.Metric) }

func byIDAndMetric(x, y end) int { return cmp.Or(cmp.Compare(x.LocalID, y.LocalID), byMetric(x, y)) }

// ends returns a node's ends of its links to another.
func (n *node) ends(far *node) []end {
	var ends []end
	for _, e := range n.toward[far.ID] {
		ends = append(ends, end{node: n, Entry: e})
	}
	slices.SortStableFunc(ends, byIDAndMetric)
	return ends
}

// addParallel pairs the two ends of each link between two routers: by identifiers or addresses, then
// by subnet, and last in order of metric.
func (b *builder) addParallel(from, to *node) {
	p := pairing{near: from.ends(to), far: to.ends(from)}
	if len(p.near)+len(p.far) > 2*mostParallel {
		b.fail("%q and %q have more than %d parallel links", from.Hostname, to.Hostname, mostParallel)
		return
	}
	p.isSingle = len(p.near) == 1 && len(p.far) == 1
	p.pairAll(haveOneKey)
	for _, subnet := range b.subnets[routerPair{near: from, far: to}] {
		p.pairOn(subnet)
	}
	p.pairAll(haveAdjacentAddresses)
	p.isGuessing = p.isAmbiguous()
	if p.isGuessing {
		b.note(warnParallel, from, to)
	}
	slices.SortStableFunc(p.near, byMetric)
	slices.SortStableFunc(p.far, byMetric)
	p.pairAll(func(end, end) bool { return true })

	for range p.near {
		b.note(warnOneWay, from, to)
	}
	for range p.far {
		b.note(warnOneWay, to, from)
	}
	slices.SortStableFunc(p.links, func(x, y link) int {
		return cmp.Or(byIDAndMetric(x.near, y.near), byMetric(x.far, y.far))
	})
	for _, l := range p.links {
		s := &segment{members: []end{l.near, l.far}}
		if l.isGuessed {
			s.warn(warnParallel, from, to)
		}
		b.addSegment(s)
	}
}

// pairing makes links of the ends between two routers.
type pairing struct {
	// near and far are the ends that are in no link yet.
	near, far []end
	links     []link
	// isSingle says that each router advertises just one link to the other.
	isSingle bool
	// isGuessing says that nothing tells the remaining ends apart.
	isGuessing bool
}

// pairAll gives each near end the first far one that fits it.
func (p *pairing) pairAll(fits func(near, far end) bool) {
	p.near = slices.DeleteFunc(p.near, func(near end) bool {
		far, found := p.takeFar(near, fits)
		if found {
			p.links = append(p.links, link{near: near, far: far, isGuessed: p.isGuessing})
		}
		return found
	})
}

// pairOn makes at most one link, of two ends that are on a subnet.
func (p *pairing) pairOn(subnet sharedSubnet) {
	fits := func(near, far end) bool { return subnet.near.holds(near) && subnet.far.holds(far) }
	for i, near := range p.near {
		if far, found := p.takeFar(near, fits); found {
			near.subnet = subnet.near.Prefix
			far.subnet = subnet.far.Prefix
			p.links = append(p.links, link{near: near, far: far})
			p.near = slices.Delete(p.near, i, i+1)
			return
		}
	}
}

// takeFar removes and returns the first far end that fits a near one.
func (p *pairing) takeFar(near end, fits func(near, far end) bool) (end, bool) {
	for i, far := range p.far {
		if p.mayBeOne(near, far) && fits(near, far) {
			p.far = slices.Delete(p.far, i, i+1)
			return far, true
		}
	}
	return end{}, false
}

// mayBeOne lets the keys of a single link contradict each other, unless its near end names the far one's identifier.
func (p *pairing) mayBeOne(near, far end) bool {
	if p.isSingle && near.RemoteID == 0 {
		return true
	}
	return !near.contradicts(far.reversed())
}

// isAmbiguous reports whether it matters which of the remaining ends go together.
func (p *pairing) isAmbiguous() bool {
	if len(p.near) == 0 || len(p.far) == 0 {
		return false
	}
	return metricsVary(p.near) || metricsVary(p.far)
}

func metricsVary(ends []end) bool {
	return slices.ContainsFunc(ends, func(e end) bool { return e.Metric != ends[0].Metric })
}

func haveOneKey(near, far end) bool { return near.sameLink(far.reversed()) && !near.sharesKey() }

// sharesKey reports whether a parallel link has the same key, as unnumbered links that borrow one address do.
func (e end) sharesKey() bool {
	count := 0
	for _, other := range e.toward[e.To] {
		if other.LinkKey == e.LinkKey {
			count++
		}
	}
	return count > 1
}

// haveAdjacentAddresses reports whether two ends are neighbours within one /30, as those of a link mostly are.
func haveAdjacentAddresses(near, far end) bool {
	areAdjacent := near.Local.Next() == far.Local || near.Local.Prev() == far.Local
	return near.Local.Is4() && areAdjacent && netip.PrefixFrom(near.Local, 30).Contains(far.Local)
}
