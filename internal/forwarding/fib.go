package forwarding

import (
	"cmp"
	"maps"
	"slices"

	"microloop/internal/spf"
)

// FIB is all of a router's routes. Its clones share all but the few that were set last.
type FIB struct {
	// Around has the routes of links' segments. Few routers have one for any link.
	Around map[Segment]Route

	packed *packed
	// recent has the routes that replace packed ones.
	recent map[spf.Dest]Route
}

// packed has a route for every destination, and never changes.
type packed struct {
	nextHops PortsList
	// whole is nil if no route has more than next hops.
	whole  []Route
	digest uint64
}

// NewFIB returns a FIB without next hops.
func NewFIB(dests int) FIB { return FIBOf(make([]Ports, dests)) }

// FIBOf returns a FIB with some next hops for each destination.
func FIBOf(nextHops []Ports) FIB {
	p := &packed{nextHops: ListOf(nextHops)}
	for dest, hops := range spf.ByDest(nextHops) {
		p.digest ^= digestOf(dest, hops)
	}
	return FIB{packed: p}
}

// Dests returns the number of destinations.
func (f *FIB) Dests() int {
	if f.packed == nil {
		return 0
	}
	return f.packed.nextHops.Len()
}

// To returns the route for a destination.
func (f *FIB) To(dest spf.Dest) Route {
	if len(f.recent) > 0 {
		if route, isRecent := f.recent[dest]; isRecent {
			return route
		}
	}
	return f.packed.to(dest)
}

func (p *packed) to(dest spf.Dest) Route {
	if p.whole != nil {
		return p.whole[dest]
	}
	return RouteTo(dest, p.nextHops.At(int(dest)))
}

// Route returns the route for a target. Where there is none, that has no next hops.
func (f *FIB) Route(target Target) Route {
	if target.IsDest() {
		// This is the commonest question of all, and a route is large to hand on from call to call.
		if len(f.recent) == 0 && f.packed.whole == nil {
			return Route{Target: target, NextHops: f.packed.nextHops.At(int(target.Dest))}
		}
		return f.To(target.Dest)
	}
	route := f.Around[target.Around]
	route.Target = target
	return route
}

// Set replaces a route.
func (f *FIB) Set(route Route) {
	switch {
	case route.IsDest():
		f.setRecent(route)
	case route.NextHops == "":
		delete(f.Around, route.Around)
	case f.Around == nil:
		f.Around = map[Segment]Route{route.Around: route}
	default:
		f.Around[route.Around] = route
	}
}

func (f *FIB) setRecent(route Route) {
	if f.recent == nil {
		f.recent = map[spf.Dest]Route{}
	}
	f.recent[route.Dest] = route
	// Packing reads every route, so it waits until a share of them pays for that.
	const least, share = 32, 16
	if len(f.recent) > max(least, f.Dests()/share) {
		f.absorbRecent()
		clear(f.recent)
	}
}

// Pack makes the FIB small and quick to read, and its clones free.
func (f *FIB) Pack() {
	if len(f.recent) > 0 {
		f.absorbRecent()
	}
	f.recent = nil
}

func (f *FIB) absorbRecent() {
	next := &packed{nextHops: f.packed.nextHops.clone(), digest: f.Digest()}
	for dest, route := range f.recent {
		next.nextHops.set(int(dest), route.NextHops)
	}
	if !f.IsPlain() {
		whole := slices.AppendSeq(make([]Route, 0, f.Dests()), f.Routes)
		if slices.ContainsFunc(whole, func(route Route) bool { return !route.isPlain() }) {
			next.whole = whole
		}
	}
	f.packed = next
}

// IsPlain reports whether the destinations' routes are sure to have nothing but next hops.
func (f *FIB) IsPlain() bool {
	for _, route := range f.recent {
		if !route.isPlain() {
			return false
		}
	}
	return f.packed.whole == nil
}

// Routes yields that of every destination, in order.
func (f *FIB) Routes(yield func(Route) bool) {
	for dest := range spf.Below(spf.Dest(f.Dests())) {
		if !yield(f.To(dest)) {
			return
		}
	}
}

// All yields those and the routes around links, in the same order every time.
func (f *FIB) All(yield func(Route) bool) {
	byArc := func(a, b Route) int { return cmp.Compare(b.Around, a.Around) }
	around := slices.SortedFunc(maps.Values(f.Around), byArc)
	for route := range f.Routes {
		if !yield(route) {
			return
		}
	}
	slices.Values(around)(yield)
}

// Clone returns a FIB that can be Set apart from this one.
func (f *FIB) Clone() FIB {
	return FIB{Around: maps.Clone(f.Around), packed: f.packed, recent: maps.Clone(f.recent)}
}

// Digest sums up the next hops.
func (f *FIB) Digest() uint64 {
	digest := f.packed.digest
	for dest, route := range f.recent {
		digest ^= f.packed.to(dest).Digest() ^ route.Digest()
	}
	return digest
}
