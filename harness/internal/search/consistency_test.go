package search

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/lab/sim"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/capture"
	"microloop/internal/event"
	"microloop/internal/guarantee"
	"microloop/internal/probe"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// consistent holds a trial to what must be so of any, whatever its mode promises.
func consistent(ctx context.Context, w *worker, r *run) (*breach, error) {
	if !r.Trial.Valid && losesAtRandom(r) {
		return nil, nil // Such a link may well lose its adjacency.
	}
	for _, check := range []struct {
		kind  string
		fault func(*run) string
	}{
		{"the trial is invalid", func(r *run) string { return strings.Join(r.Trial.Problems, "; ") }},
		{"the network stirs before time 0", stirsEarly},
		{"an adjacency ends without loss", losesAdjacency},
		{"cutting what was drained has an effect", mindsTheCut},
		{"packets and journal disagree", disagrees},
	} {
		if fault := check.fault(r); fault != "" {
			return &breach{kind: check.kind, text: check.kind + ": " + fault}, nil
		}
	}
	for _, twin := range twinsOf(w, r) {
		other, err := twin.worker.simulate(ctx, twin.spec)
		if err != nil {
			return nil, err
		}
		packets := twin.spec.ProbeRate > 0 && measuresPackets(r) && measuresPackets(other)
		before := harmOf(r, packets)
		if after := harmOf(other, packets); before != after {
			kind := twin.change + " changes the harm"
			return &breach{kind: kind, text: fmt.Sprintf("%s from %+v to %+v", kind, before, after)}, nil
		}
	}
	return nil, nil
}

func losesAtRandom(r *run) bool {
	return slices.ContainsFunc(r.setup.Spec.Scenario, func(e event.Event) bool {
		return e.Kind == event.LinkLossy && e.Loss > 0 && !e.CompletionsOnly
	})
}

func stirsEarly(r *run) string {
	for router, own := range r.record.Routers {
		if len(own.Writes) > 0 && own.Writes[0].After < 0 {
			return fmt.Sprintf("router %d writes at %v", router, own.Writes[0].After)
		}
		if len(own.Notes) > 0 && own.Notes[0].At < 0 {
			return fmt.Sprintf("router %d notes %s at %v", router, own.Notes[0].Kind, own.Notes[0].At)
		}
	}
	var decoder capture.Decoder
	for crossing, frame := range r.record.Capture.All {
		if crossing.Entered >= 0 || probe.Is(frame) {
			continue
		}
		if kind := decoder.Control(frame); kind != "hello" {
			return fmt.Sprintf("a %s is sent at %v", kind, crossing.Entered)
		}
	}
	return ""
}

func losesAdjacency(r *run) string {
	if lost := r.Journal.LostAdjacency; lost != nil && !losesAtRandom(r) && !endsSilence(r) {
		return fmt.Sprintf("at router %d, at %v", lost.Router, lost.At)
	}
	return ""
}

// endsSilence reports whether a silent link comes back. However short its silence, the hellos on it were lost.
func endsSilence(r *run) bool {
	events := r.setup.Spec.Scenario
	silent := slices.IndexFunc(events, func(e event.Event) bool { return e.Kind.Silent() })
	restores := func(e event.Event) bool { return e.Kind == event.LinkUp || e.Kind == event.RouterUp }
	return silent >= 0 && slices.ContainsFunc(events[silent:], restores)
}

// cutHarms reports whether the trial says that it does: a drained link is in use, or an origin is switched off.
func cutHarms(r *run) bool {
	return slices.Contains(r.setup.DrainedInUse, true) || remarks(r, "go or come at once")
}

func mindsTheCut(r *run) string {
	if cutHarms(r) || losesAtRandom(r) {
		return ""
	}
	// The strictest discards follow the paths of a neighbour that is switched off, until its loss has been detected.
	followsNeighbours := trial.Modes().Named(r.setup.Spec.Mode).Guarantee.Discards == guarantee.DiscardsDetours
	if r.Journal.Convergence >= r.Journal.Shutdown && !followsNeighbours {
		return fmt.Sprintf("the cut is at %v, and a route is written at %v", r.Journal.Shutdown, r.Journal.Convergence)
	}
	planned := !slices.ContainsFunc(r.setup.Spec.Scenario, func(e event.Event) bool { return !e.Kind.Planned() })
	if lost := r.Trial.Packets.LostBy.DeadLink; planned && lost > 0 {
		return fmt.Sprintf("%d probes are lost on a dead link", lost)
	}
	return ""
}

// disagrees holds each outage between the time for which the journal drops packets and that for which it
// drops or loops them.
func disagrees(r *run) string {
	t := &r.Trial
	fault := outside(r, t.Packets.OutageMS, t.Packets.ResolutionMS, r.Journal.Dropping.Lasted, r.Journal.Longest.Lasted)
	if fault != "" {
		return "for the worst flow, " + fault
	}
	for i, spent := range r.Journal.Watched {
		drops := spent.Discarding + spent.Dropping
		seen := t.Watched[i]
		if fault := outside(r, seen.OutageMS, seen.ResolutionMS, drops, spent.Disrupted()); fault != "" {
			return "for a watched pair, " + fault
		}
	}
	return ""
}

func outside(r *run, outage, resolution experiments.Optional, drops, disrupted time.Duration) string {
	if !outage.Measured {
		return ""
	}
	asTime := func(ms experiments.Optional) time.Duration {
		return time.Duration(ms.Value * float64(time.Millisecond))
	}
	slack := asTime(resolution) + pathSlack(r)
	tooShort := asTime(outage) < drops-slack && !remarks(r, "no one flow met all")
	tooLong := asTime(outage) > disrupted+slack && !remarks(r, "lost in queues") && !remarks(r, "longer than the TTL")
	if tooShort || tooLong {
		return fmt.Sprintf("the outage is %v ms, and the journal drops for %v and disrupts for %v",
			outage.Value, drops, disrupted)
	}
	return ""
}

// pathSlack is what the path's delay and the dense flows' period can add or take, at each start and end of harm.
func pathSlack(r *run) time.Duration {
	_, edge := r.setup.DenseFlowsOf(r.Journal.Longest.Pair)
	for _, delay := range r.setup.Wiring.Delays {
		edge += delay + r.setup.Script.Emptying/2
	}
	return edge * time.Duration(2*len(r.setup.Spec.Scenario))
}

// remarks reads the words that a user would read.
func remarks(r *run, words string) bool {
	return slices.ContainsFunc(r.Trial.Remarks, func(remark string) bool { return strings.Contains(remark, words) })
}

// twin is a trial that must show the same harm as another.
type twin struct {
	change string
	worker *worker
	spec   trial.Spec
}

func twinsOf(w *worker, r *run) []twin {
	spec := r.setup.Spec
	spec.DrawnFor = spec.Scenario.String()
	// A worker's caches are all that other networks, or the number of cores, can change.
	alone := spec
	alone.ProbeRate = 0
	twins := []twin{{"running alone", &worker{simulator: sim.New()}, alone}}
	lossy := slices.ContainsFunc(spec.Scenario, func(e event.Event) bool { return e.Kind == event.LinkLossy })
	if !lossy && !cutHarms(r) {
		later := spec
		nothing := event.Event{Kind: event.LinkLossy, At: r.record.End, Arcs: []spf.ArcID{0}, Links: []int{0}}
		later.Scenario = append(slices.Clip(spec.Scenario), nothing)
		twins = append(twins, twin{"a later event that does nothing", w, later})
	}
	keepsLists := trial.Modes().Named(spec.Mode).Reads(timing.SRDelay)
	// Silent links are missed one after another, and a longer timer may join what were two events to the routers.
	first := spec.Scenario[0]
	oneEvent := len(spec.Scenario) == 1 && (!first.Kind.Silent() || len(first.Links) == 1)
	if keepsLists && oneEvent && r.Verdict.Outcome == guarantee.Kept {
		longer := spec
		longer.Timing = withLongerSRDelay(spec.Timing, r.setup.Slowest[timing.SRDelay]+time.Second)
		twins = append(twins, twin{"a longer sr_delay", w, longer})
	}
	return twins
}

func withLongerSRDelay(m *timing.Model, delay time.Duration) *timing.Model {
	longer := *m
	longer.All[timing.SRDelay] = timing.Fixed(delay)
	longer.Routers = maps.Clone(m.Routers)
	for r, own := range longer.Routers {
		own[timing.SRDelay] = timing.Fixed(delay)
		longer.Routers[r] = own
	}
	return &longer
}

type harm struct {
	loop, disruption float64
	pairs            experiments.PairTimes
	outage           experiments.Optional
}

// measuresPackets reports whether a trial's outage is fit to be compared.
func measuresPackets(r *run) bool {
	return r.Trial.Traffic.Overload == experiments.Overload{} && !remarks(r, "longer than any TTL")
}

func harmOf(r *run, packets bool) harm {
	h := harm{loop: r.Trial.LoopMS, disruption: r.Trial.DisruptionMS, pairs: r.Trial.PairMS}
	if packets {
		h.outage = r.Trial.Packets.OutageMS
	}
	return h
}
