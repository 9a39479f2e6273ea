package simtest

import (
	"slices"
	"strings"
	"testing"

	"microloop/experiments"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/measure"
	"microloop/internal/routing"
	"microloop/router"
)

var (
	ofibModes = []string{"ofib", "ofib-timers", "ofib-shortcut", "ofib-shortcut-dest"}
	lisfModes = []string{"lisf-pipo", "lisf-cycl", "lisf-nofp", "lisf-unin"}
)

// control counts how often a property's cases loop without what the property is about.
type control struct{ cases, looped int }

// add runs a case under plain convergence.
func (c *control) add(t *testing.T, spec trial.Spec) {
	spec.Mode = "plain"
	c.count(labtest.Simulate(t, spec).Trial.LoopMS > 0)
}

func (c *control) count(looped bool) {
	c.cases++
	if looped {
		c.looped++
	}
}

func (c *control) requireLoops(t *testing.T) {
	t.Logf("plain loops in %d of %d cases", c.looped, c.cases)
	if c.looped*10 < c.cases {
		t.Error("that is too few for the property to mean anything")
	}
}

func requireSeamless(t *testing.T, spec trial.Spec) {
	t.Helper()
	got := labtest.Simulate(t, spec).Trial
	if got.LoopMS != 0 || got.DisruptionMS != 0 || got.Packets.Lost != 0 || got.Fallback != "" {
		t.Errorf("%s under %s: loops %v, disruption %v ms, lost %d, fallback %q",
			got.Scenario, got.Mode, got.Loops, got.DisruptionMS, got.Packets.Lost, got.Fallback)
	}
}

func TestPlannedEventsAreSeamlessUnderOFIBAndIncrements(t *testing.T) {
	t.Parallel()
	var plain control
	eachNetwork(t, 60, false, func(t *testing.T, n network) {
		for _, event := range n.plannedEvents() {
			plain.add(t, n.spec(t, "", event))
			for _, mode := range append(ofibModes, "increments", "increments-together") {
				spec := n.spec(t, mode, event)
				spec.AbandonByMessages = n.IntN(2) == 0
				requireSeamless(t, spec)
			}
		}
	})
	plain.requireLoops(t)
}

func TestLostCompletionMessagesCostOnlyTime(t *testing.T) {
	t.Parallel()
	slower := 0
	eachNetwork(t, 30, false, func(t *testing.T, n network) {
		for _, event := range n.plannedEvents() {
			lossless := n.spec(t, oneOf(n, ofibModes...), event)
			lossy := n.spec(t, lossless.Mode, "link-lossy "+n.set()+" + "+n.set()+" 60% completions", event)
			requireSeamless(t, lossy)
			// Only a timer makes an update this much later, whatever the draws.
			if labtest.Simulate(t, lossy).Trial.ConvergenceMS > 2*labtest.Simulate(t, lossless).Trial.ConvergenceMS {
				slower++
			}
		}
	})
	if slower == 0 {
		t.Error("no case had to wait for a timer, so nothing was lost")
	}
}

func TestProtectedFailuresNeverLoopUnderOFIB(t *testing.T) {
	t.Parallel()
	var plain control
	eachNetwork(t, 100, false, func(t *testing.T, n network) {
		for _, event := range []string{"link-fail " + n.link(), "link-fail " + n.set()} {
			spec := n.spec(t, oneOf(n, ofibModes...), event)
			spec.Protect = "tunnel"
			// Undeclared, a set may end in a fallback, but never in a silent loop.
			got := labtest.Simulate(t, spec).Trial
			if got.Fallback == "" && (got.LoopMS != 0 || got.DisruptionMS > n.detect()) {
				t.Errorf("%s, undeclared: loops %v, disruption %v ms", event, got.Loops, got.DisruptionMS)
			}
			spec = declaring(spec)
			got = labtest.Simulate(t, spec).Trial
			if len(got.Remarks) > 0 {
				continue // a link had no repair path
			}
			plain.add(t, spec)
			// A packet can meet each of a set's failures in turn, but all are repaired by the slowest detection.
			if got.LoopMS != 0 || got.Fallback != "" || got.DisruptionMS > n.detect() {
				t.Errorf("%s: loops %v, disruption %v ms, fallback %q",
					event, got.Loops, got.DisruptionMS, got.Fallback)
			}
		}
	})
	plain.requireLoops(t)
}

func TestNoLISFModeLoopsOnOneSymmetricLink(t *testing.T) {
	t.Parallel()
	var plain control
	eachNetwork(t, 80, true, func(t *testing.T, n network) {
		for _, event := range n.singleLinkEvents() {
			plain.add(t, n.spec(t, "", event))
			for _, mode := range lisfModes {
				got := labtest.Simulate(t, n.spec(t, mode, event)).Trial
				if got.LoopMS != 0 || got.Packets.LostBy.TTL != 0 {
					t.Errorf("%s under %s loops: %v", event, mode, got.Loops)
				}
			}
		}
	})
	plain.requireLoops(t)
}

func TestEachLISFRuleDiscardsAllThatTheWeakerOnesDo(t *testing.T) {
	t.Parallel()
	stricter := make([]int, len(lisfModes))
	eachNetwork(t, 60, false, func(t *testing.T, n network) {
		var weaker []routing.Journal
		event := "router-up " + n.router() // so that one router is overloaded
		for i, mode := range lisfModes {
			journals := labtest.Record(t, labtest.Setup(t, n.spec(t, mode, event))).Routers
			for r := range weaker {
				for route := range journals[r].Start.Routes {
					dest := route.Dest
					if weak := weaker[r].Start.To(dest).Discards; weak.Without(route.Discards) != "" {
						t.Errorf("%s at R%d forwards a packet for R%d that %s discards", mode, r, dest, lisfModes[i-1])
					} else if weak != route.Discards {
						stricter[i]++
					}
				}
			}
			weaker = journals
		}
	})
	if slices.Contains(stricter[1:], 0) {
		t.Errorf("entries in which each rule is stricter than the last: %v", stricter[1:])
	}
}

func TestLocalDelayLeavesNoLoopAtTheEndsOfTheLink(t *testing.T) {
	t.Parallel()
	var local control
	eachNetwork(t, 200, false, func(t *testing.T, n network) {
		link := n.link()
		ends := strings.Fields(link)[:2]
		atEnds := func(l experiments.Loop) bool {
			return len(l.Routers) == 2 && (slices.Contains(ends, l.Routers[0]) || slices.Contains(ends, l.Routers[1]))
		}
		for _, kind := range []string{"link-down ", "link-fail "} {
			spec := n.spec(t, "local-delay", kind+link)
			spec.Protect = "tunnel"
			if loops := labtest.Simulate(t, spec).Trial.Loops; slices.ContainsFunc(loops, atEnds) {
				t.Errorf("%s loops: %v", spec.Scenario, loops)
			}
			spec.Mode = "plain"
			local.count(slices.ContainsFunc(labtest.Simulate(t, spec).Trial.Loops, atEnds))
		}
	})
	local.requireLoops(t)
}

func TestUnderPLSNOnlyTypeCRoutersLoopInPairs(t *testing.T) {
	t.Parallel()
	var plain control
	pairs := 0
	eachNetwork(t, 300, true, func(t *testing.T, n network) {
		for _, event := range n.singleLinkEvents() {
			spec := n.spec(t, "plsn", event)
			plain.add(t, spec)
			m := labtest.Simulate(t, spec)
			for _, loop := range m.Trial.Loops {
				if len(loop.Routers) != 2 {
					continue
				}
				pairs++
				if !n.allOfTypeC(t, m, loop, 0) {
					t.Errorf("%s: not all routers of the loop %v are of type C", event, loop)
				}
			}
		}
	})
	plain.requireLoops(t)
	if pairs == 0 {
		t.Error("no two routers looped, so nothing was checked")
	}
}

// Simulate requires a valid trial, and so the right routes, idle routers and a clean audit.
func TestEveryModeComesToRestAfterAnyMixOfEvents(t *testing.T) {
	t.Parallel()
	eachNetwork(t, 80, false, func(t *testing.T, n network) {
		events := n.mix()
		for _, mode := range router.Modes() {
			spec := n.spec(t, mode, events)
			spec.Protect = n.protection()
			spec.AbandonByMessages = n.IntN(2) == 0
			if n.IntN(2) == 0 {
				spec.Timing = n.throttled()
			}
			if n.IntN(5) == 0 {
				spec.Deployed = n.deployedOnAllBut(1)
			}
			requireResting(t, spec, labtest.Simulate(t, spec))
		}
	})
}

func requireResting(t *testing.T, spec trial.Spec, m *measure.Measurement) {
	states := map[int]string{}
	for _, mark := range m.Replay.Marks {
		if mark.Kind == "state" {
			states[mark.Router] = mark.Text
		}
	}
	for r, state := range states {
		if state != "stable" && state != "off" {
			t.Errorf("%s under %s leaves R%d %s", spec.Scenario, spec.Mode, r, state)
		}
	}
}
