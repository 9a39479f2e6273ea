package search

import (
	"cmp"
	"slices"
	"time"

	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/topologies"
)

func fewerEvents(c *candidate, yield func(*candidate) bool) {
	for i := range c.events {
		if len(c.events) > 2 && !yield(c.with(c.events[i:i+1])) {
			return
		}
	}
	for i, e := range c.events {
		if !yield(c.with(slices.Delete(slices.Clone(c.events), i, i+1))) {
			return
		}
		for n := 0; n < len(e.Arcs) && len(e.Arcs) > 1; n++ {
			events := slices.Clone(c.events)
			// An interface to a LAN is named as long as one of its arcs is left.
			sameInterface := scenario.Names(c.topology()).Interface(e.Arcs[n])
			isDropped := func(arc spf.ArcID) bool { return slices.Contains(sameInterface, arc) }
			events[i].Arcs = slices.DeleteFunc(slices.Clone(e.Arcs), isDropped)
			if !yield(c.with(events)) {
				return
			}
		}
	}
}

// fewerRouters takes away many of those farthest from the events, then fewer, and last bypasses single ones.
func fewerRouters(c *candidate, yield func(*candidate) bool) {
	routers := farthestFirst(c)
	for size := len(routers) / 2; size >= 1; size /= 2 {
		for gone := range slices.Chunk(routers, size) {
			if !yield(draftOf(c).without(gone, nil)) {
				return
			}
		}
	}
	for _, r := range routers {
		for k, l := range c.topology().Links {
			touches := l.From == int(r) || l.To == int(r)
			if touches && !yield(draftOf(c).merging(r, k)) {
				return
			}
		}
	}
}

func fewerLinks(c *candidate, yield func(*candidate) bool) {
	for k := range slices.Backward(c.topology().Links) {
		if !yield(draftOf(c).without(nil, []int{k})) {
			return
		}
	}
}

func farthestFirst(c *candidate) []spf.Router {
	t := c.topology()
	e := c.events[len(c.events)-1]
	centre := e.Router
	if len(e.Links) > 0 {
		centre = spf.Router(t.Links[e.Links[0]].From)
	}
	g := scenario.Intact(t).Graph()
	costs := g.From(centre)
	return slices.SortedStableFunc(g.AllRouters(), func(a, b spf.Router) int { return cmp.Compare(costs[b], costs[a]) })
}

// draft is a candidate whose network is being changed.
type draft struct {
	*candidate
	links        []topologies.Link
	destinations []topologies.Destination
}

func draftOf(c *candidate) draft {
	t := c.topology()
	return draft{candidate: c, links: slices.Clone(t.Links), destinations: slices.Clone(t.Destinations)}
}

// merging gives a router's other links to the neighbour over one of them. Each takes on that link's
// metrics and delay, so that paths over both stay as long as they were.
func (d draft) merging(r spf.Router, over int) *candidate {
	way := leaving(d.links[over], r)
	gone := []int{over}
	for k, l := range d.links {
		if k == over || l.From != int(r) && l.To != int(r) {
			continue
		}
		onward := leaving(l, r)
		if onward.To == way.To {
			gone = append(gone, k)
			continue
		}
		onward.From = way.To
		onward.Metric = min(spf.Drained, onward.Metric+way.ReverseMetric)
		onward.ReverseMetric = min(spf.Drained, onward.ReverseMetric+way.Metric)
		onward.Delay = min(longestDelay, onward.Delay+way.Delay)
		if l.From != int(r) {
			onward = reversed(onward)
		}
		d.links[k] = onward
	}
	return d.without([]spf.Router{r}, gone)
}

// longestDelay is the most that a topology file may state.
const longestDelay = 10 * time.Second

// leaving returns a link as it is seen from one of its routers.
func leaving(l topologies.Link, r spf.Router) topologies.Link {
	if l.From == int(r) {
		return l
	}
	return reversed(l)
}

func reversed(l topologies.Link) topologies.Link {
	l.From, l.To = l.To, l.From
	l.Metric, l.ReverseMetric = l.ReverseMetric, l.Metric
	return l
}

// without returns the trial on the rest of the network, or nil if one of its events is then left with nothing.
func (d draft) without(routers []spf.Router, links []int) *candidate {
	old := d.topology()
	t := &topologies.Topology{Name: old.Name}
	routerAt := slices.Repeat([]spf.Router{spf.NoRouter}, len(old.Routers))
	for r, router := range spf.ByRouter(old.Routers) {
		if !slices.Contains(routers, r) {
			routerAt[r] = spf.Router(len(t.Routers))
			t.Routers = append(t.Routers, router)
		}
	}
	linkAt := map[int]int{}
	for k, l := range d.links {
		l.From = int(routerAt[l.From])
		l.To = int(routerAt[l.To])
		if l.From >= 0 && l.To >= 0 && !slices.Contains(links, k) {
			linkAt[k] = len(t.Links)
			t.Links = append(t.Links, l)
		}
	}
	events, whole := renumberedEvents(d.events, routerAt, linkAt)
	if !whole {
		return nil
	}
	smaller := *d.candidate
	smaller.draws = renumberedDraws(d.draws, routerAt, d.keepDestinations(t, routerAt))
	smaller.stage = d.on(t)
	if smaller.stage == nil {
		return nil
	}
	return smaller.with(events)
}

func renumberedEvents(old []event.Event, routerAt []spf.Router, linkAt map[int]int) (events []event.Event, whole bool) {
	for _, e := range old {
		var arcs []spf.ArcID
		for _, arc := range e.Arcs {
			if place, kept := linkAt[arc.Link()]; kept {
				arcs = append(arcs, arc.MovedTo(place))
			}
		}
		e = e.On(arcs)
		e.Router = routerAt[e.Router]
		if e.Kind.OnRouter() && e.Router == spf.NoRouter || !e.Kind.OnRouter() && arcs == nil {
			return nil, false
		}
		events = append(events, e)
	}
	return events, true
}

func renumberedDraws(old []trial.Draw, routerAt []spf.Router, destAt []spf.Dest) (draws []trial.Draw) {
	for r, draw := range old {
		if routerAt[r] == spf.NoRouter {
			continue
		}
		var order []spf.Dest
		for _, dest := range draw.Order {
			if destAt[dest] != spf.NoDest {
				order = append(order, destAt[dest])
			}
		}
		draws = append(draws, trial.Draw{Times: draw.Times, Order: order})
	}
	return draws
}
