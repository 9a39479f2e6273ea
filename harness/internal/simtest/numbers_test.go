package simtest

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/experiments"
	"microloop/harness/internal/lab/sim"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/study/sweep"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/rehearsal"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/testenv"
	"microloop/internal/timing"
	"microloop/topologies"
)

// runAll runs some trials as one worker of a run does, sharing all that it can between them.
func runAll(t *testing.T, specs []trial.Spec) (trials []experiments.Trial) {
	t.Helper()
	var maker setup.Maker
	simulator := sim.New()
	for _, spec := range specs {
		s, err := maker.Make(spec)
		require.NoError(t, err)
		m, err := rehearsal.Simulate(t.Context(), simulator, s)
		require.NoError(t, err)
		require.Empty(t, m.Trial.Problems)
		trials = append(trials, m.Trial)
	}
	require.NotEmpty(t, trials)
	return trials
}

func specsOf(t *testing.T, e *experiments.Experiment, err error) []trial.Spec {
	t.Helper()
	require.NoError(t, err)
	all, err := sweep.Expand(e)
	require.NoError(t, err)
	return all.Specs
}

func runFile(t *testing.T, name string) []experiments.Trial {
	t.Helper()
	e, err := experiments.Load(filepath.Join("testdata", name), experiments.Options{})
	return runAll(t, specsOf(t, e, err))
}

func runLines(t *testing.T, lines ...string) []experiments.Trial {
	t.Helper()
	e, err := experiments.Parse("lines.yaml", []byte(strings.Join(lines, "\n")), experiments.Options{})
	return runAll(t, specsOf(t, e, err))
}

func remarksOf(t experiments.Trial) string { return strings.Join(t.Remarks, "\n") }

func TestNetworksOfOneRunShareNothing(t *testing.T) {
	t.Parallel()
	rest := "scenarios: each router-fail\nmodes: plain\nprotect: lfa\nprobe_rate: 200"
	together := runLines(t, "topology: [ofib-square, abilene]", rest)
	alone := slices.Concat(runLines(t, "topology: ofib-square", rest), runLines(t, "topology: abilene", rest))
	for i := range alone {
		alone[i].Index = i
	}
	assert.Equal(t, alone, together)
}

func TestASparseFlowThatMeetsTwoShortLossesIsNotTheWorst(t *testing.T) {
	t.Parallel()
	weights := testenv.Shared(t, "data", "rocketfuel/1755/weights.intra")
	data := filepath.Dir(filepath.Dir(filepath.Dir(weights)))
	inData := experiments.Options{Reading: topologies.Options{Dir: data}}
	e, err := experiments.Load("testdata/sparse-outage.json", inData)
	assert.Equal(t, 138.0, runAll(t, specsOf(t, e, err))[0].Packets.OutageMS.Value)
}

func TestTheFailureOfEachOfEightParallelLinksIsSeen(t *testing.T) {
	t.Parallel()
	trials := runFile(t, "eight-parallel.json")
	require.Len(t, trials, 8)
	for _, got := range trials {
		// The link's delay and the flows' period are 1 ms each.
		assert.InDelta(t, got.DisruptionMS, got.Packets.OutageMS.Value, 2, got.Scenario)
		watched := got.Watched[0]
		assert.Greater(t, watched.DisruptionMS, 280.0, got.Scenario)
		assert.InDelta(t, watched.DisruptionMS, watched.OutageMS.Value, 2, got.Scenario)
	}
}

func TestAWatchedPairLendsItsResolutionToNoOther(t *testing.T) {
	t.Parallel()
	link := "{from: A, to: B, metric: 1, delay: 1ms}"
	for _, got := range runLines(t,
		"topology: {links: ["+strings.Repeat(link+", ", 3)+link+"]}",
		"scenarios: each link-fail",
		"modes: plain",
		"protect: ecmp",
		"watch: [A B]",
		"probe_rate: 100",
		"timing: {detect: 0ms, routers: {B: {detect: 30ms}}}",
	) {
		assert.InDelta(t, 30, got.Packets.OutageMS.Value, got.Packets.ResolutionMS.Value, got.Scenario)
	}
}

func TestADrainedLinkIsCutOnlyWhenItsQueueIsEmpty(t *testing.T) {
	t.Parallel()
	for _, got := range runFile(t, "queue-cut.json") {
		assert.Zero(t, got.Packets.LostBy.DeadLink, "trial %d", got.Index)
	}
}

func TestAFailureThatIsNotYetDetectedEndsNoPhase(t *testing.T) {
	t.Parallel()
	var phases []int
	var guarantees []string
	for _, got := range runFile(t, "not-at-rest.yaml") {
		phases = append(phases, len(got.Phases))
		guarantees = append(guarantees, got.Guarantee)
	}
	assert.Equal(t, []int{1, 1, 1, 2, 2, 2}, phases)
	assert.Equal(t, []string{"none", "none", "kept", "kept", "kept", "kept"}, guarantees)
}

func TestSafeGuardSaysWhenItsHoldDownIsShorterThanFlooding(t *testing.T) {
	t.Parallel()
	const unmet = "only if hold_down outlasts flooding, which is not so here"
	trials := runFile(t, "safeguard-long-links.json")
	short := trials[0]
	assert.Contains(t, short.GuaranteeReason, unmet)
	assert.Contains(t, remarksOf(short), unmet)
	long := trials[1]
	assert.Equal(t, 20.0, long.DisruptionMS)
	assert.NotContains(t, long.GuaranteeReason, unmet)
	assert.Empty(t, long.Remarks)
}

func TestDerivedTimersAllowForNewsThatGoesTheLongWayRound(t *testing.T) {
	t.Parallel()
	e, err := experiments.Load("testdata/sr-long-link.json", experiments.Options{})
	specs := specsOf(t, e, err)
	for _, got := range runAll(t, specs) {
		assert.Zero(t, got.LoopMS)
		assert.Equal(t, "kept", got.Guarantee)
	}
	// News from A reaches D in 0.1 ms while their link lives, and in 801.1 ms once it is dead.
	const longWay = 801100 * time.Microsecond
	for _, config := range labtest.Setup(t, specs[0]).Script.Configs {
		for _, key := range []timing.Key{timing.SRDelay, timing.Step, timing.MaxFIB} {
			assert.Greater(t, config.Timing[key], longWay, timing.Names[key])
		}
	}
}

func TestATunnelPromisesNothingWhereAGroupCutsOffItsFarEnd(t *testing.T) {
	t.Parallel()
	trials := runFile(t, "tunnel-group.json")
	tunnel := trials[0]
	assert.Equal(t, "none", tunnel.Guarantee)
	assert.Contains(t, remarksOf(tunnel), "its tunnel leads to its far end, which the failure cuts off")
	tilfa := trials[1]
	assert.Equal(t, "kept", tilfa.Guarantee)
	assert.Equal(t, 20.0, tilfa.DisruptionMS)
	assert.Empty(t, tilfa.Remarks)
}

func TestAConstantDelayEndsNoAdjacency(t *testing.T) {
	t.Parallel()
	got := runLines(t,
		"topology: testdata/long-delay.txt",
		"scenarios: link-fail A B",
		"modes: plain",
		"timing: {hello: 300ms}",
	)[0]
	assert.Equal(t, 378.646, got.ConvergenceMS)
	assert.Empty(t, got.Remarks)
}

func TestPathsThatAreLongerThanAnyTTLGetARemark(t *testing.T) {
	t.Parallel()
	got := runLines(t,
		"topology: ring:routers=260",
		"scenarios: link-down r1 r2",
		"modes: ofib",
		"watch: [r1 r2]",
		"probe_rate: 10",
		"timing: {spf: 0ms, fib: 0ms, per_prefix: 0ms, lsp: 0ms, completion: 0ms}",
	)[0]
	assert.Zero(t, got.LoopMS)
	assert.Positive(t, got.Packets.LostBy.TTL)
	assert.Contains(t, remarksOf(got), "259 hops, which is longer than any TTL")
}

func TestAbandoningEndsOverLinksThatAreSlowerThanItsTimers(t *testing.T) {
	t.Parallel()
	got := runLines(t,
		"topology:",
		"  links:",
		"    - {from: A, to: B, metric: 17, delay: 3.1s}",
		"    - {from: A, to: B, metric: 8, delay: 112ms}",
		"    - {from: A, to: B, metric: 17, delay: 3.9s}",
		"scenarios: link-fail A B nth:2",
		"modes: ofib",
		"abandon: messages",
		"probe_rate: 0",
	)[0]
	assert.Equal(t, "A: an unprotected link failed", got.Fallback)
}

func TestGuaranteesStateTheLimitsThatASearchHasFound(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		mode, events string
		links        []string
		unmet        string
	}{
		{
			mode:   "ofib",
			events: "link-fail I D + A I + C I; at 2s link-up A I + C I",
			links:  []string{"A I 1", "C I 1", "I D 1", "C A 2"},
			unmet:  "only if separate parts of the network do not meet again",
		},
		{
			mode:   "increments-together",
			events: "router-down C",
			links:  []string{"C F 1", "I A 1", "A C 1", "I F 16777214"},
			unmet:  "no step needs a metric above the highest",
		},
		{
			mode:   "increments",
			events: "link-fail B D; at 7s link-up B D",
			links:  []string{"C B 1", "B D 1", "D H 1", "C H 16777214"},
			unmet:  "no step needs a metric above the highest",
		},
		{
			mode:   "ofib",
			events: "link-fail A C",
			links:  []string{"A B 1", "B C 1", "A C 5"},
			unmet:  "only if the event affects destinations that the repair covers",
		},
	} {
		got := labtest.Simulate(t, labtest.Spec(t, links(t, c.links...), c.mode, c.events)).Trial
		assert.Equal(t, "none", got.Guarantee, c.events)
		assert.Contains(t, got.GuaranteeReason, c.unmet)
	}
}

func TestABrokenGuaranteeNamesTheTimerThatOthersAreDerivedFrom(t *testing.T) {
	t.Parallel()
	for _, got := range runLines(t,
		"topology: abilene",
		"scenarios: link-down IPLS KSCY",
		"modes: [ofib-timers, sr, local-delay, plsn]",
		"timing: {max_fib: 1ms}",
		"probe_rate: 0",
	) {
		assert.Contains(t, got.GuaranteeReason, "the experiment sets max_fib", got.Mode)
	}
}

func TestQueuesThatGoOnDroppingOnlyProbesAreAnOverload(t *testing.T) {
	t.Parallel()
	trials := runFile(t, "probes-overflow.yaml")
	longest := trials[len(trials)-1]
	assert.Zero(t, longest.Traffic.QueueDrops)
	assert.Equal(t, 0.8, longest.Traffic.Overload.Load)
	assert.Contains(t, remarksOf(longest), "queues go on dropping probes")
}

func TestWhatReturnsOverASlowLinkIsWaitedFor(t *testing.T) {
	t.Parallel()
	for _, got := range runLines(t,
		"topology:",
		"  links:",
		"    - {from: A, to: B, metric: 2, delay: 1ms}",
		"    - {from: A, to: C, metric: 1, delay: 4s}",
		"    - {from: B, to: C, metric: 1, delay: 1ms}",
		"scenarios: [link-fail A C; at 2s link-up A C, router-fail C; at 4s router-up C]",
		"modes: [increments, increments-together]",
		"timing: {prefixes: 12, spf: 0ms, lsp: 0ms}",
		"probe_rate: 0",
	) {
		assert.Zero(t, got.Phases[1].LoopMS, got.Scenario)
		assert.Equal(t, "kept", got.Guarantee, got.Scenario)
	}
}

func TestQueuesThatOverflowAtRestBeforeALaterEventAreAnOverload(t *testing.T) {
	t.Parallel()
	got := runLines(t,
		"topology: ofib-square",
		"scenarios: link-fail X Y; at 5s link-lossy S R 0%",
		"probe_rate: 1000",
		"traffic: {capacity: 1Mbps, buffer: 17ms, demands: [X Y 400kbps, S R 400kbps]}",
	)[0]
	assert.Equal(t, 0.8, got.Traffic.Overload.Load)
}

func TestNothingIsCutBeforeASilentLinkIsFoundAgain(t *testing.T) {
	t.Parallel()
	spec := labtest.Spec(t, links(t, "L G 1", "B L 1"), "ofib-timers",
		"link-silent L G", "at 900ms router-down B", "at 4s link-up L G")
	spec.ProbeRate = 0
	// The seed sets the phase of the hellos.
	for spec.Seed = range uint64(5) {
		found := labtest.Simulate(t, spec).Journal
		assert.Greater(t, found.Convergence, 4*time.Second)
		assert.Greater(t, found.Shutdown, found.Convergence)
	}
}
