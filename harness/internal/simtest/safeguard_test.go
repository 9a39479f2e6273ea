package simtest

import (
	"testing"

	"microloop/harness/internal/labtest"
	"microloop/internal/event"
)

func TestSafeGuardNeverLoopsAndAfterOneEventLosesPacketsOnlyUntilDetection(t *testing.T) {
	t.Parallel()
	var plain control
	eachNetwork(t, 80, false, func(t *testing.T, n network) {
		for _, text := range append(n.eventsOfSR(), "router-fail "+n.router()) {
			spec := n.spec(t, "safeguard", text)
			plain.add(t, spec)
			if spec.Scenario[0].Kind.Planned() {
				requireSeamless(t, spec)
				continue
			}
			got := labtest.Simulate(t, spec).Trial
			lostAfterDetection := got.DisruptionMS > n.detect() && spec.Scenario[0].Kind != event.LinkSilent
			if got.LoopMS+got.CutOff.LoopMS != 0 || lostAfterDetection {
				t.Errorf("%s: loops %v, disruption %v ms", text, got.Loops, got.DisruptionMS)
			}
		}
		got := labtest.Simulate(t, n.spec(t, "safeguard", n.mix())).Trial
		if got.LoopMS+got.CutOff.LoopMS != 0 || got.Packets.Looped != 0 {
			t.Errorf("%s: loops %v and %v", got.Scenario, got.Loops, got.CutOff.Loops)
		}
	})
	plain.requireLoops(t)
}

// A run of SPF that began on the first news of a router's failure may end after the hold-down.
func TestSafeGuardDoesNotInstallASlowRunOnPartOfTheNews(t *testing.T) {
	for _, router := range labtest.Topology(t, "abilene").RouterNames() {
		spec := timed(t,
			"topology: abilene",
			"modes: safeguard",
			"probe_rate: 0",
			"timing: {spf: 300ms, lsp: 15ms, prefixes: 11}",
			"scenarios: router-fail "+router)
		if got := labtest.Simulate(t, spec).Trial; got.DisruptionMS > 20 {
			t.Errorf("%s: disruption %v ms", got.Scenario, got.DisruptionMS)
		}
	}
}

// D hears of the failure from F before it finds its own port dead. Its old detour toward C is the link that is cut.
func TestSafeGuardRenewsADetourOverACutLinkWhateverNewsComesFirst(t *testing.T) {
	network := links(t, "F D 1", "D C 1", "C F 1", "F D 1")
	spec := timed(t, "topology: abilene", scenarioLine("link-fail IPLS KSCY"), "timing: {lsp: 0ms, spf: 0ms}")
	events := labtest.Spec(t, network, "safeguard", "link-down D C; at 5ms link-fail D C; at 2s link-oneway D F nth:2")
	events.Timing = spec.Timing
	if got := labtest.Simulate(t, events).Trial; got.Guarantee != "kept" {
		t.Error(got.GuaranteeReason)
	}
}
