package setup

import (
	"math/rand/v2"
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/internal/spf"
)

const (
	// ecmpFlows is how many flows a pair gets if its paths branch.
	ecmpFlows = 4
	// bystanders is how many unaffected pairs are probed as a control.
	bystanders = 8
	// fastestFlow keeps a trial with few flows from spending its whole budget on them.
	fastestFlow = time.Millisecond

	// A pair's flows have consecutive UDP source ports. The first is one of portChoices from firstPort on,
	// or firstDensePort where the pair is probed densely.
	firstPort      = 49152
	portChoices    = 1 << 13
	firstDensePort = 60000
)

// chooseProbes spreads the budget over the affected pairs and some bystanders. Watched pairs get a stream of their own.
func (s *Setup) chooseProbes() {
	s.Script.Probes = lab.Probes{
		Start:   -s.Script.Quiet,
		TTL:     s.chooseTTL(),
		Traffic: s.Spec.Traffic,
		Seed:    s.Script.Seed,
	}
	if s.Spec.ProbeRate == 0 {
		return
	}
	random := rand.New(rand.NewPCG(s.Script.Seed, 1))
	flows := s.affectedFlows(random)
	flows = append(flows, s.bystanderFlows(random)...)
	random.Shuffle(len(flows), func(i, j int) { flows[i], flows[j] = flows[j], flows[i] })
	flows = slices.DeleteFunc(flows, func(f lab.Flow) bool { return s.watches(f.Pair()) })
	if count := time.Duration(len(flows)); count > 0 {
		budgeted := time.Second / time.Duration(s.Spec.ProbeRate)
		betweenProbes := max(budgeted, fastestFlow/count, time.Nanosecond)
		s.addStream(flows, count*betweenProbes)
	}
	s.addStream(s.denseFlows(s.Spec.Watch), fastestFlow)
}

func (s *Setup) affectedFlows(random *rand.Rand) (flows []lab.Flow) {
	firstAndLast := []*Table{s.Start(), s.Final()}
	for dest, sources := range spf.ByDest(s.Affected) {
		for _, source := range sources {
			pair := lab.Pair{Source: source, Dest: dest}
			flows = appendFlows(flows, pair, drawPort(random), s.flowCount(pair, firstAndLast))
		}
	}
	return flows
}

// bystanderFlows draws pairs that the scenario leaves alone. It gives up in the end, since there may be none.
func (s *Setup) bystanderFlows(random *rand.Rand) (flows []lab.Flow) {
	for range 100 * bystanders {
		source := spf.Router(random.IntN(s.Wiring.Routers()))
		dest := spf.Dest(random.IntN(s.Wiring.Dests()))
		if !s.Counted(source, dest) || slices.Contains(s.Affected[dest], source) {
			continue
		}
		flows = appendFlows(flows, lab.Pair{Source: source, Dest: dest}, drawPort(random), 1)
		if len(flows) == bystanders {
			break
		}
	}
	return flows
}

// ProbeDensely gives some pairs flows of their own: as fast as a watched pair's, within a second budget.
func (s *Setup) ProbeDensely(pairs []lab.Pair) {
	flows := s.denseFlows(slices.DeleteFunc(slices.Clone(pairs), s.watches))
	budgeted := time.Duration(len(flows)) * time.Second / time.Duration(s.Spec.ProbeRate)
	s.addStream(flows, max(fastestFlow, budgeted))
}

// DenseFlowsOf returns the flows that a pair has of its own, and their period. There may be none.
func (s *Setup) DenseFlowsOf(pair lab.Pair) (flows []lab.Flow, period time.Duration) {
	for _, stream := range s.Script.Probes.Streams {
		for _, f := range stream.Flows {
			if f.Pair() == pair && f.Port >= firstDensePort {
				flows = append(flows, f)
				period = stream.Period
			}
		}
	}
	return flows, period
}

func (s *Setup) denseFlows(pairs []lab.Pair) (flows []lab.Flow) {
	for i, pair := range pairs {
		repeated := slices.Contains(pairs[:i], pair)
		if !repeated && s.Counted(pair.Source, pair.Dest) {
			flows = appendFlows(flows, pair, firstDensePort, s.flowCount(pair, s.Tables))
		}
	}
	return flows
}

// flowCount returns how many flows a pair needs for its paths in some tables.
func (s *Setup) flowCount(pair lab.Pair, tables []*Table) int {
	for _, table := range tables {
		if table.branches(pair.Source, pair.Dest) {
			return ecmpFlows
		}
	}
	return 1
}

func (s *Setup) watches(pair lab.Pair) bool { return slices.Contains(s.Spec.Watch, pair) }

func (s *Setup) addStream(flows []lab.Flow, period time.Duration) {
	if len(flows) > 0 {
		s.Script.Probes.Streams = append(s.Script.Probes.Streams, lab.Stream{
			Flows:   flows,
			Period:  period,
			Watched: s.watches(flows[0].Pair()),
		})
	}
}

func drawPort(random *rand.Rand) int { return firstPort + random.IntN(portChoices) }

// appendFlows adds some flows of one pair, from a source port upward.
func appendFlows(flows []lab.Flow, pair lab.Pair, port, count int) []lab.Flow {
	for i := range count {
		flows = append(flows, lab.Flow{Source: pair.Source, Dest: pair.Dest, Port: uint16(port + i)})
	}
	return flows
}

// SlowestPath returns the delay of a pair's slowest path before, between or after the events.
func (s *Setup) SlowestPath(pair lab.Pair) (slowest time.Duration) {
	for _, table := range s.Tables {
		slowest = max(slowest, table.Slowest(pair))
	}
	return slowest
}

// LongJourney returns a time that hardly any packet takes unless it loops.
func (s *Setup) LongJourney() time.Duration {
	var everyArc time.Duration
	for _, delay := range s.Wiring.Delays {
		everyArc += 2 * delay
	}
	const detour = 2
	return s.Script.Quiet + min(everyArc, detour*time.Duration(s.longestPath)*s.longestDelay())
}
