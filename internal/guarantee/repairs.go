package guarantee

import (
	"math"
	"slices"

	"microloop/internal/spf"
)

// The guarantees of the repairs. What each covers is worked out here from its definition, and not by
// the code that routers run, so that a router which misses a repair breaks its promise.
var (
	ECMP = protecting(
		Scope{"whose routes at the failure have another next hop", covered(nil)},
	)
	LFA = protecting(
		Scope{"for which a neighbour avoids the failure", covered(hasLFA)},
		sparesDetours, Calm,
	)
	RemoteLFA = protecting(
		Scope{"for which a neighbour, or a router that one can tunnel to, avoids the failure", covered(hasRemoteLFA)},
		sparesDetours, Calm,
	)
	TILFA = protecting(
		Scope{"that a list within max_segments can reach", covered(hasList)},
		sparesDetours, Calm,
	)
	Tunnel = protecting(
		Scope{"behind links whose far ends can still be reached", tunnelsSurvive},
	)
	FIFR = Guarantee{
		Clauses: []Clause{{
			After:   LinkFailure,
			If:      []Condition{Symmetric, sparesReturns, Calm},
			Toward:  RoutersOwn,
			Promise: CarriedUntilUpdate,
		}},
		Infers: true,
	}
)

var (
	sparesReturns = Condition{"the mode discards nothing", func(p *Phase) bool {
		return p.Mode.Discards < DiscardsReturns
	}}
	sparesDetours = Condition{"the mode discards no detoured packets", func(p *Phase) bool {
		return p.Mode.Discards < DiscardsDetours
	}}
)

func protecting(scope Scope, conditions ...Condition) Guarantee {
	return Guarantee{
		Clauses: []Clause{
			{After: AnyFailure, If: conditions, Toward: scope, Promise: CarriedUntilUpdate},
			{After: LinkFailure, If: conditions, Toward: scope, Promise: DropsEndAtDetection},
		},
		Covers: scope.Has,
	}
}

// covered returns the scope of a repair that uses a route's other next hops first, and then any backup.
func covered(hasBackup func(*Phase, *foreseen, spf.Dest) bool) func(*Phase, spf.Dest) bool {
	return func(p *Phase, dest spf.Dest) bool {
		for _, arc := range p.Failed {
			if !p.Before.Leads(arc, dest) || p.After.To(dest)[arc.From] == spf.Unreachable {
				continue
			}
			if slices.ContainsFunc(p.Before.NextHops(arc.From, dest), p.survives) {
				continue
			}
			f := p.foresee(arc)
			if f == nil || hasBackup == nil || !hasBackup(p, f, dest) {
				return false
			}
		}
		return true
	}
}

func (p *Phase) survives(arc spf.Arc) bool { return !slices.Contains(p.Failed, arc) }

// hasLFA is inequality 1 of RFC 5286 and RFC 8518, for a neighbour whose paths also avoid the rest of the failure.
func hasLFA(p *Phase, f *foreseen, dest spf.Dest) bool {
	self := f.arc.From
	for _, a := range f.neighbours() {
		backThroughSelf := p.Before.From(a.To)[self] + p.Before.Cost(self, dest)
		loopFree := p.Before.Cost(a.To, dest) < backThroughSelf || p.Before.Originates(a.To, dest)
		if loopFree && f.spares(a.To, dest) {
			return true
		}
	}
	return false
}

// hasRemoteLFA looks for a router in the extended P-space and the Q-space of RFC 7490, 5.2.1.
func hasRemoteLFA(p *Phase, f *foreseen, dest spf.Dest) bool {
	if hasLFA(p, f, dest) {
		return true
	}
	neighbours := f.neighbours()
	for end := range p.Before.AllRouters() {
		if end == f.arc.From || p.Before.Overloaded(end) || f.kills(end) {
			continue
		}
		inQ := !p.Before.Crosses(end, f.arc.To.Dest(), f.arc)
		inP := func(a spf.Arc) bool { return f.spares(a.To, end.Dest()) }
		if inQ && f.spares(end, dest) && slices.ContainsFunc(neighbours, inP) {
			return true
		}
	}
	return false
}

// hasList asks the routers' own code for nothing but the length of the list.
func hasList(p *Phase, f *foreseen, dest spf.Dest) bool {
	if f.left().Cost(f.arc.From, dest) >= spf.Cost(spf.Drained) {
		return false
	}
	way, _ := f.link().TILFA(dest, math.MaxInt, nil)
	return way.List.Depth() <= p.MaxSegments
}

// tunnelsSurvive holds for all destinations or for none, since a tunnel carries all that used its link.
func tunnelsSurvive(p *Phase, _ spf.Dest) bool {
	for _, arc := range p.Failed {
		f := p.foresee(arc)
		if f == nil || f.router || f.left().From(arc.From)[arc.To] == spf.Unreachable {
			return false
		}
	}
	return true
}
