package systemtest

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"microloop/experiments"
	"microloop/harness/internal/runtimes"
	"microloop/internal/linux"
	"microloop/internal/testenv"
	"microloop/router"
)

// withoutPackets keeps the fields that come from the journal. With ECMP the kernel and the simulator
// hash a flow differently.
func withoutPackets(trial experiments.Trial) experiments.Trial {
	trial.Packets = experiments.Packets{Sent: trial.Packets.Sent}
	// Where a branch is harmed, a kernel is sent more flows than the simulator, whose hash is known.
	if trial.DisruptionMS > 0 {
		trial.Packets.Sent = 0
	}
	trial.ProbeLoops = nil
	trial.AddedDelayMS = 0
	trial.PeakLoad = experiments.PeakLoad{}
	return trial
}

func whole(trial experiments.Trial) experiments.Trial { return trial }

// requireEqualToSim runs an experiment on the stepped clock, and compares a part of each trial.
func requireEqualToSim(
	t *testing.T, runtime string, part func(experiments.Trial) experiments.Trial, args ...string,
) []experiments.Trial {
	t.Helper()
	args = append(args, "--captures", "none")
	simulated := validTrials(t, on(runtimes.Sim, args)...)
	emulated := validTrials(t, on(runtime, args)...)
	for i, got := range emulated {
		want := simulated[i]
		want.Runtime = runtime
		if got.Packets.Delivered == 0 || !reflect.DeepEqual(part(got), part(want)) {
			t.Errorf("%s under %s\nreal: %+v\n sim: %+v", want.Scenario, want.Mode, got, want)
		}
	}
	return emulated
}

func TestEveryModeAndKindOfEventOnTheKernelEqualsSim(t *testing.T) {
	t.Parallel()
	onBothRuntimes(t, func(t *testing.T, runtime string) {
		// Between them the two runtimes cover both networks, and in the long form each does.
		if testenv.Long() || runtime == runtimes.Docker {
			scenarios := everyKind[:4]
			if testenv.Long() {
				scenarios = everyKind
			}
			file := kiteExperiment(t, kite, router.Modes(), scenarios)
			requireEqualToSim(t, runtime, withoutPackets, file, "--probe-rate", "500")
		}
		if testenv.Long() || runtime == runtimes.Netns {
			file := kiteExperiment(t, loneKite, router.Modes(), everyKind)
			requireEqualToSim(t, runtime, whole, file, "--probe-rate", "500", "--protect", "tunnel")
		}
	})
}

func TestBusyProcessorsChangeNoResult(t *testing.T) {
	testenv.Nightly(t)
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		occupyProcessors(t, 12)
		file := kiteExperiment(t, loneKite, router.Modes(), everyKind)
		requireEqualToSim(t, runtime, whole, file, "--probe-rate", "500")
	})
}

func TestTwoRunsWithOneSeedAreTheSameEvenWithECMP(t *testing.T) {
	t.Parallel()
	require(t, runtimes.Netns)
	if !linux.HasSysctl("net.ipv4.fib_multipath_hash_seed") {
		t.Skip("this kernel draws its own seed for ECMP")
	}
	file := kiteExperiment(t, kite, []string{"plain", "lisf-unin"}, everyKind[:4])
	args := on(runtimes.Netns, []string{file, "--protect", "tunnel"})
	first := validTrials(t, args...)
	second := validTrials(t, args...)
	if !reflect.DeepEqual(first, second) {
		t.Errorf("first:  %+v\nsecond: %+v", first, second)
	}
}

func TestLinksWithoutDelayAndEqualTimersKeepTheKernelEqualToSim(t *testing.T) {
	t.Parallel()
	require(t, runtimes.Netns)
	for _, delay := range []string{"0ms", "1ms"} {
		requireEqualToSim(t, runtimes.Netns, withoutPackets,
			"--topology", "ring:routers=6,delay="+delay, "--mode", "plain,ofib", "--probe-rate", "1000",
			"--timing", "lsp=1ms", "--timing", "spf=10ms", "--timing", "prefixes=60",
			"--event", "link-down r1 r2", "--event", "router-fail r1")
	}
}

func TestAColdStartFloodsItsWayToTheSameTrials(t *testing.T) {
	t.Parallel()
	require(t, runtimes.Netns)
	file := kiteExperiment(t, loneKite, []string{"plain", "ofib", "lisf-unin"}, everyKind)
	requireEqualToSim(t, runtimes.Netns, whole, file, "--start", "cold", "--probe-rate", "500")
}

// isGuaranteed reports whether a trial's mode promises it no loss, however the routers are timed.
func isGuaranteed(trial experiments.Trial) bool {
	ordered := strings.HasPrefix(trial.Mode, "increments") || strings.HasPrefix(trial.Mode, "ofib")
	planned := !strings.Contains(trial.Scenario, "fail")
	return ordered && planned && trial.Fallback == ""
}

// requireClocksAgree checks, on the wall clock, the outcomes that do not hang on a race between routers.
func requireClocksAgree(t *testing.T, runtime string, args ...string) {
	stepped := validTrials(t, on(runtime, args)...)
	for i, wall := range validTrials(t, append(on(runtime, args), "--clock", "wall")...) {
		exact := stepped[i]
		ran := wall.Clock == "wall" && exact.Clock == "stepped" && wall.Packets.Delivered > 0 && wall.FIBWrites > 0
		samePlan := wall.MetricSteps == exact.MetricSteps && wall.AffectedPairs == exact.AffectedPairs
		sameOrder := wall.Fallback == "" && wall.MaxRank == exact.MaxRank
		lossless := wall.DisruptionMS == 0 && wall.Packets.Lost == 0
		keptPromise := !isGuaranteed(exact) || sameOrder && lossless
		if !ran || !samePlan || !keptPromise {
			t.Errorf("%s under %s\n   wall: %+v\nstepped: %+v", exact.Scenario, exact.Mode, wall, exact)
		}
	}
}

func TestTheWallClockAgreesWithTheSteppedOne(t *testing.T) {
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		switch {
		case testenv.Soak():
			requireClocksAgree(t, runtime, kiteExperiment(t, kite, router.Modes(), everyKind))
		case testenv.Long() && runtime == runtimes.Netns:
			requireClocksAgree(t, runtime, kiteExperiment(t, kite, router.Modes(), everyKind[:3]))
		case testenv.Long():
			requireClocksAgree(t, runtime, kiteExperiment(t, kite, []string{"plain", "ofib"}, everyKind))
		}
		file := kiteExperiment(t, kite, []string{"ofib", "lisf-pipo"}, everyKind[:1])
		requireClocksAgree(t, runtime, file, "--protect", "tunnel", "--start", "cold")
	})
}

// A valid trial on the wall clock is late by no more than it says, so its times have a bound.
func TestTheWallClockGivesTheSteppedTimesWithinItsLateness(t *testing.T) {
	testenv.Nightly(t)
	require(t, runtimes.Netns)
	args := []string{"--event", "each link-down", "--mode", "plain,lisf-pipo", "--probe-rate", "1000"}
	args = on(runtimes.Netns, args)
	stepped := validTrials(t, args...)
	for i, wall := range validTrials(t, append(args, "--clock", "wall")...) {
		// News crosses at most ten routers and wires.
		bound := 11 * (wall.Lateness.WireMaxMS + wall.Lateness.TimerMaxMS + 0.1)
		if math.Abs(wall.ConvergenceMS-stepped[i].ConvergenceMS) > bound || wall.FIBWrites != stepped[i].FIBWrites {
			t.Errorf("%s under %s\n   wall: %+v\nstepped: %+v", wall.Scenario, wall.Mode, wall, stepped[i])
		}
	}
}
