// Package setup works out, from the topology alone, what a trial will do and where it must end.
package setup

import (
	"cmp"
	"hash/fnv"
	"slices"
	"sync"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/demand"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/mix"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/topologies"
)

// Setup is a trial's script, with the routes against which its outcome is judged.
type Setup struct {
	Spec   trial.Spec
	Wiring *lab.Wiring
	Script lab.Script
	// States has the network at the start, and after each event.
	States []scenario.State
	// Tables has the right routes at the start, between events, and at the end.
	Tables []*Table
	// BeforePhases has, in a trial with daemons, the right routes before each of the script's phases.
	BeforePhases []*Table
	// Affected has, by destination, the counted sources whose paths the scenario changes.
	Affected [][]spf.Router
	// Remarks state limits of the trial.
	Remarks []string
	// Remedy says what helps a late trial, where a higher time scale does not.
	Remedy string
	// Fallbacks says for each event why the mode cannot be followed, where no router would say so.
	Fallbacks []string
	// Parts has, for each of Tables, the routers that links join.
	Parts []Parts
	// Uneven are the densely probed pairs whose flows may all escape a part of the pair's drops.
	Uneven []lab.Pair
	// Overload is nil unless the final routes ask more of a link than it can carry.
	Overload *demand.Overload
	// Slowest has for each timing key the highest value that any router has.
	Slowest timing.Values
	// DrainedInUse marks the States in which a drained link is a shortest way, although there is another.
	DrainedInUse []bool

	// basis is what the trial shares with others.
	basis
}

// Start returns the right routes before the first event.
func (s *Setup) Start() *Table { return s.Tables[0] }

// Final returns the right routes at the end.
func (s *Setup) Final() *Table { return s.Tables[len(s.Tables)-1] }

// Counted reports whether a source is connected to a destination both before and after the scenario.
func (s *Setup) Counted(source spf.Router, dest spf.Dest) bool {
	return s.Parts[0].Join(source, dest) && s.Parts[len(s.Parts)-1].Join(source, dest)
}

// Maker makes the setups of trials, and keeps what those on one network share. It is safe for concurrent use.
type Maker struct {
	mutex  sync.Mutex
	latest basis
}

// basis is what trials share. It never changes once it is made.
type basis struct {
	topology *topologies.Topology
	wiring   *lab.Wiring
	intact   *Table
	// longestPath is the most hops on a shortest path of the intact network.
	longestPath int

	// timing is the model from which the fields below follow.
	timing *timing.Model
	// prefixes has an entry for each destination, and worstConvergence one for each router.
	prefixes         []int
	worstConvergence []time.Duration
	flooding         *trial.Flooding
	// anyDetour is the longest that news can take beyond the usual after any one link's failure.
	anyDetour func() time.Duration
}

// Wire returns the wiring of a topology.
func Wire(t *topologies.Topology) *lab.Wiring {
	w := lab.NewWiring(len(t.Routers))
	for _, l := range t.Links {
		w.Connect(spf.Router(l.From), spf.Router(l.To), l.Delay)
	}
	for _, origins := range scenario.Shared(t) {
		w.Share(origins)
	}
	return w
}

// turnTo works out again whatever the trial does not share with the one before.
func (m *Maker) turnTo(spec trial.Spec) basis {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	b := &m.latest
	if b.topology != spec.Topology {
		*b = basis{topology: spec.Topology, wiring: Wire(spec.Topology)}
		b.intact = intactTable(b.wiring, scenario.Intact(b.topology).Graph())
		b.longestPath = b.intact.longestPath()
	}
	if b.timing != spec.Timing {
		b.timing = spec.Timing
		b.prefixes = trial.PrefixCounts(*b.timing, b.topology)
		b.flooding = trial.NewFlooding(*b.timing, b.topology)
		b.worstConvergence = b.flooding.WorstConvergence()
		b.anyDetour = anyDetourIn(b.topology, b.flooding)
	}
	return *b
}

// Make returns the setup of a trial.
func (m *Maker) Make(spec trial.Spec) (*Setup, error) {
	b := m.turnTo(spec)
	s := &Setup{Spec: spec, Wiring: b.wiring, States: spec.States(), basis: b}
	s.Script.Seed = seedOf(spec)
	s.Script.Cold = spec.ColdStart
	s.tabulate()
	s.findAffected()
	if err := s.configure(); err != nil {
		return nil, err
	}
	s.writeScript()
	s.findFallbacks()
	s.remark()
	if spec.Traffic != nil {
		s.Overload = demand.FindOverload(s.Final().graph, spec.Traffic)
	}
	s.chooseProbes()
	return s, nil
}

// seedOf leaves out mode, runtime and variant, so that trials which differ only in those are paired.
func seedOf(spec trial.Spec) uint64 {
	text := fnv.New64a()
	text.Write([]byte(cmp.Or(spec.DrawnFor, spec.Scenario.String())))
	seed := mix.In(0, spec.Seed)
	// The routers of a lab that stays up draw only once.
	if spec.Open {
		return seed
	}
	seed = mix.In(seed, text.Sum64())
	return mix.In(seed, uint64(spec.Repeat))
}

// tabulate works out the right routes of each state. The last is that after the shutdown of what was drained.
func (s *Setup) tabulate() {
	subnets := s.changingSubnets()
	for i, state := range s.States {
		state = s.withoutDeafLinks(state, i)
		shut := state.Shut()
		if i == len(s.States)-1 && !s.Spec.Open {
			state = shut
		}
		s.Parts = append(s.Parts, partsOf(s.asAdvertised(shut).Graph().Ignoring(subnets...)))
		s.Tables = append(s.Tables, s.intact.changed(s.asAdvertised(state).Graph()))
	}
	s.Script.StartDigests = s.Start().Digests
	s.Script.FinalDigests = s.Final().Digests
}

// withoutDeafLinks returns a state with the links failed that the first few events leave deaf.
func (s *Setup) withoutDeafLinks(state scenario.State, events int) scenario.State {
	state.Failed = slices.Clone(state.Failed)
	for _, k := range deafLinks(slices.Concat(s.Spec.Earlier, s.Spec.Scenario[:events])) {
		state.Failed[k] = true
	}
	return state
}

// deafLinks returns the links that end up losing every control message, so that their adjacency dies.
func deafLinks(events scenario.Scenario) []int {
	var deaf []int
	for _, e := range events {
		if e.Kind == event.LinkLossy {
			deaf = slices.DeleteFunc(deaf, func(k int) bool { return slices.Contains(e.Links, k) })
			if e.Deafens() {
				deaf = append(deaf, e.Links...)
			}
		}
	}
	return deaf
}
