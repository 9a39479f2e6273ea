package journal

import (
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/event"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// beginsPhase reports whether, just before an event, the network was at rest: the routers had noticed
// all earlier events, had the right routes, and had nothing under way.
func beginsPhase(s *setup.Setup, record *lab.Record, next int) bool {
	at := s.Spec.Scenario[next].At
	if at == s.Spec.Scenario[next-1].At || !linksNoticed(s, record, at) || !deafnessNoticed(s, next) {
		return false
	}
	for r := range s.Wiring.AllRouters() {
		own := &record.Routers[r]
		right := s.Script.StartDigests[r]^digestChange(own, at) == s.Tables[next].Digests[r]
		if s.Spec.DriverOf(r) != nil {
			right = serves(own, at, func(dest spf.Dest) forwarding.Ports { return s.Tables[next].NextHops(dest, r) })
		}
		// A mode may leave an overloaded router with its links drained, and so with other routes.
		if !right && !s.States[next].Overloaded[r] {
			return false
		}
		if own.BusyAt(at) || !routing.AtRest(stateBefore(own, at)) {
			return false
		}
	}
	return true
}

// Behind is a router that had wrong routes when one of the script's phases began.
type Behind struct {
	Router spf.Router
	At     time.Duration
}

// findBehind returns the first such router, or nil. The lab cannot see a daemon's timers, and so may go on too soon.
func findBehind(s *setup.Setup, record *lab.Record) *Behind {
	for i, at := range record.Began[:min(len(s.BeforePhases), len(record.Began))] {
		right := s.BeforePhases[i]
		cuts := slices.ContainsFunc(s.Script.Phases[i], func(a lab.Action) bool { return a.Kind == lab.Cut })
		for r := range s.Wiring.AllRouters() {
			// No loop depends on which of some parallel links is taken, and isisd can take the wrong one.
			anyParallel := !cuts || right.Graph().Overloaded(r)
			allowed := func(dest spf.Dest) forwarding.Ports {
				if anyParallel {
					return withParallel(s.Wiring, r, right.NextHops(dest, r))
				}
				return right.NextHops(dest, r)
			}
			if s.Spec.DriverOf(r) != nil && !serves(&record.Routers[r], at, allowed) {
				return &Behind{Router: r, At: at}
			}
		}
	}
	return nil
}

// withParallel returns all of a router's ports that lead to the same neighbours as some.
func withParallel(w *lab.Wiring, r spf.Router, ports forwarding.Ports) (all forwarding.Ports) {
	for known := range ports.All() {
		for port, arc := range w.Arcs[r] {
			if w.Far(arc) == w.Far(w.Arcs[r][known]) {
				all = all.With(port)
			}
		}
	}
	return all
}

// serves reports whether, just before a time, each route of a daemon had some of the right next hops.
func serves(own *routing.Journal, at time.Duration, right func(spf.Dest) forwarding.Ports) bool {
	fib := own.Start.Clone()
	for _, w := range own.Writes {
		if w.After < at {
			fib.Set(w.Route)
		}
	}
	for route := range fib.Routes {
		if !route.NextHops.Serves(right(route.Dest)) {
			return false
		}
	}
	return true
}

// digestChange returns what a router's writes before a time have done to the digest of its FIB.
func digestChange(own *routing.Journal, at time.Duration) uint64 {
	written := map[forwarding.Target]uint64{}
	for _, w := range own.Writes {
		if w.After < at {
			written[w.Target] = w.Digest()
		}
	}
	var change uint64
	for target, digest := range written {
		change ^= own.Start.Route(target).Digest() ^ digest
	}
	return change
}

func stateBefore(own *routing.Journal, at time.Duration) string {
	state := routing.Stable
	for _, note := range own.Notes {
		if note.Kind == routing.NoteState && note.At < at {
			state = note.Text
		}
	}
	return state
}

// linksNoticed reports whether no link's last change before a time could still come as news to an idle router.
func linksNoticed(s *setup.Setup, record *lab.Record, at time.Duration) bool {
	last := map[int]lab.LinkChange{}
	for _, change := range record.Links {
		if change.At < at {
			last[change.Link] = change
		}
	}
	for _, change := range last {
		if !noticed(s, record, change, at) {
			return false
		}
	}
	return true
}

func noticed(s *setup.Setup, record *lab.Record, change lab.LinkChange, at time.Duration) bool {
	// A change of carrier sets a router to work at once, but a hello takes its time.
	wait := s.Wiring.Delays[change.Link]
	sign := routing.NoteLSP
	switch {
	case !change.Alive && !change.Silent:
		return true
	case !change.Alive:
		wait += s.Slowest.Hold()
		if change.Ways != lab.BothWays {
			// One end hears of it only from the other.
			wait += s.Wiring.Delays[change.Link]
		}
		sign = routing.NoteSilence
	case change.Silent:
		wait += s.Slowest[timing.Hello]
	}
	if at > change.At+wait {
		return true
	}
	for _, arc := range spf.ArcsOf(change.Link) {
		shows := func(n routing.Note) bool {
			return n.Kind == sign && n.Peer == s.Wiring.Far(arc) && n.At >= change.At && n.At < at
		}
		if !slices.ContainsFunc(record.Routers[s.Wiring.Heads[arc]].Notes, shows) {
			return false
		}
	}
	return true
}

// deafnessNoticed reports whether each link that has begun or ceased to lose all its hellos before an
// event did so long enough ago for its adjacency to have followed.
func deafnessNoticed(s *setup.Setup, next int) bool {
	at := s.Spec.Scenario[next].At
	deaf := map[int]bool{}
	for _, e := range s.Spec.Scenario[:next] {
		for _, link := range e.Links {
			if e.Kind != event.LinkLossy || deaf[link] == e.Deafens() {
				continue
			}
			deaf[link] = e.Deafens()
			if at <= e.At+s.Slowest.Hold()+s.Wiring.Delays[link] {
				return false
			}
		}
	}
	return true
}
