package systemtest

import (
	"strings"
	"testing"

	"microloop/harness/internal/runtimes"
)

const kernelFIB = "router/internal/kernel/fib_linux.go"

var wrongWrites = []plant{
	{kernelFIB, "(k *Router) nextHops", `
		if (planted.Is("first hop") || planted.Is("first hop, unread")) && len(hops) > 1 { hops = hops[:1] }
		if planted.Is("hop twice") && len(hops) > 1 { hops = append(hops[:len(hops):len(hops)], hops[0]) }`},
	{"router/internal/kernel/readback_linux.go", "(k *Router) ReadBack", `
		if planted.Is("first hop, unread") { return nil, nil }`},
}

// oneSeed polarises ECMP, as a kernel before Linux 6.11 does.
var oneSeed = plant{
	"internal/control/sysctls.go", "Sysctls", `if planted.Is("one seed") { router = 0 }`,
}

// gridWithTraffic has many flows, which choose among equal-cost hops at one router after another.
const gridWithTraffic = `
topology: grid:rows=4,columns=4
timing: {spf: 5ms}
traffic: {load: 50%}
protect: ti-lfa
modes: [plain, sr]
scenarios: [sample 2 of 1 link-fail]
`

// detours has equal-cost paths from A to D while the link between them is down, and at no other time.
const detours = `
topology:
  name: detours
  links:
    - {from: A, to: D, metric: 1}
    - {from: A, to: B, metric: 2}
    - {from: B, to: D, metric: 8}
    - {from: A, to: C, metric: 4}
    - {from: C, to: D, metric: 6}
timing: {spf: 5ms}
`

func TestATrialIsInvalidIfAKernelHasOtherHopsThanTheJournal(t *testing.T) {
	t.Parallel()
	require(t, runtimes.Netns)
	bin := withPlants(t)
	const mismatch = "the kernel of A forwards toward D otherwise than its journal says"
	const unprobed = "probe_rate: 0\n"
	const manyFlows = "traffic: {demands: [A D 5Mbps]}\n"
	for name, c := range map[string]struct{ fault, scenario, keys, problem string }{
		"at the start":      {"first hop", "link-up A D", unprobed, mismatch},
		"at the end":        {"first hop", "link-down A D", unprobed, mismatch},
		"in between":        {"first hop", "link-fail A D; at 300ms link-up A D", unprobed, mismatch},
		"on the wall clock": {"first hop", "link-fail A D; at 300ms link-up A D", unprobed + "clock: wall\n", mismatch},
		"a surplus hop":     {"hop twice", "link-down A D", unprobed, mismatch},
		"by packets alone":  {"first hop, unread", "link-fail A D; at 300ms link-up A D", manyFlows, "none took"},
	} {
		t.Run(name, func(t *testing.T) {
			experiment := kiteExperiment(t, detours+c.keys, []string{"plain"}, []string{c.scenario})
			bin.newRun(t, "", experiment, "--runtime", runtimes.Netns).finish(0)
			trial := bin.newRun(t, c.fault, experiment, "--runtime", runtimes.Netns).finish(3).trials()[0]
			t.Log(trial.Problems)
			if trial.Valid || !strings.Contains(strings.Join(trial.Problems, "\n"), c.problem) {
				t.Errorf("the trial does not say %q", c.problem)
			}
		})
	}
	t.Run("polarisation is no fault", func(t *testing.T) {
		bin.newRun(t, "one seed", experimentFile(t, gridWithTraffic), "--runtime", runtimes.Netns).finish(0)
	})
}
