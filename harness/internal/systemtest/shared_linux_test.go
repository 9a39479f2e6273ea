package systemtest

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"microloop/experiments"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/runtimes"
	"microloop/internal/testenv"
	"microloop/router"
)

// campus has a LAN, a link's subnet, and anycast with an origin whose own path leads on. No two paths cost the same.
const campus = `
topology:
  name: campus
  links:
    - {from: A, to: B, metric: 2, delay: 1ms}
    - {from: C, to: D, metric: 4, delay: 2ms, subnet: c-d}
    - {from: D, to: E, metric: 8, delay: 1ms}
    - {from: E, to: A, metric: 128, reverse_metric: 256, delay: 1ms}
  lans:
    - {name: pop, members: {B: 16, C: 32, F: 64}, delay: 1ms}
  destinations:
    - {name: dns, at: {C: 1, E: 0}}
    - {name: backup, at: {B: 500, D: 0}}
    - {name: c-d, at: {C: 5, D: 4}}
timing: {spf: 5ms..40ms, prefixes: 60, hold_down: 60ms, hello: 300ms}
watch: [A dns]
`

var onCampus = []string{
	"link-down B lan:pop", "link-oneway A B", "router-silent C", "router-overload C",
	"link-fail C lan:pop", "metric B lan:pop 300", "link-up B lan:pop", "router-fail E", "router-down C", "router-up C",
	"link-oneway C lan:pop", "link-fail C D", "link-fail lan:pop; at 1s link-up lan:pop",
	"link-oneway A B; at 2s link-up A B", "router-silent C; at 2s router-up C",
	"link-oneway A B; at 100ms router-fail B",
}

func TestTheKernelEqualsSimWithDestinationsAndLANs(t *testing.T) {
	t.Parallel()
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		scenarios := onCampus[:4]
		protect := "ti-lfa"
		if testenv.Long() {
			scenarios = onCampus
		}
		if isExhaustive(runtime) {
			protect = "none,lfa,remote-lfa,ti-lfa,tunnel,fifr"
		}
		file := kiteExperiment(t, campus, router.Modes(), scenarios)
		for _, got := range requireEqualToSim(t, runtime, whole, file, "--probe-rate", "300", "--protect", protect) {
			assert.True(t, got.Watched[0].Measured, got.Scenario)
			assert.NotEqual(t, "broken", got.Guarantee, got.GuaranteeReason)
		}
	})
}

// Under this mode C is cut off at a whole millisecond, when the watched pair's probes arrive at routers.
func TestAProbeThatArrivesAsADrainedRouterIsCutFaresAsInSim(t *testing.T) {
	t.Parallel()
	require(t, runtimes.Netns)
	file := kiteExperiment(t, campus, []string{"ofib-timers"}, []string{"router-down C"})
	got := requireEqualToSim(t, runtimes.Netns, whole, file, "--probe-rate", "300")[0]
	assert.Equal(t, 57, got.Packets.LostBy.DeadLink)
}

// settledBy leaves out the links that stay failed in one direction, if the driver's daemon keeps using those.
func settledBy(driver string) []string {
	return slices.DeleteFunc(slices.Clone(onCampus), func(scenario string) bool {
		return driver == "frr-isis" && strings.HasPrefix(scenario, "link-oneway") && !strings.Contains(scenario, ";")
	})
}

func TestISISDKeepsSendingOverALinkThatHasFailedInThatDirection(t *testing.T) {
	testenv.Nightly(t)
	requireFRR(t, runtimes.Netns)
	got := newRun(t, onTriangle(t, "--mode", "frr-isis", "--event", "link-oneway A B")...).finish(3).trials()[0]
	assert.Contains(t, got.Problems[0], `at router "A", 2 of 2 routes are wrong: that toward "B" leads to "B"`)
}

// A trial is valid only if every kernel has the right routes, and those follow from the origins' costs.
func TestDaemonsAdvertiseDestinations(t *testing.T) {
	t.Parallel()
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		forEachBuiltinDriver(t, func(t *testing.T, driver string) {
			scenarios := []string{"router-fail C"}
			if isExhaustive(runtime) {
				scenarios = settledBy(driver)
			}
			file := kiteExperiment(t, campus, []string{driver}, scenarios)
			for _, got := range validTrials(t, file, "--runtime", runtime, "--probe-rate", "100") {
				if got.Scenario == "router-fail C" {
					assert.Positive(t, got.Watched[0].DisruptionMS)
					assert.Positive(t, got.Watched[0].OutageMS.Value)
				}
			}
		})
	})
}

// As it starts, a daemon looks for sockets in the container's files, which may be on FUSE.
func TestADaemonThatStartsInATrialTakesNoRealTime(t *testing.T) {
	testenv.Nightly(t)
	requireFRR(t, runtimes.Docker)
	file := kiteExperiment(t, campus, []string{"frr-isis"}, []string{"router-silent C; at 2s router-up C"})
	validTrials(t, file, "--runtime", runtimes.Docker, "--probe-rate", "100", "--repeat", "10")
}

func TestDaemonsStepAnInterfaceToALAN(t *testing.T) {
	testenv.Nightly(t)
	forEachBuiltinDriver(t, func(t *testing.T, driver string) {
		scenarios := []string{"metric B lan:pop 300", "router-overload D", "link-down B lan:pop"}
		file := kiteExperiment(t, campus, []string{driver + "-increments"}, scenarios)
		for _, got := range validTrials(t, file, "--runtime", runtimes.Netns, "--probe-rate", "100") {
			if got.Fallback == "" {
				assert.Zero(t, got.DisruptionMS, got.Scenario)
				assert.Equal(t, experiments.LostBy{}, got.Packets.LostBy, got.Scenario)
			}
			assert.Equal(t, strings.HasPrefix(got.Scenario, "link-down"), got.Fallback != "", got.Fallback)
		}
	})
}

func TestOurSpeakerAndFRRAgreeOnTheCostsOfDestinations(t *testing.T) {
	testenv.Nightly(t)
	requireFRR(t, runtimes.Netns)
	for _, daemons := range []string{"C,D", "A,B,E"} {
		file := kiteExperiment(t, campus, []string{"plain"}, settledBy("frr-isis")[:3])
		validTrials(t, file, "--runtime", runtimes.Netns, "--mix", "frr-isis="+daemons, "--probe-rate", "100")
	}
}

// throughStub is a ring that only an overloaded router closes.
const throughStub = `
protocol: ospf
routers: {A: {}, B: {}, C: {}, X: {overloaded: true}}
links:
  - {from: A, to: B, metric: 1, delay: 1ms}
  - {from: B, to: X, metric: 1, delay: 1ms}
  - {from: X, to: C, metric: 1, delay: 1ms}
  - {from: C, to: A, metric: 1, delay: 1ms}
`

func TestPairsThatOnlyAnOverloadedRouterOfOSPFJoinsStillCount(t *testing.T) {
	t.Parallel()
	requireDaemon(t, runtimes.Netns, "bird-ospf")
	network := experimentFile(t, throughStub)
	got := validTrials(t, "--topology", network, "--runtime", runtimes.Netns, "--mode", "bird-ospf",
		"--event", "link-fail A B", "--probe-rate", "50")[0]
	assert.Zero(t, got.CutOff.Pairs)
	assert.Positive(t, got.DisruptionMS)
	loops := stdoutOf(t, labtest.Command(t), "analyze", network, "--event", "link-fail A B", "--format", "csv")
	assert.Contains(t, loops, "link-fail A B,B,A C,A C")
}
