package search

import (
	"context"
	"math/rand/v2"
	"slices"
)

const (
	// redraws is how many other timings a smaller network or scenario gets, in which to show the breach.
	redraws = 12
	// mostShrinkWork bounds the sum, over a shrinking's trials, of their routers.
	mostShrinkWork = 300_000
)

// shrinker looks for the least trial that breaks the same thing as another.
type shrinker struct {
	ctx    context.Context
	worker *worker
	dice   *dice
	// best has all its draws written out.
	best *outcome
	work int
	err  error
}

// shrink returns a trial from which no one event, router or link can be taken, as far as its work has sufficed.
func shrink(ctx context.Context, w *worker, found *outcome) (*outcome, error) {
	s := &shrinker{ctx: ctx, worker: w, best: found}
	s.dice = &dice{Rand: rand.New(rand.NewPCG(found.seed, 0)), Vary: Vary{Timing: true}}
	s.try(found.candidate)
	exhaust(s.reduce, fewerEvents, fewerDestinations, fewerLANs, fewerRouters, fewerLinks)
	exhaust(s.simplify, plainerSettings, plainerLinks, rounderTimes)
	exhaust(s.simplify, plainerDraws)
	least := *s.best
	least.least = true
	return &least, s.err
}

// changes yields smaller or plainer forms of a trial, the boldest first. Those that are nil are passed over.
type changes func(c *candidate, yield func(*candidate) bool)

// exhaust goes back to the first kind of change after each one that is taken, until none is.
func exhaust(take func(changes) bool, kinds ...changes) {
	for taken := true; taken; {
		taken = slices.ContainsFunc(kinds, take)
	}
}

// reduce takes the first change that shows the breach under some timing, and reports whether there was one.
func (s *shrinker) reduce(all changes) (reduced bool) {
	all(s.best.candidate, func(c *candidate) bool {
		reduced = c != nil && s.tryTimings(c)
		return !reduced && s.goesOn()
	})
	return reduced
}

// simplify takes the first change that shows the breach as it is.
func (s *shrinker) simplify(all changes) (simplified bool) {
	all(s.best.candidate, func(c *candidate) bool {
		if c != nil {
			o, _ := s.run(c)
			simplified = s.shows(o)
			if simplified {
				s.best = o
			}
		}
		return !simplified && s.goesOn()
	})
	return simplified
}

func (s *shrinker) goesOn() bool { return s.err == nil && s.work < mostShrinkWork }

func (s *shrinker) tryTimings(c *candidate) bool {
	hints, shown := s.try(c)
	for i := 0; !shown && i < redraws && s.goesOn(); i++ {
		other := s.dice.withOtherDraws(c)
		if len(hints) > 0 && i%2 == 0 {
			other = s.dice.withEditedDraws(c, hints)
		}
		_, shown = s.try(other)
	}
	return shown
}

// try keeps a trial that shows the breach. Otherwise it returns what might make it do so.
func (s *shrinker) try(c *candidate) (hints []hint, shown bool) {
	o, r := s.run(c)
	if o == nil {
		return nil, false
	}
	if !s.shows(o) {
		return loopHints(r), false
	}
	o.candidate = c.pinned(r)
	s.best = o
	return nil, true
}

func (s *shrinker) shows(o *outcome) bool {
	return o != nil && o.breach != nil && o.breach.kind == s.best.breach.kind
}

// run returns nil once the shrinking is over.
func (s *shrinker) run(c *candidate) (o *outcome, r *run) {
	if !s.goesOn() {
		return nil, nil
	}
	s.work += len(c.topology().Routers)
	o, r, s.err = s.worker.runWhole(s.ctx, c)
	return o, r
}
