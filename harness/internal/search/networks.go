package search

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"microloop/experiments"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/topologies"
)

// mostEdited is the largest of the experiment's networks that is edited as well as replaced.
const mostEdited = 40

// onOtherNetwork moves a trial to a small network that is drawn afresh, or to an edit of its own.
func (d *dice) onOtherNetwork(c *candidate) *candidate {
	for range attempts {
		var moved *candidate
		if len(c.topology().Routers) <= mostEdited && d.chance(0.15) {
			moved = d.withEditedNetwork(c)
		} else {
			moved = d.onFreshNetwork(c, d.size())
		}
		if moved != nil {
			return moved
		}
	}
	return c
}

func (d *dice) size() int {
	return pick(d, 2, 3, 4, 4, 5, 5, 5, 6, 6, 6, 7, 7, 8, 9, 12)
}

// onFreshNetwork may return nil.
func (d *dice) onFreshNetwork(c *candidate, routers int) *candidate {
	moved := *c
	moved.otherNetwork = true
	moved.draws = nil
	moved.stage = c.on(d.network(namesFor(c.settings, routers)))
	if moved.stage == nil {
		return nil
	}
	if c.settings.Deployed == nil && d.chance(0.1) {
		moved.stage = cmp.Or(d.partlyDeployed(moved.stage), moved.stage)
	}
	return d.retargeted(&moved, c.events)
}

// partlyDeployed returns nil for a mode that all routers must run.
func (d *dice) partlyDeployed(s *stage) *stage {
	e := *s.settings
	e.Deployed = slices.DeleteFunc(s.topology().RouterNames(), func(string) bool { return d.chance(0.3) })
	return expand(e)
}

// namesFor returns at least so many names: first those that the experiment speaks of, and then A, B and so on.
func namesFor(e *experiments.Experiment, count int) (names []string) {
	add := func(name string) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	for _, name := range neededRouters(e) {
		add(name)
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(e.Timing.Routers)), e.Deployed) {
		if len(names) < count {
			add(name)
		}
	}
	for letter := 'A'; len(names) < count; letter++ {
		add(string(letter))
	}
	return names
}

// neededRouters returns the ends of the watched pairs and of the demands.
func neededRouters(e *experiments.Experiment) (names []string) {
	for _, pair := range e.Watch {
		names = append(names, pair[:]...)
	}
	if e.Traffic != nil {
		for _, demand := range e.Traffic.Demands {
			words, _ := event.Split(demand) // The experiment has been checked.
			names = append(names, words[0][:2]...)
		}
	}
	return names
}

// network draws a ring or a tree, and adds to it chords, parallel links, shared risks, LANs and destinations.
func (d *dice) network(names []string) *topologies.Topology {
	t := &topologies.Topology{Name: "drawn"}
	for _, name := range names {
		t.Routers = append(t.Routers, topologies.Router{Name: name})
	}
	for _, ends := range d.shape(len(names)) {
		t.Links = append(t.Links, topologies.Link{From: ends[0], To: ends[1]})
	}
	d.drawMetrics(t)
	d.drawDelays(t)
	if d.chance(0.25) {
		d.addParallel(t)
	}
	for d.chance(0.3) {
		d.addGroup(t)
	}
	for len(names) > 2 && d.chance(0.15) {
		d.addLAN(t)
	}
	for d.chance(0.4) {
		d.addDestination(t)
	}
	return t
}

// shape returns the ends of the links. A tree leaves links whose loss parts the network, and some begin parted.
func (d *dice) shape(routers int) (links [][2]int) {
	order := d.Perm(routers)
	ring := routers > 2 && d.chance(0.7)
	for i := 1; i < routers; i++ {
		switch {
		case ring:
			links = append(links, [2]int{order[i-1], order[i]})
		case i == 1 || d.chance(0.95):
			links = append(links, [2]int{order[d.IntN(i)], order[i]})
		}
	}
	if ring {
		links = append(links, [2]int{order[routers-1], order[0]})
	}
	for chords := d.IntN(routers); chords > 0; chords-- {
		from := d.IntN(routers)
		to := d.IntN(routers)
		if from != to {
			links = append(links, [2]int{from, to})
		}
	}
	return links
}

// drawMetrics favours few values, which make equal-cost paths. Some networks come near the highest metric.
func (d *dice) drawMetrics(t *topologies.Topology) {
	highest := pick[uint32](d, 1, 2, 3, 3, 5, 10, 10, 20, 100, 100, 1000, spf.Drained/2)
	asymmetric := d.chance(0.4)
	for k := range t.Links {
		l := &t.Links[k]
		l.Metric = 1 + d.Uint32N(highest)
		l.ReverseMetric = l.Metric
		if asymmetric && d.chance(0.7) {
			l.ReverseMetric = 1 + d.Uint32N(highest)
		}
	}
}

func (d *dice) drawDelays(t *topologies.Topology) {
	usual := pick(d, 0, time.Millisecond, time.Millisecond, 10*time.Millisecond, 30*time.Millisecond)
	longShare := pick(d, 0, 0, 0, 0, 0.15, 0.4)
	for k := range t.Links {
		t.Links[k].Delay = usual
		if d.chance(longShare) {
			t.Links[k].Delay = d.longDelay()
		} else if usual > time.Millisecond {
			t.Links[k].Delay = d.spread(50*time.Microsecond, usual)
		}
	}
}

func (d *dice) longDelay() time.Duration { return d.spread(30*time.Millisecond, 4*time.Second) }

func (d *dice) addParallel(t *topologies.Topology) {
	l := pick(d, t.Links...)
	l.Name = ""
	l.Subnet = ""
	for range pick(d, 1, 1, 1, 2, 3, 7) {
		t.Links = append(t.Links, l)
	}
}

func (d *dice) addGroup(t *topologies.Topology) {
	group := fmt.Sprint("g", d.IntN(100))
	for range 2 + d.IntN(2) {
		l := &t.Links[d.IntN(len(t.Links))]
		if !slices.Contains(l.SRLG, group) {
			l.SRLG = append(slices.Clip(l.SRLG), group)
		}
	}
}

// withEditedNetwork keeps the routers and the links' places, so that events and draws stay. It may return nil.
func (d *dice) withEditedNetwork(c *candidate) *candidate {
	t := *c.topology()
	t.Links = slices.Clone(t.Links)
	if len(t.Links) == 0 {
		return nil
	}
	for range 1 + d.IntN(3) {
		d.edit(&t)
	}
	edited := *c
	edited.otherNetwork = true
	edited.stage = c.on(&t)
	if edited.stage == nil {
		return nil
	}
	return edited.with(c.events)
}

func (d *dice) edit(t *topologies.Topology) {
	l := &t.Links[d.IntN(len(t.Links))]
	switch d.IntN(8) {
	case 0:
		d.addParallel(t)
	case 1:
		d.addGroup(t)
	case 2:
		l.Delay = pick(d, 0, time.Millisecond, d.longDelay())
	case 3:
		l.ReverseMetric = d.newMetrics(t)[0]
	case 4:
		d.addDestination(t)
	default:
		metrics := d.newMetrics(t)
		l.Metric, l.ReverseMetric = metrics[0], metrics[1]
	}
}
