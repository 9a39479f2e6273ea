package search

import (
	"slices"
	"time"

	"microloop/harness/internal/trial"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// pace is where in its ranges a router draws.
type pace int

const (
	anyPace pace = iota
	fastest
	slowest
)

// withOtherDraws favours the ends of the ranges, where the races are decided. The seed gives the orders.
func (d *dice) withOtherDraws(c *candidate) *candidate {
	changed := *c
	// Traffic without demands of its own is drawn from the seed, and must stay the experiment's.
	if c.spec.Traffic == nil {
		changed.seed = uint64(d.Uint32())
	}
	changed.draws = make([]trial.Draw, len(c.topology().Routers))
	for r := range spf.ByRouter(changed.draws) {
		changed.draws[r].Times = d.times(c.spec.Timing.Of(r), pick(d, anyPace, fastest, slowest))
		if c.spec.Traffic != nil && c.ordered(r) {
			changed.draws[r].Order = d.shuffled(c.dests())
		}
	}
	return &changed
}

// ordered reports whether a router has an order of writes to draw.
func (c *candidate) ordered(r spf.Router) bool {
	return c.spec.Timing.PolicyOf(r).Order == timing.Seeded
}

func (d *dice) shuffled(dests int) []spf.Dest {
	order := slices.Collect(spf.Below(spf.Dest(dests)))
	d.Shuffle(dests, func(i, j int) { order[i], order[j] = order[j], order[i] })
	return order
}

// times draws from each range that holds more than one value.
func (d *dice) times(ranges timing.Ranges, p pace) map[timing.Key]time.Duration {
	times := map[timing.Key]time.Duration{}
	for key, span := range ranges {
		if span.Low != span.High {
			times[timing.Key(key)] = d.time(span, p)
		}
	}
	return times
}

func (d *dice) time(span timing.Range, p pace) time.Duration {
	if p == anyPace && d.chance(0.4) {
		p = pick(d, fastest, slowest)
	}
	switch p {
	case fastest:
		return span.Low
	case slowest:
		return span.High
	}
	return span.Low + time.Duration(d.Int64N(int64(span.High-span.Low))).Truncate(time.Microsecond)
}

// withEditedDraws follows a hint, or changes a few routers at random.
func (d *dice) withEditedDraws(c *candidate, hints []hint) *candidate {
	changed := *c
	changed.draws = make([]trial.Draw, len(c.topology().Routers))
	copy(changed.draws, c.draws)
	if len(hints) > 0 && d.chance(0.6) {
		d.follow(&changed, pick(d, hints...))
		return &changed
	}
	for range 1 + d.IntN(3) {
		r := spf.Router(d.IntN(len(changed.draws)))
		if c.ordered(r) && d.chance(0.3) {
			changed.draws[r].Order = d.shuffled(c.dests())
		} else {
			changed.draws[r].Times = d.times(c.spec.Timing.Of(r), pick(d, anyPace, fastest, slowest))
		}
	}
	return &changed
}

// follow changes a candidate's own draws so that one router writes a destination sooner, or the other later, or both.
func (d *dice) follow(c *candidate, h hint) {
	isDest := func(dest spf.Dest) bool { return dest == h.dest }
	sides := d.IntN(4)
	if sides != 0 {
		others := slices.DeleteFunc(slices.Clone(h.earlyOrder), isDest)
		d.hasten(c, h.early, fastest, slices.Insert(others, 0, h.dest))
	}
	if sides != 1 {
		others := slices.DeleteFunc(slices.Clone(h.lateOrder), isDest)
		d.hasten(c, h.late, slowest, append(others, h.dest))
	}
}

func (d *dice) hasten(c *candidate, r spf.Router, p pace, order []spf.Dest) {
	c.draws[r].Times = d.times(c.spec.Timing.Of(r), p)
	if c.ordered(r) {
		c.draws[r].Order = order
	}
}

// pinned returns a candidate with all that its routers drew in a run written out.
func (c *candidate) pinned(r *run) *candidate {
	changed := *c
	changed.draws = make([]trial.Draw, len(r.setup.Script.Configs))
	for router, config := range spf.ByRouter(r.setup.Script.Configs) {
		draw := trial.Draw{Times: map[timing.Key]time.Duration{}}
		for key, span := range c.spec.Timing.Of(router) {
			if span.Low != span.High {
				draw.Times[timing.Key(key)] = min(span.High, max(span.Low, config.Timing[key]))
			}
		}
		if order := orderOf(r, router); c.ordered(router) && len(order) > 1 {
			draw.Order = order
		}
		changed.draws[router] = draw
	}
	return &changed
}
