package rehearsal

import (
	"math"
	"slices"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/measure"
	"microloop/harness/internal/trial/setup"
)

const (
	// triesPerPath is how many ports are tried for each equal-cost path of a pair.
	triesPerPath = 16
	mostPaths    = 48
	// missChance is how likely it may be that all of a pair's flows miss its worst branch in a kernel.
	missChance      = 1e-4
	mostBranchFlows = 256
)

// coverBranches gives more flows to a densely probed pair that is harmed on only some of its equal-cost
// branches. In the simulator it adds the very ports that fare worst. A kernel's hash is not known, so
// there it adds so many that one of them is all but sure to.
func coverBranches(s *setup.Setup, p measure.Partial, pair lab.Pair, where venue) {
	flows, period := s.DenseFlowsOf(pair)
	harms := p.Findings().HarmsOf(pair)
	if flows == nil || harms == nil {
		return
	}
	w := newWalker(s.Wiring, p.Index(), pair, harms)
	paths := 1
	for _, table := range s.Tables {
		paths = max(paths, table.Paths(pair, mostPaths))
	}
	tried := w.try(flows[0].Port, len(flows))
	if worstOf(tried) == w.whole && (paths == 1 || where == inSimulator) {
		return
	}
	tried = w.try(flows[0].Port, triesPerPath*paths)
	places := placesToAdd(tried, len(flows))
	if where != inSimulator {
		places = placesToBeSure(tried, len(flows))
	}
	escapes := func(h suffering) bool { return h.dropped < w.whole.dropped }
	if escapes(worstOf(tried)) || where != inSimulator && slices.ContainsFunc(tried, escapes) {
		s.Uneven = append(s.Uneven, pair)
	}
	if places == nil {
		return
	}
	stream := lab.Stream{Period: period, Watched: slices.Contains(s.Spec.Watch, pair)}
	for _, place := range places {
		stream.Flows = append(stream.Flows, lab.Flow{Source: pair.Source, Dest: pair.Dest, Port: flows[0].Port + place})
	}
	if where != foreignRouters {
		// A probe that is sent this early can still be on its way when the harm begins.
		lead := s.Script.Quiet + s.SlowestPath(pair)
		stream.From = max(0, harms[0].Start-lead-s.Script.Probes.Start)
		stream.Until = harms[len(harms)-1].End + s.Script.Quiet - s.Script.Probes.Start
	}
	s.Script.Probes.Streams = append(s.Script.Probes.Streams, stream)
}

func worstOf(tried []suffering) (worst suffering) {
	for _, one := range tried {
		worst.dropped = max(worst.dropped, one.dropped)
		worst.harmed = max(worst.harmed, one.harmed)
	}
	return worst
}

// placesToAdd returns the first port that drops longest and the first that is harmed longest, unless
// they are among those that the pair has.
func placesToAdd(tried []suffering, has int) (places []uint16) {
	worst := worstOf(tried)
	for _, place := range []int{
		slices.IndexFunc(tried, func(one suffering) bool { return one.dropped == worst.dropped }),
		slices.IndexFunc(tried, func(one suffering) bool { return one.harmed == worst.harmed }),
	} {
		if place >= has && !slices.Contains(places, uint16(place)) {
			places = append(places, uint16(place))
		}
	}
	return places
}

// placesToBeSure returns as many further ports as it takes, under any hash, for one to fare as the worst do.
func placesToBeSure(tried []suffering, has int) (places []uint16) {
	worst := worstOf(tried)
	dropping, harmed := 0, 0
	for _, one := range tried {
		if one.dropped == worst.dropped {
			dropping++
		}
		if one.harmed == worst.harmed {
			harmed++
		}
	}
	share := float64(min(dropping, harmed)) / float64(len(tried))
	needed := int(math.Ceil(math.Log(missChance) / math.Log(1-share)))
	for place := has; place < min(needed, mostBranchFlows); place++ {
		places = append(places, uint16(place))
	}
	return places
}
