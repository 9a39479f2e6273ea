package verdict

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"microloop/harness/internal/trial/setup"
	"microloop/harness/internal/trial/witness/journal"
	"microloop/internal/event"
	"microloop/internal/guarantee"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// facts gathers what a guarantee may know of one of a trial's phases.
func (j *judge) facts(phase *journal.Phase) *guarantee.Phase {
	s := j.setup
	p := &guarantee.Phase{
		Before:         j.withRisks(s.Tables[phase.First].Graph()),
		After:          s.States[phase.Next].Graph(),
		Affected:       j.affected(phase),
		Switched:       s.Switched(phase.First, phase.Next),
		Mode:           j.mode,
		Repair:         j.repair,
		Everywhere:     j.everywhere(),
		AtEvent:        cmp.Or(s.Fallbacks[phase.First:phase.Next]...) == "",
		MaxSegments:    s.Script.Configs[0].MaxSegments,
		HoldDown:       timing.Range{Low: routing.Never, High: s.Slowest[timing.HoldDown]},
		Lossy:          j.lossy(phase),
		DrainedInUse:   slices.Contains(s.DrainedInUse[phase.First:phase.Next+1], true),
		BesideOverload: j.besideOverload(phase),
		Harms:          j.journal.HarmsIn(phase),
	}
	for _, e := range s.Spec.Scenario[phase.First:phase.Next] {
		if e.Kind != event.LinkLossy {
			p.Events = append(p.Events, e)
		}
	}
	for _, arc := range p.Before.Arcs() {
		if !s.States[phase.Next].Alive(arc.ID.Link()) {
			p.Failed = append(p.Failed, arc)
		}
	}
	for i := range s.Script.Configs {
		p.HoldDown.Low = min(p.HoldDown.Low, s.Script.Configs[i].Timing[timing.HoldDown])
	}
	p.ThroughOverload = j.throughOverload(p, phase)
	j.readNotes(p, phase)
	return p
}

// withRisks returns a copy of a graph that has the shared risks which the routers know of.
func (j *judge) withRisks(g *spf.Graph) *spf.Graph {
	risks := map[spf.ArcID][]uint32{}
	for i := range j.setup.Script.Configs {
		for _, port := range j.setup.Script.Configs[i].Ports {
			for _, group := range port.Groups {
				if group < routing.FirstMaintenanceGroup {
					risks[port.Arc] = append(risks[port.Arc], group)
				}
			}
		}
	}
	withRisks := *g
	withRisks.Risks = risks
	return &withRisks
}

// affected returns the destinations toward which some pair that the phase counts gets other next hops.
func (j *judge) affected(phase *journal.Phase) (dests []spf.Dest) {
	before := j.setup.Tables[phase.First]
	after := j.setup.Tables[phase.Next]
	for dest := range j.setup.Wiring.AllDests() {
		counts := func(r spf.Router) bool { return phase.Counts(r, dest) }
		if slices.ContainsFunc(setup.Changing(dest, before, after), counts) {
			dests = append(dests, dest)
		}
	}
	return dests
}

func (j *judge) besideOverload(phase *journal.Phase) bool {
	s := j.setup
	before := s.States[phase.First]
	after := s.States[phase.Next]
	for arc, head := range spf.ByArc(s.Wiring.Heads) {
		isDestination := before.StaysOn(head) || before.Overloaded[head] && s.Wiring.Shared[head] != nil
		if isDestination && !before.Off[head] && before.Alive(arc.Link()) != after.Alive(arc.Link()) {
			return true
		}
	}
	return false
}

func (j *judge) throughOverload(p *guarantee.Phase, phase *journal.Phase) bool {
	for overloaded := range p.After.AllRouters() {
		if !j.setup.States[phase.First].StaysOn(overloaded) {
			continue
		}
		for _, arc := range p.After.Out(overloaded) {
			for far := range p.After.AllRouters() {
				reaches := func(g *spf.Graph, from spf.Router) bool { return g.From(from)[far] < spf.Cost(spf.Drained) }
				stays := reaches(p.Before, overloaded) && reaches(p.After, overloaded)
				if stays && reaches(p.Before, arc.To) != reaches(p.After, arc.To) {
					return true
				}
			}
		}
	}
	return false
}

func (j *judge) everywhere() bool {
	spec := &j.setup.Spec
	amongSpeakers := spec.Driver == nil && spec.Mixed != nil
	return !amongSpeakers && (spec.Deployed == nil || len(spec.Deployed) == j.setup.Wiring.Routers())
}

// lossy reports whether a link loses hellos and LSPs during a phase, or did so within a hold time before it.
func (j *judge) lossy(phase *journal.Phase) bool {
	s := j.setup
	forgotten := phase.Start - s.Slowest.Hold() - s.Script.Quiet
	losing := map[int]bool{}
	for _, e := range s.Spec.Scenario[:phase.Next] {
		if e.Kind != event.LinkLossy {
			continue
		}
		for _, link := range e.Links {
			if losing[link] && e.At > forgotten {
				return true
			}
			losing[link] = e.Loss > 0 && !e.CompletionsOnly
		}
	}
	return slices.Contains(slices.Collect(maps.Values(losing)), true)
}

// readNotes fills in the times that only the routers' notes show.
func (j *judge) readNotes(p *guarantee.Phase, phase *journal.Phase) {
	p.Calm = true
	p.FirstSPF = phase.End
	p.Detected = phase.Start + j.slowestDetection(p)
	firstNews := routing.Never
	lastNews := phase.Start
	calmFrom := phase.Start - j.setup.Script.Configs[0].Convergence
	// Cutting what was drained is no part of the event.
	end := min(phase.End, j.journal.Shutdown)
	for i := range j.record.Routers {
		for _, note := range j.record.Routers[i].Notes {
			during := note.At >= phase.Start && note.At < end
			switch {
			case note.Kind == routing.NoteSPF && note.At > calmFrom && note.At < phase.Start:
				p.Calm = false
			case note.Kind == routing.NoteSPF && during:
				p.FirstSPF = min(p.FirstSPF, note.At)
			case note.Kind == routing.NoteLSP && during:
				firstNews = min(firstNews, note.At)
				lastNews = max(lastNews, note.At)
			case note.Kind == routing.NoteSilence && during:
				p.Detected = max(p.Detected, note.At)
			}
		}
	}
	p.Detected += j.tolerance + j.wayBack(p)
	p.Flooding = max(0, lastNews-firstNews) + j.tolerance
}

// slowestDetection returns the longest that a router at a failure takes to notice that a carrier has gone.
func (j *judge) slowestDetection(p *guarantee.Phase) (slowest time.Duration) {
	for _, arc := range p.Failed {
		slowest = max(slowest, j.setup.Script.Configs[arc.From].Timing[timing.Detect])
	}
	return slowest
}

// wayBack returns how much later than its neighbour a router learns that the neighbour hears it no more.
func (j *judge) wayBack(p *guarantee.Phase) (longest time.Duration) {
	for _, e := range p.Events {
		for _, link := range e.Links {
			if e.Kind == event.LinkOneWay {
				longest = max(longest, j.setup.Wiring.Delays[link])
			}
		}
	}
	return longest
}
