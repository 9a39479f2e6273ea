package journal

import (
	"cmp"
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// Index is all routers' FIB writes, and the links' history, arranged for look-up.
type Index struct {
	routers []routing.Journal
	// slack is how far the journal's clock and the capture's can be apart.
	slack time.Duration
	// writes and history are each in order of time.
	writes  map[forwarding.Target][]Write
	history map[Entry][]routing.Write
	// written has a bit for each router and destination, set if they have a history. Most have none.
	written []uint64
	dests   int
	arcs    map[spf.ArcID][]lab.LinkChange
	// repairing marks the routers that wrote a repair.
	repairing []bool
}

// Write is a FIB write, with the router that made it.
type Write struct {
	Router spf.Router
	routing.Write
}

// Entry is the place of one route in one router's FIB.
type Entry struct {
	Router spf.Router
	Target forwarding.Target
}

// NewIndex arranges a record's journals.
func NewIndex(record *lab.Record) *Index {
	x := &Index{
		routers:   record.Routers,
		slack:     record.Slack,
		writes:    map[forwarding.Target][]Write{},
		history:   map[Entry][]routing.Write{},
		arcs:      map[spf.ArcID][]lab.LinkChange{},
		repairing: make([]bool, len(record.Routers)),
	}
	if len(record.Routers) > 0 {
		x.dests = record.Routers[0].Start.Dests()
	}
	x.written = make([]uint64, len(record.Routers)*x.dests/64+1)
	for r, own := range spf.ByRouter(record.Routers) {
		for _, w := range own.Writes {
			if w.IsDest() {
				word, bit := x.bitOf(r, w.Dest)
				*word |= bit
			}
			entry := Entry{r, w.Target}
			x.writes[w.Target] = append(x.writes[w.Target], Write{r, w})
			x.history[entry] = append(x.history[entry], w)
			if w.Down != "" {
				x.repairing[r] = true
			}
		}
	}
	for _, writes := range x.writes {
		sortByTime(writes)
	}
	for _, change := range record.Links {
		for _, arc := range change.Arcs() {
			x.arcs[arc] = append(x.arcs[arc], change)
		}
	}
	return x
}

func sortByTime(writes []Write) {
	slices.SortStableFunc(writes, func(a, b Write) int { return cmp.Compare(a.After, b.After) })
}

// Toward returns all routers' writes for a destination, in order of time. The caller must not change them.
func (x *Index) Toward(dest spf.Dest) []Write { return x.writes[forwarding.Toward(dest)] }

// History returns the writes of one entry, in order of time. The caller must not change them.
func (x *Index) History(entry Entry) []routing.Write {
	if entry.Target.IsDest() {
		if word, bit := x.bitOf(entry.Router, entry.Target.Dest); *word&bit == 0 {
			return nil
		}
	}
	return x.history[entry]
}

func (x *Index) bitOf(router spf.Router, dest spf.Dest) (word *uint64, bit uint64) {
	place := uint(int(router)*x.dests + int(dest))
	return &x.written[place/64], 1 << (place % 64)
}

// Repairs reports whether a router ever wrote a route that avoids a dead port.
func (x *Index) Repairs(router spf.Router) bool { return x.repairing[router] }

// Held appends the routes that may have been in an entry during an interval, oldest first.
func (x *Index) Held(into []forwarding.Route, entry Entry, from, to time.Duration) []forwarding.Route {
	history := x.History(entry)
	into = append(into, x.routers[entry.Router].Start.Route(entry.Target))
	for i := range history {
		w := &history[i]
		if w.Before-x.slack > to {
			break
		}
		// On a stepped clock, a probe meets the writes of its own instant.
		if w.After+x.slack > from {
			into = append(into, w.Route)
		} else {
			into[len(into)-1] = w.Route
		}
	}
	return into
}

// MayFall reports whether a write may have taken effect during an interval.
func (x *Index) MayFall(w *routing.Write, from, to time.Duration) bool {
	return w.After+x.slack > from && w.Before-x.slack <= to
}

// RouteAt returns the route that an entry had at a time.
func (x *Index) RouteAt(entry Entry, at time.Duration) forwarding.Route {
	history := x.History(entry)
	for i := len(history) - 1; i >= 0; i-- {
		if history[i].After <= at {
			return history[i].Route
		}
	}
	return x.routers[entry.Router].Start.Route(entry.Target)
}

// DeadAt reports whether an arc is dead at a time, by the journal's own clock.
func (x *Index) DeadAt(arc spf.ArcID, at time.Duration) (dead bool) {
	for _, change := range x.arcs[arc] {
		if change.At <= at {
			dead = !change.Alive
		}
	}
	return dead
}

// EverDead reports whether an arc was dead at some time of an interval.
func (x *Index) EverDead(arc spf.ArcID, from, to time.Duration) bool {
	dead := false
	for _, change := range x.arcs[arc] {
		if change.At > to+x.slack {
			break
		}
		if dead && change.At+x.slack > from {
			return true
		}
		dead = !change.Alive
	}
	return dead
}
