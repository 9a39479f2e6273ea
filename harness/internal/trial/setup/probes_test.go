package setup

import (
	"slices"
	"testing"
	"time"

	"microloop/harness/internal/lab"
	"microloop/internal/spf"
	"microloop/topologies"
)

func pairOf(source, dest spf.Router) lab.Pair { return lab.Pair{Source: source, Dest: dest.Dest()} }

// portsOf returns the source ports of each pair's flows.
func portsOf(stream lab.Stream) map[lab.Pair][]uint16 {
	ports := map[lab.Pair][]uint16{}
	for _, flow := range stream.Flows {
		ports[flow.Pair()] = append(ports[flow.Pair()], flow.Port)
	}
	return ports
}

func TestAffectedPairsAndSomeBystandersShareTheBudget(t *testing.T) {
	spec := specOf(t, kite(), "link-fail A B")
	s := mustMake(t, spec)
	stream := s.Script.Probes.Streams[0]
	var affected []lab.Pair
	others := 0
	for _, flow := range stream.Flows {
		expect(t, "the pair counts", s.Counted(flow.Source, flow.Dest), true)
		expect(t, "the port is in range", flow.Port >= firstPort && flow.Port < firstDensePort, true)
		if slices.Contains(s.Affected[flow.Dest], flow.Source) {
			affected = append(affected, flow.Pair())
		} else {
			others++
		}
	}
	inOrder := []lab.Pair{pairOf(b, a), pairOf(c, a), pairOf(d, a), pairOf(a, b), pairOf(a, c), pairOf(a, d)}
	for _, pair := range inOrder {
		expect(t, "flows of an affected pair", len(portsOf(stream)[pair]), 1)
	}
	expect(t, "the flows are shuffled", !slices.Equal(affected, inOrder), true)
	expect(t, "bystanders", others, 8)
	expect(t, "streams", len(s.Script.Probes.Streams), 1)
	expect(t, "start", s.Script.Probes.Start, -s.Script.Quiet)
	expect(t, "period", stream.Period, 14*10*ms)
	spec.ProbeRate = 1_000_000
	expect(t, "the shortest period", mustMake(t, spec).Script.Probes.Streams[0].Period.Round(time.Microsecond), ms)
}

func TestATrialInWhichNoPairCountsHasNoStream(t *testing.T) {
	expect(t, "streams", mustMake(t, specOf(t, network("AB 1"), "link-fail A B")).Script.Probes.Streams, nil)
}

func TestAPairWhosePathsBranchGetsSeveralFlows(t *testing.T) {
	// The paths from D to A branch at C, at the end of the first scenario and at the start of the second.
	for events, topology := range map[string]*topologies.Topology{
		"metric A C 2": kite(),
		"metric A C 5": network("AB 1", "BC 1", "AC 2", "CD 1"),
	} {
		ports := portsOf(mustMake(t, specOf(t, topology, events)).Script.Probes.Streams[0])[pairOf(d, a)]
		slices.Sort(ports)
		if len(ports) < 2 || len(slices.Compact(slices.Clone(ports))) != len(ports) {
			t.Errorf("%s: the flows have the ports %v", events, ports)
		}
	}
}

func TestWatchedAndDensePairsGetStreamsOfTheirOwn(t *testing.T) {
	spec := specOf(t, kite(), "link-fail A B + C D")
	spec.Watch = []lab.Pair{pairOf(a, b), pairOf(a, d), pairOf(a, b)}
	s := mustMake(t, spec)
	s.ProbeDensely([]lab.Pair{pairOf(b, a), pairOf(a, b), pairOf(c, a)})
	flow := func(source, dest spf.Router) lab.Flow {
		return lab.Flow{Source: source, Dest: dest.Dest(), Port: firstDensePort}
	}
	streams := s.Script.Probes.Streams
	expect(t, "shared flows of the watched pair", portsOf(streams[0])[pairOf(a, b)], nil)
	expect(t, "streams", streams[1:], []lab.Stream{
		{Flows: []lab.Flow{flow(a, b)}, Period: ms, Watched: true},
		{Flows: []lab.Flow{flow(b, a), flow(c, a)}, Period: 20 * ms},
	})
}

func TestTheTTLAllowsForFourTimesTheLongestPath(t *testing.T) {
	for routers, want := range map[int]byte{3: 64, 21: 80, 70: 255} {
		expect(t, "TTL", mustMake(t, specOf(t, chain(routers), "metric A B 2")).Script.Probes.TTL, want)
	}
}

func TestTheDenseFlowsOfAPairCountUpFromTheFirstDensePort(t *testing.T) {
	spec := specOf(t, square(), "link-fail A B")
	spec.Watch = []lab.Pair{pairOf(a, c)}
	ports := portsOf(mustMake(t, spec).Script.Probes.Streams[1])[pairOf(a, c)]
	expect(t, "the first two ports", ports[:2], []uint16{firstDensePort, firstDensePort + 1})
}
