package journal

import (
	"cmp"
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/guarantee"
	"microloop/internal/spf"
)

// Disruption is the harm that the FIBs allow, over all destinations.
type Disruption struct {
	// CutOffLoops are those that no pair which counts can meet.
	Loops, CutOffLoops []Loop
	// Affected counts the pairs whose paths change, and any others that were disrupted.
	Affected int
	// Total is summed over all pairs.
	Total Spent
	// Longest is the pair that is disrupted longest, and Dropping the one whose packets are dropped longest.
	Longest, Dropping Worst
	// Pairs has each pair that was disrupted, if the trial lists them.
	Pairs []PairSpent
	// Watched has an entry for each of the trial's watched pairs.
	Watched []Spent
	// Destinations has an entry for each destination whose forwarding changed.
	Destinations []Summary
	// harms has every pair's intervals, whether it counts or not, in the order of their destinations.
	harms []guarantee.Harm
}

// Spent is disrupted time by cause. Where a pair's branches meet several, it counts under the first.
type Spent struct {
	Looping, Discarding, Dropping time.Duration
	// Until is when the last of it ended.
	Until time.Duration
}

// Disrupted returns the time under all causes.
func (s Spent) Disrupted() time.Duration { return s.Looping + s.Discarding + s.Dropping }

func (s *Spent) add(other Spent) {
	s.Looping += other.Looping
	s.Discarding += other.Discarding
	s.Dropping += other.Dropping
	s.Until = max(s.Until, other.Until)
}

// PairSpent is one pair's disrupted time.
type PairSpent struct {
	lab.Pair
	Spent
}

// Worst is the pair with most of some time. There is none if Lasted is 0.
type Worst struct {
	lab.Pair
	Lasted time.Duration
}

func (w *Worst) consider(pair lab.Pair, lasted time.Duration) {
	if lasted > w.Lasted {
		*w = Worst{pair, lasted}
	}
}

// Summary says how eventful a trial was for one destination.
type Summary struct {
	Dest spf.Dest
	// Disrupted is the time of its worst source.
	Looping, Disrupted time.Duration
}

func findDisruption(s *setup.Setup, t *timeline, lostAdjacency bool) Disruption {
	d := Disruption{Watched: make([]Spent, len(s.Spec.Watch))}
	for dest, affected := range spf.ByDest(s.Affected) {
		if !t.changes(dest) {
			d.Affected += len(affected)
			continue
		}
		t.play(dest)
		for i := range t.phases {
			t.phases[i].takeIn(t)
		}
		d.Affected += countAffected(s, t, lostAdjacency)
		d.Destinations = append(d.Destinations, Summary{
			Dest:      dest,
			Looping:   d.addLoops(s, t.loops),
			Disrupted: d.addPairs(s, t),
		})
	}
	d.harms = t.harms
	return d
}

// HarmsOf returns the intervals in which a pair is disrupted, in order of time.
func (d *Disruption) HarmsOf(pair lab.Pair) (harms []guarantee.Harm) {
	byDest := func(h guarantee.Harm, dest spf.Dest) int { return cmp.Compare(h.Dest, dest) }
	first, _ := slices.BinarySearchFunc(d.harms, pair.Dest, byDest)
	end, _ := slices.BinarySearchFunc(d.harms, pair.Dest+1, byDest)
	for _, h := range d.harms[first:end] {
		if h.Source == pair.Source {
			harms = append(harms, h)
		}
	}
	return harms
}

// HarmedAt returns the pairs that are disrupted at a time, or nil.
func (d *Disruption) HarmedAt(at time.Duration) (pairs map[lab.Pair]bool) {
	for _, h := range d.harms {
		if h.Start > at || h.End <= at {
			continue
		}
		if pairs == nil {
			pairs = map[lab.Pair]bool{}
		}
		pairs[lab.Pair{Source: h.Source, Dest: h.Dest}] = true
	}
	return pairs
}

// SpentBy returns a pair's disrupted time.
func (d *Disruption) SpentBy(pair lab.Pair) (spent Spent) {
	for _, h := range d.HarmsOf(pair) {
		spent.add(spentAt(h.Risks, h.Start, h.End))
	}
	return spent
}

// HarmsIn returns the loops that a phase's pairs meet, and then the intervals of those pairs.
func (d *Disruption) HarmsIn(p *Phase) (harms []guarantee.Harm) {
	var ofPairs []guarantee.Harm
	looping := map[spf.Dest][]guarantee.Harm{}
	for _, h := range d.harms {
		h.Start = max(h.Start, p.Start)
		h.End = min(h.End, p.End)
		if h.Start >= h.End || !p.Counts(h.Source, h.Dest) {
			continue
		}
		ofPairs = append(ofPairs, h)
		if h.Risks&guarantee.Loops != 0 {
			looping[h.Dest] = append(looping[h.Dest], h)
		}
	}
	for _, loop := range p.Loops {
		// A router that is cut off may still send over a link that works one way, into a tunnel that loops.
		overlaps := func(h guarantee.Harm) bool { return h.Start < loop.End && loop.Start < h.End }
		if !slices.ContainsFunc(looping[loop.Dest], overlaps) {
			continue
		}
		harms = append(harms, guarantee.Harm{
			Dest:  loop.Dest,
			Start: loop.Start,
			End:   loop.End,
			Cycle: loop.Routers,
			Risks: guarantee.Loops,
		})
	}
	return append(harms, ofPairs...)
}

// addLoops takes in the loops toward one destination, and returns the time that those which count cover.
func (d *Disruption) addLoops(s *setup.Setup, loops []Loop) time.Duration {
	first := len(d.Loops)
	for _, loop := range loops {
		counted := func(r spf.Router) bool { return s.Counted(r, loop.Dest) }
		if slices.ContainsFunc(loop.Routers, counted) {
			d.Loops = append(d.Loops, loop)
		} else {
			d.CutOffLoops = append(d.CutOffLoops, loop)
		}
	}
	return Covered(d.Loops[first:])
}

// addPairs takes in the pairs toward the destination just played, and returns the time of the worst.
func (d *Disruption) addPairs(s *setup.Setup, t *timeline) (worst time.Duration) {
	for _, source := range t.exposed {
		own := t.spent[source]
		if own.Disrupted() == 0 || !s.Counted(source, t.dest) {
			continue
		}
		pair := lab.Pair{Source: source, Dest: t.dest}
		d.Total.add(own)
		d.Longest.consider(pair, own.Disrupted())
		d.Dropping.consider(pair, own.Discarding+own.Dropping)
		if s.Spec.Pairs {
			d.Pairs = append(d.Pairs, PairSpent{pair, own})
		}
		worst = max(worst, own.Disrupted())
	}
	for i, pair := range s.Spec.Watch {
		if pair.Dest == t.dest && s.Counted(pair.Source, pair.Dest) {
			d.Watched[i] = t.spent[pair.Source]
		}
	}
	return worst
}

// countAffected counts the sources that the topology predicts for the destination just played, and
// any others that were disrupted or that a lost adjacency moved.
func countAffected(s *setup.Setup, t *timeline, lostAdjacency bool) int {
	sources := slices.Clone(s.Affected[t.dest])
	for _, source := range t.exposed {
		if t.spent[source].Until > 0 && s.Counted(source, t.dest) {
			sources = append(sources, source)
		}
	}
	if lostAdjacency {
		var moved []spf.Router
		for _, w := range t.index.Toward(t.dest) {
			if w.NextHops != s.Start().NextHops(t.dest, w.Router) {
				moved = append(moved, w.Router)
			}
		}
		sources = append(sources, s.Passing(t.dest, moved)...)
	}
	slices.Sort(sources)
	return len(slices.Compact(sources))
}

// WorstPairs returns the pair that is disrupted longest and the one whose packets are dropped
// longest. Without any disruption it returns one of the pairs that the scenario affects, if there is one.
func (d *Disruption) WorstPairs(s *setup.Setup) (pairs []lab.Pair) {
	for _, worst := range []Worst{d.Longest, d.Dropping} {
		if worst.Lasted > 0 {
			pairs = append(pairs, worst.Pair)
		}
	}
	if pairs != nil {
		return pairs
	}
	for dest, sources := range spf.ByDest(s.Affected) {
		if len(sources) > 0 {
			return []lab.Pair{{Source: sources[0], Dest: dest}}
		}
	}
	return nil
}
