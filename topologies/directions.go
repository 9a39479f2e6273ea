package topologies

import (
	"cmp"
	"fmt"
	"slices"
)

func (d *draft) dropSelfLoops() {
	var dropped []string
	d.edges = slices.DeleteFunc(d.edges, func(e edge) bool {
		if e.from == e.to {
			dropped = append(dropped, fmt.Sprintf("%q on line %d", d.routers[e.from].Name, e.line))
		}
		return e.from == e.to
	})
	if dropped != nil {
		d.noticef("dropped links from a router to itself: %s", some(dropped))
	}
}

// pairDirections joins the nth edge from A to B with the nth from B to A.
func (d *draft) pairDirections() {
	var links []edge
	waiting := map[[2]int][]int{}
	paired, unequal, repeated := 0, 0, 0
	for _, e := range d.edges {
		forth, back := [2]int{e.from, e.to}, [2]int{e.to, e.from}
		if e.oneWay && len(waiting[back]) > 0 {
			if !links[waiting[back][0]].join(e) {
				unequal++
			}
			waiting[back] = waiting[back][1:]
			paired++
			continue
		}
		if e.oneWay {
			waiting[forth] = append(waiting[forth], len(links))
		}
		links = append(links, e)
	}
	d.edges = links
	var single []int
	for _, group := range waiting {
		single = append(single, group...)
		repeated += max(0, len(group)-1)
	}
	if paired > 0 && single != nil {
		d.noticef("links listed in one direction only are taken as symmetric: %d, the first on line %d",
			len(single), links[slices.Min(single)].line)
	}
	if repeated > 0 {
		d.noticef("lines that repeat a pair of routers are taken as parallel links: %d", repeated)
	}
	if unequal > 0 {
		d.noticef("links whose two directions differ in delay get the mean: %d", unequal)
	}
}

// join takes in the opposite direction, and reports whether the two agree on the delay.
func (e *edge) join(back edge) bool {
	e.reverse = back.metric
	if back.metric == nil && e.metric != nil {
		e.metric, e.line = nil, back.line // so that the line without a metric is refused
	}
	e.name, e.km, e.capacity = cmp.Or(e.name, back.name), cmp.Or(e.km, back.km), cmp.Or(e.capacity, back.capacity)
	for _, group := range back.srlg {
		if !slices.Contains(e.srlg, group) {
			e.srlg = append(e.srlg, group)
		}
	}
	if e.delay == nil || back.delay == nil || *e.delay == *back.delay {
		e.delay = cmp.Or(e.delay, back.delay)
		return true
	}
	e.delay = new((*e.delay + *back.delay) / 2)
	return false
}
