package plan

import (
	"slices"

	"microloop/topologies"
)

// Position is a point in a window.
type Position struct {
	// Steps counts those that have been made.
	Steps int
	// Plan is the one that goes on from here, or nil at the end.
	Plan *Plan
	// Next is its next step. Without one, its links or its router are to be switched.
	Next []Step

	state network
}

// Progress is how far a real network has got in a window.
type Progress struct {
	// At has the positions that it agrees with. A window may pass the same state twice.
	At []Position
	// Without any, Differences says how it departs from the nearest.
	Nearest     Position
	Differences []string
	// SkipsDestinations reports that some were not compared, as only one side has all prefixes.
	SkipsDestinations bool
}

func (w Window) positions() (all []Position) {
	steps := 0
	var n network
	for _, p := range w {
		n = p.start
		if p.Switches == OnFirst {
			all = append(all, Position{Steps: steps, Plan: p, state: p.switched(n, false)})
		}
		for _, changes := range Grouped(p.Steps()) {
			all = append(all, Position{Steps: steps, Plan: p, Next: changes, state: n})
			steps++
			n = n.clone()
			for _, s := range changes {
				n.apply(s)
			}
		}
		if p.Switches == OffLast {
			all = append(all, Position{Steps: steps, Plan: p, state: n})
			n = p.switched(n, false)
		}
	}
	return append(all, Position{Steps: steps, state: n})
}

// Progress finds a fresh reading of the network among the states that the window passes. If the
// operator claims to have made some number of steps, that position comes first, or counts as the nearest.
func (w Window) Progress(fresh *topologies.Topology, claimed *int) Progress {
	t := w[0].Topology
	progress := Progress{SkipsDestinations: t.AllPrefixes != fresh.AllPrefixes}
	c := newComparison(w, fresh)
	var exact []Position
	isClaimed := func(p Position) bool { return claimed == nil || p.Steps == *claimed }
	for _, position := range w.positions() {
		differences, subnetsAgree := c.against(position.state)
		if differences == nil {
			progress.At = append(progress.At, position)
			if subnetsAgree {
				exact = append(exact, position)
			}
		} else if isClaimed(position) && (progress.Differences == nil || len(differences) < len(progress.Differences)) {
			progress.Nearest = position
			progress.Differences = differences
		}
	}
	// Only its subnets show the metrics of an overloaded OSPF router.
	if exact != nil {
		progress.At = exact
	}
	if progress.At != nil {
		first := max(0, slices.IndexFunc(progress.At, isClaimed))
		progress.At = slices.Concat(progress.At[first:], progress.At[:first])
		progress.Nearest = Position{}
		progress.Differences = nil
	}
	return progress
}

// Numbers returns the steps that the network may be at, each once.
func (p Progress) Numbers() (steps []int) {
	for _, position := range p.At {
		steps = append(steps, position.Steps)
	}
	return slices.Compact(steps)
}
