package search

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/topologies"
)

// kinds has each kind of event as often as it is worth drawing.
var kinds = []event.Kind{
	event.LinkDown, event.LinkDown, event.LinkUp, event.LinkUp, event.LinkUp, event.Metric, event.Metric,
	event.LinkFail, event.LinkFail, event.LinkFail, event.LinkSilent, event.LinkLossy,
	event.RouterDown, event.RouterUp, event.RouterUp, event.RouterFail, event.RouterFail,
	event.LinkOneWay, event.RouterSilent, event.RouterOverload,
}

// mostEvents bounds a scenario that grows by mutation.
const mostEvents = 6

// withOtherEvents draws a scenario. Later events often return to the link or router of an earlier one.
func (d *dice) withOtherEvents(c *candidate) *candidate {
	count := pick(d, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4)
	var drawn *candidate
	var events []event.Event
	for range attempts {
		if longer := c.with(d.appendEvent(c, events)); longer != nil {
			drawn = longer
			drawn.otherEvents = true
			events = longer.events
		}
		if len(events) == count {
			break
		}
	}
	if drawn == nil {
		return c
	}
	return cmp.Or(drawn.with(d.withLossEnded(c, events)), c)
}

// withLossEnded adds an event that ends any random loss. Adjacencies would come and go until the time
// limit otherwise, and the trial would be both slow and invalid.
func (d *dice) withLossEnded(c *candidate, events []event.Event) []event.Event {
	lossy := map[spf.ArcID]bool{}
	for _, e := range events {
		if e.Kind != event.LinkLossy {
			continue
		}
		for _, arc := range e.Arcs {
			lossy[arc] = !e.CompletionsOnly && 0 < e.Loss && e.Loss < 1
		}
	}
	maps.DeleteFunc(lossy, func(_ spf.ArcID, still bool) bool { return !still })
	if len(lossy) == 0 {
		return events
	}
	return append(slices.Clip(events), event.Event{
		Kind: event.LinkLossy,
		At:   events[len(events)-1].At + d.gap(c),
		Arcs: slices.Sorted(maps.Keys(lossy)),
	})
}

func (d *dice) appendEvent(c *candidate, earlier []event.Event) []event.Event {
	t := c.topology()
	e := event.Event{Kind: pick(d, kinds...)}
	if len(t.Links) == 0 {
		e.Kind = event.RouterFail
	}
	var like event.Event
	if len(earlier) > 0 {
		e.At = earlier[len(earlier)-1].At + d.gap(c)
		if d.chance(0.5) {
			like = pick(d, earlier...)
		}
	}
	switch {
	case e.Kind.OnRouter() && like.Kind.OnRouter():
		e.Router = like.Router
	case e.Kind.OnRouter():
		e.Router = spf.Router(d.IntN(len(t.Routers)))
	case like.Arcs != nil:
		e.Arcs = like.Arcs
	default:
		e.Arcs = d.arcsOn(t, d.links(t), e.Kind)
	}
	switch e.Kind {
	case event.Metric:
		e.Arcs = e.Arcs[:1]
		e.Metrics = d.newMetrics(t)
	case event.LinkLossy:
		e.CompletionsOnly = d.chance(0.6)
		e.Loss = pick(d, 0, 0.25, 0.5, 1)
	}
	return append(slices.Clip(earlier), e)
}

// gap returns one that may fall at the same instant, in the midst of convergence, or after it.
func (d *dice) gap(c *candidate) time.Duration {
	const silence = 4 * time.Second
	long := min(time.Minute, silence+12*c.convergence)
	switch d.IntN(8) {
	case 0:
		return 0
	case 1, 2, 3:
		return d.spread(time.Millisecond, min(long, 3*c.convergence+time.Millisecond))
	}
	return d.spread(min(long/2, c.convergence), long)
}

// links returns one link, or a set: a shared risk, some links of one router, or any two.
func (d *dice) links(t *topologies.Topology) []int {
	const lineCardShare, anySetShare = 0.08, 0.08
	first := d.IntN(len(t.Links))
	l := t.Links[first]
	var belongs func(topologies.Link) bool
	switch {
	case len(l.SRLG) > 0 && d.chance(0.6):
		group := pick(d, l.SRLG...)
		belongs = func(other topologies.Link) bool { return slices.Contains(other.SRLG, group) }
	case d.chance(lineCardShare):
		belongs = func(other topologies.Link) bool {
			return (other.From == l.From || other.To == l.From) && d.chance(0.6)
		}
	case d.chance(anySetShare):
		belongs = func(topologies.Link) bool { return d.chance(1.5 / float64(len(t.Links))) }
	default:
		return []int{first}
	}
	links := []int{first}
	for k, other := range t.Links {
		if k != first && belongs(other) {
			links = append(links, k)
		}
	}
	return links
}

// arcsOn chooses a direction of each link, where that makes a difference.
func (d *dice) arcsOn(t *topologies.Topology, links []int, kind event.Kind) (arcs []spf.ArcID) {
	for _, k := range links {
		both := spf.ArcsOf(k)
		if kind == event.LinkOneWay || t.Links[k].LAN != "" {
			arcs = append(arcs, pick(d, both[:]...))
		} else {
			arcs = append(arcs, both[0])
		}
	}
	return arcs
}

// newMetrics returns those of a metric event, on the scale of the network's own.
func (d *dice) newMetrics(t *topologies.Topology) [2]uint32 {
	draw := func() uint32 {
		scale := min(spf.Drained, pick(d, t.Links...).Metric*pick[uint32](d, 1, 2, 8))
		return 1 + d.Uint32N(scale)
	}
	there := draw()
	if d.chance(0.3) {
		return [2]uint32{there, draw()}
	}
	return [2]uint32{there, there}
}

// retargeted plays events of the same kinds, and with the same gaps, on other links and routers. It returns
// nil if the network has no room for them.
func (d *dice) retargeted(c *candidate, pattern []event.Event) *candidate {
	t := c.topology()
	for range attempts {
		links := newMapping(d.Perm(len(t.Links)))
		routers := newMapping(d.Perm(len(t.Routers)))
		events := slices.Clone(pattern)
		for i := range events {
			e := &events[i]
			e.Arcs = slices.Clone(e.Arcs)
			for n, arc := range e.Arcs {
				e.Arcs[n] = arc.MovedTo(links.of(arc.Link()))
			}
			if e.Kind == event.Metric && e.Metrics[1] == 0 {
				e.Arcs = e.Arcs[:1]
				e.Metrics[1] = e.Metrics[0]
			}
			e.Router = spf.Router(routers.of(int(e.Router)))
		}
		if changed := c.with(events); changed != nil {
			return changed
		}
	}
	return nil
}

// mapping gives each number the next of some others, and the same one every time.
type mapping struct {
	free  []int
	given map[int]int
}

func newMapping(free []int) *mapping { return &mapping{free: free, given: map[int]int{}} }

func (m *mapping) of(number int) int {
	if _, known := m.given[number]; !known {
		m.given[number] = m.free[len(m.given)%len(m.free)]
	}
	return m.given[number]
}

// withEditedEvents adds an event, drops one, or moves the later ones in time. It may return nil.
func (d *dice) withEditedEvents(c *candidate) *candidate {
	events := slices.Clone(c.events)
	i := d.IntN(len(events))
	switch choice := d.IntN(3); {
	case choice == 0 && len(events) < mostEvents:
		events = d.appendEvent(c, events)
	case choice == 1:
		events = slices.Delete(events, i, i+1)
	case i > 0:
		gap := events[i].At - events[i-1].At
		other := pick(d, d.gap(c), time.Duration(float64(gap)*(0.5+d.Float64())).Round(time.Microsecond))
		for later := i; later < len(events); later++ {
			events[later].At += other - gap
		}
	default:
		return d.withOtherEvents(c)
	}
	changed := c.with(d.withLossEnded(c, events))
	if changed != nil {
		changed.otherEvents = true
	}
	return changed
}
