package simtest

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/experiments"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/trial"
	"microloop/topologies"
)

// steady has no range, so that every time can be worked out by hand. Each destination is one prefix.
const steady = "timing: {lsp: 2ms, spf: 20ms, per_prefix: 1ms, prefixes: 1, fib_order: same}"

// onLine returns a trial on A - B - C - D, with more keys of the topology.
func onLine(t *testing.T, keys, mode, events string, more ...string) experiments.Trial {
	t.Helper()
	network := "topology: {links: [{from: A, to: B, metric: 1, delay: 1ms}, {from: B, to: C, metric: 1, delay: 1ms}, " +
		"{from: C, to: D, metric: 1, delay: 1ms}], " + keys + "}"
	return labtest.Simulate(t, timed(t, append(more, network, steady, "modes: "+mode, scenarioLine(events))...)).Trial
}

func withAnycast(t *testing.T, mode, events string) trial.Spec {
	network := labtest.Topology(t, "abilene")
	dns := topologies.Destination{Name: "dns"}
	for _, origin := range []string{"HSTN", "STTL"} {
		dns.Origins = append(dns.Origins, topologies.Origin{Router: int(labtest.Router(t, network, origin))})
	}
	network.Destinations = []topologies.Destination{dns}
	return labtest.Spec(t, network, mode, events)
}

func TestAnAnycastPrefixLoopsWhereNoRoutersDestinationDoes(t *testing.T) {
	const event = "metric SNVA STTL 16777214 1295"
	looped := false
	for repeat := range 8 {
		spec := withAnycast(t, "plain", event)
		spec.Repeat = repeat
		for _, loop := range labtest.Simulate(t, spec).Trial.Loops {
			if loop.Destination == "dns" {
				looped = true
				assert.ElementsMatch(t, []string{"LOSA", "SNVA"}, loop.Routers)
				assert.True(t, loop.Predicted)
			}
		}
		for _, mode := range []string{"ofib", "increments", "sr"} {
			spec.Mode = mode
			got := labtest.Simulate(t, spec).Trial
			assert.Zero(t, got.DisruptionMS, mode)
			assert.Equal(t, "kept", got.Guarantee, mode)
		}
	}
	assert.True(t, looped)
}

func TestAnOriginThatFailsIsAnOrdinaryEvent(t *testing.T) {
	got := onLine(t, "destinations: [{name: dns, at: {A: 0, D: 0}}]", "plain", "router-fail A", "watch: [B dns]")
	// B detects after 20 ms, computes for 20 ms, and writes the routes to A and to dns.
	assert.Equal(t, 42.0, got.Watched[0].DisruptionMS)
	assert.InDelta(t, 42, got.Watched[0].OutageMS.Value, 1)
	assert.Equal(t, 1, got.AffectedPairs)
	assert.Equal(t, 6, got.CutOff.Pairs)
}

func TestAnOriginDeliversWhatPassesIt(t *testing.T) {
	got := onLine(t, "destinations: [{name: dns, at: {B: 9, D: 0}}]", "plain", "link-fail C D", "watch: [A dns, C dns]")
	assert.Zero(t, got.Watched[0].DisruptionMS)
	assert.Positive(t, got.Watched[1].DisruptionMS)
}

func TestNoModePromisesAnythingForAnOriginThatIsSwitchedOff(t *testing.T) {
	got := onLine(t, "destinations: [{name: dns, at: {A: 0, D: 0}}]", "ofib", "router-down A")
	assert.Positive(t, got.DisruptionMS)
	assert.Equal(t, "none", got.Guarantee)
	assert.Contains(t, remarksOf(got), "such as dns go or come at once")
}

func TestSafeGuardAndFIFRSayThatTheyLeaveOutSharedDestinations(t *testing.T) {
	spec := withAnycast(t, "safeguard", "link-fail SNVA STTL")
	assert.Contains(t, remarksOf(labtest.Simulate(t, spec).Trial), "safeguard protects only the routers' own")
	spec.Mode = "plain"
	spec.Protect = "fifr"
	assert.Contains(t, remarksOf(labtest.Simulate(t, spec).Trial), "fifr protects only the routers' own")
}

func TestTheSubnetOfALinkThatChangesIsLeftOut(t *testing.T) {
	spec := timed(t, `
topology:
  links:
    - {from: A, to: B, metric: 1, subnet: ab}
    - {from: B, to: C, metric: 1, subnet: bc}
    - {from: C, to: A, metric: 5}
  destinations: [{name: ab, at: {A: 1, B: 1}}, {name: bc, at: {B: 1, C: 1}}]
scenarios: [link-fail B C]
watch: [C ab, A bc]`)
	got := labtest.Simulate(t, spec).Trial
	assert.Positive(t, got.Watched[0].DisruptionMS)
	assert.False(t, got.Watched[1].Measured)
	assert.Contains(t, remarksOf(got), "such as bc, are left out")
}

func TestALinkThatFailsOneWayLosesOnlyThatWayUntilItIsNoticed(t *testing.T) {
	const ring = "topology: ring:routers=3,delay=1ms"
	spec := timed(t, ring, steady, "watch: [r1 r2, r2 r1]", scenarioLine("link-oneway r1 r2"))
	got := labtest.Simulate(t, spec).Trial
	// The last hello came up to a second before, and the hold time is three.
	assert.Greater(t, got.Watched[0].DisruptionMS, 2000.0)
	assert.Less(t, got.Watched[0].DisruptionMS, 3100.0)
	assert.InDelta(t, got.Watched[0].DisruptionMS, got.Watched[0].OutageMS.Value, 2)
	assert.Zero(t, got.Watched[1].DisruptionMS)
	assert.Equal(t, experiments.Optional{Measured: true}, got.Watched[1].OutageMS)
	assert.Equal(t, 2, got.UpdatedRouters)
}

func TestARouterThatDiesInSilenceIsMissedOnlyByItsHellos(t *testing.T) {
	for event, atLeast := range map[string]float64{"router-fail r2": 40, "router-silent r2": 2000} {
		spec := timed(t, "topology: ring:routers=5,delay=1ms", steady, "watch: [r1 r3]", scenarioLine(event))
		lost := labtest.Simulate(t, spec).Trial.Watched[0].DisruptionMS
		assert.Greater(t, lost, atLeast, event)
		assert.Less(t, lost, 1.6*atLeast, event)
	}
}

func TestAnOverloadThatStaysOnKeepsTheRouterAsADestination(t *testing.T) {
	// B still reaches all, and A is parted from C and D.
	got := onLine(t, "name: line", "plain", "router-overload B", "watch: [A B, D B, A C]")
	assert.Equal(t, 4, got.CutOff.Pairs)
	assert.True(t, got.Watched[0].Measured)
	assert.True(t, got.Watched[1].Measured)
	assert.False(t, got.Watched[2].Measured)
	assert.Zero(t, got.DisruptionMS)

	const overloadedB = "routers: {A: {}, B: {overloaded: true}, C: {}, D: {}}"
	got = onLine(t, overloadedB, "plain", "link-fail C D", "watch: [A B, A C]")
	assert.Equal(t, 4, got.CutOff.Pairs)
	assert.True(t, got.Watched[0].Measured)
	assert.False(t, got.Watched[1].Measured)
}

func TestIncrementsLeavesAnOverloadedRouterItsMetrics(t *testing.T) {
	got := labtest.Simulate(t, abilene(t, "increments", "router-overload KSCY; at 60s link-down KSCY IPLS")).Trial
	assert.Zero(t, got.DisruptionMS)
	assert.Len(t, got.Phases, 2)
}

func TestAMembersMetricToALANChangesAsOne(t *testing.T) {
	spec := timed(t, `
topology:
  links: [{from: A, to: B, metric: 1}, {from: A, to: C, metric: 20}, {from: A, to: D, metric: 40}]
  lans: [{name: pop, members: {B: 1, C: 1, D: 1}}]
modes: increments
scenarios: [metric B lan:pop 100]`)
	record := labtest.Record(t, labtest.Setup(t, spec))
	var metrics []int
	for _, note := range record.Routers[labtest.Router(t, spec.Topology, "B")].Notes {
		if note.Kind == "metric" {
			metrics = append(metrics, note.Value)
		}
	}
	// A turns away from B at 19 for C and at 20 for D, and B turns to A two later. Each step has both arcs.
	require.Equal(t, []int{20, 20, 21, 21, 100, 100}, metrics)
	assert.True(t, slices.ContainsFunc(labtest.Simulate(t, spec).Trial.Remarks, func(remark string) bool {
		return strings.HasPrefix(remark, "a LAN is wired as")
	}))
}

func TestAMemberThatWasOffReturnsWithItsLinkToADrainedOneDrained(t *testing.T) {
	spec := timed(t, `
topology:
  links: [{from: A, to: C, metric: 5}]
  lans: [{name: pop, members: {A: 1, B: 1, C: 1}}]
scenarios: ["router-fail B; link-down C lan:pop; at 3s router-up B"]
watch: [B C]`, steady)
	got := labtest.Simulate(t, spec).Trial
	assert.Zero(t, got.Phases[1].DisruptionMS)
	assert.Less(t, got.Packets.LastLossMS, 3100.0)
}

// The only way from S to E leads back onto the LAN, through M.
func TestARepairAvoidsTheWholeInterfaceToALAN(t *testing.T) {
	spec := timed(t, `
topology:
  links: [{from: S, to: M, metric: 50}]
  lans: [{name: pop, members: {S: 10, E: 10, M: 10}}]
scenarios: [link-fail S lan:pop]
protect: ti-lfa
watch: [S E, S M]`)
	for _, watched := range labtest.Simulate(t, spec).Trial.Watched {
		assert.Equal(t, 20.0, watched.DisruptionMS, watched.Destination)
	}
}

// A is cut off, and still sends its packets for B to D, in a tunnel to C that loops.
func TestALoopThatOnlyACutOffRoutersPacketsMeetBreaksNoPromise(t *testing.T) {
	got := labtest.Simulate(t, timed(t, `
topology:
  links:
    - {from: E, to: D, metric: 1}
    - {from: D, to: A, metric: 1}
    - {from: A, to: B, metric: 1}
    - {from: B, to: C, metric: 2}
    - {from: C, to: E, metric: 1}
    - {from: D, to: B, metric: 2}
modes: ofib-shortcut
protect: remote-lfa
scenarios: [link-oneway B A + D A + E C]
timing: {lsp: 2ms, spf: 20ms}
draws: {E: {order: C A}}
seed: 3159847815`)).Trial
	assert.True(t, slices.ContainsFunc(got.Loops, func(loop experiments.Loop) bool { return loop.Destination == "B" }))
	assert.NotEqual(t, "broken", got.Guarantee, got.GuaranteeReason)
}
