package journal

import (
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/forwarding"
	"microloop/internal/guarantee"
	"microloop/internal/scratch"
	"microloop/internal/spf"
)

// timeline plays the journal for one destination at a time.
type timeline struct {
	wiring *lab.Wiring
	// start is the right routes before the first event.
	start  *setup.Table
	record *lab.Record
	index  *Index
	phases []Phase

	dest spf.Dest
	now  time.Duration
	// written has the route toward dest of each router that has written one by now.
	written *scratch.Table[spf.Router, *forwarding.Route]
	// fancy are the routers that may start with more than next hops in a route.
	fancy []spf.Router
	paths *paths
	// exposed are the sources whose packets can fare otherwise than at the start.
	exposed []spf.Router
	// calm says that none of them runs any risk now.
	calm bool
	// tunnelled says that some route pushes a segment which ends at dest.
	tunnelled bool

	// spent has each source's times, and loops the loops, toward dest.
	spent []Spent
	loops []Loop
	// harms has the intervals toward all destinations so far, and latest the place of each source's last one.
	harms  []guarantee.Harm
	latest []int
}

func newTimeline(s *setup.Setup, record *lab.Record, index *Index, phases []Phase) *timeline {
	t := &timeline{
		wiring:  s.Wiring,
		start:   s.Start(),
		record:  record,
		index:   index,
		phases:  phases,
		written: scratch.New[spf.Router, *forwarding.Route](s.Wiring.Routers()),
		spent:   make([]Spent, s.Wiring.Routers()),
		latest:  make([]int, s.Wiring.Routers()),
	}
	for r := range s.Wiring.AllRouters() {
		if !record.Routers[r].Start.IsPlain() {
			t.fancy = append(t.fancy, r)
		}
	}
	t.paths = newPaths(s.Wiring, t.route)
	return t
}

func (t *timeline) route(entry Entry) forwarding.Route {
	if entry.Target.Dest != t.dest {
		return t.index.RouteAt(entry, t.now)
	}
	if route := t.written.Get(entry.Router); route != nil {
		return *route
	}
	return t.record.Routers[entry.Router].Start.To(t.dest)
}

// play goes through the trial for one destination, from each write or change of a link to the next.
func (t *timeline) play(dest spf.Dest) {
	writes := t.begin(dest)
	links := t.record.Links
	var writers []spf.Router
	t.now = 0
	for t.now < t.record.End {
		writers = writers[:0]
		for len(writes) > 0 && writes[0].After <= t.now {
			writers = t.apply(&writes[0], writers)
			writes = writes[1:]
		}
		for len(links) > 0 && links[0].At <= t.now {
			t.paths.apply(links[0])
			t.calm = false
			links = links[1:]
		}
		next := t.record.End
		if len(writes) > 0 {
			next = min(next, writes[0].After)
		}
		if len(links) > 0 {
			next = min(next, links[0].At)
		}
		if !t.staysCalm(writers) {
			t.account(t.now, next)
		}
		t.now = next
	}
}

// apply carries out a write, and appends its router if it is for the destination itself.
func (t *timeline) apply(w *Write, writers []spf.Router) []spf.Router {
	if w.Dest != t.dest {
		t.calm = false
		return writers
	}
	t.written.Set(w.Router, &w.Route)
	// Such a route can harm packets that the writer only carries, and spare its own.
	if t.tunnelled || w.MindsAny() {
		t.calm = false
	}
	return append(writers, w.Router)
}

// staysCalm saves most of the search in a mode that works: where all packets arrived before some
// writes, a new risk would show in the writers' own packets.
func (t *timeline) staysCalm(writers []spf.Router) bool {
	if !t.calm {
		return false
	}
	t.paths.explore(writers)
	return t.paths.safe(writers)
}

// account adds an interval in which nothing changes.
func (t *timeline) account(from, to time.Duration) {
	t.paths.explore(t.exposed)
	t.calm = t.paths.safe(t.exposed)
	for _, source := range t.exposed {
		risk := t.paths.riskOf(source)
		if risk == 0 {
			continue
		}
		t.spent[source].add(spentAt(risk, from, to))
		t.addHarm(guarantee.Harm{Dest: t.dest, Start: from, End: to, Source: source, Risks: risk})
		for i := range t.phases {
			t.phases[i].disrupt(source, from, to)
		}
	}
	for _, cycle := range t.paths.cycles {
		goesOn := func(l Loop) bool { return l.End == from && sameRouters(l.Routers, cycle) }
		if i := slices.IndexFunc(t.loops, goesOn); i >= 0 {
			t.loops[i].End = to
		} else {
			t.loops = append(t.loops, Loop{Dest: t.dest, Routers: cycle, Start: from, End: to})
		}
	}
}

func spentAt(r guarantee.Risks, from, to time.Duration) Spent {
	switch {
	case r&guarantee.Loops != 0:
		return Spent{Looping: to - from, Until: to}
	case r&guarantee.Discarded != 0:
		return Spent{Discarding: to - from, Until: to}
	}
	return Spent{Dropping: to - from, Until: to}
}

// addHarm prolongs the source's last interval, if this one only continues it.
func (t *timeline) addHarm(h guarantee.Harm) {
	if i := t.latest[h.Source]; i < len(t.harms) {
		last := &t.harms[i]
		samePair := last.Dest == h.Dest && last.Source == h.Source
		if samePair && last.End == h.Start && last.Risks == h.Risks {
			last.End = h.End
			return
		}
	}
	t.latest[h.Source] = len(t.harms)
	t.harms = append(t.harms, h)
}
