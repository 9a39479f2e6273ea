package measure_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/measure"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/testenv"
)

// requireEveryFalsificationCaught moves some of a trial's writes by 50 ms, one at a time and both ways.
func requireEveryFalsificationCaught(t *testing.T, spec trial.Spec, tries int) {
	c := labtest.Setup(t, spec)
	record := labtest.Record(t, c)
	var writes []*routing.Write
	for _, journal := range record.Routers {
		for i := range journal.Writes {
			writes = append(writes, &journal.Writes[i])
		}
	}
	got := measure.Trial(c, record).Trial
	if !got.Valid {
		t.Fatalf("%s under %s: the true record is invalid: %q", spec.Scenario, spec.Mode, got.Problems)
	}
	if got.Packets.WitnessedShare != known(1) {
		t.Fatalf("%s under %s: witnessed %v, want all", spec.Scenario, spec.Mode, got.Packets.WitnessedShare)
	}
	random := rand.New(rand.NewPCG(1, 1))
	shifts := []time.Duration{-50 * ms, 50 * ms}
	chosen := random.Perm(len(writes))[:min(tries, len(writes))]
	for try, i := range chosen {
		w := writes[i]
		truth := *w
		w.After += shifts[try%len(shifts)]
		w.Before = w.After
		if measure.Trial(c, record).Trial.Valid {
			t.Errorf("%s under %s: nothing objects to %+v at %v", spec.Scenario, spec.Mode, truth, w.After)
		}
		*w = truth
	}
}

func TestOnEboneTheAuditCatchesEveryFalsifiedWrite(t *testing.T) {
	ebone := labtest.Topology(t, testenv.Shared(t, "data", "rocketfuel", "1755", "weights.intra"))
	tries := 22
	if testenv.Long() {
		tries = math.MaxInt
	}
	for _, mode := range []string{"plain", "lisf-unin"} {
		spec := labtest.Spec(t, ebone, mode, "link-down London,+UnitedKingdom209 New+York,+NY239")
		requireEveryFalsificationCaught(t, spec, tries)
	}
}

func TestTheAuditCatchesAFalsifiedWriteThatOnlyChangesEqualCostHops(t *testing.T) {
	for _, event := range []string{"link-down r1-1 r1-2", "link-up r1-1 r1-2"} {
		spec := labtest.Spec(t, labtest.Topology(t, "grid:rows=3,columns=3"), "plain", event)
		spec.ProbeRate = 10
		requireEveryFalsificationCaught(t, spec, math.MaxInt)
	}
}

func TestWritesThatNoPacketMeetsAreNotWitnessed(t *testing.T) {
	c := square(t, "plain", "link-down X Y")
	c.Script.Probes.Streams = nil
	isLate := func(check lab.Check) bool { return check.At > 100*ms }
	c.Script.Probes.Checks = slices.DeleteFunc(c.Script.Probes.Checks, isLate)
	// X and Y write two routes each at 10 ms, and S and R one each at 111 ms.
	got := measure.Trial(c, labtest.Record(t, c)).Trial
	validity(t, got, true)
	equal(t, "witnessed share", got.Packets.WitnessedShare, known(0.666667))
}

// Both ways are allowed all along, so only the two probes together show that there was a write.
func TestAFlowChangesItsWayOnlyAtAWriteBetweenTwoProbes(t *testing.T) {
	cases := []struct {
		name      string
		write     time.Duration
		second    time.Duration
		valid     bool
		witnessed float64
	}{
		{name: "just too early", write: 9 * ms, second: 20 * ms, valid: false, witnessed: 0},
		{name: "as early as may be", write: 9*ms + 1, second: 20 * ms, valid: true, witnessed: 1},
		{name: "as late as may be", write: 21 * ms, second: 20 * ms, valid: true, witnessed: 1},
		{name: "just too late", write: 21*ms + 1, second: 20 * ms, valid: false, witnessed: 0},
		{name: "probes too far apart", write: 15 * ms, second: 20*ms + 1, valid: true, witnessed: 0},
	}
	for _, tc := range cases {
		t.Run(tc.name, func(t *testing.T) {
			w := writeSquare(t)
			w.Slack = ms
			both := w.port(atS, atX).Union(w.port(atS, atR))
			w.Routers[atS].Start.Set(forwarding.RouteTo(atY, both))
			w.route(tc.write, atS, atY, atR).NextHops = both
			w.send(10*ms, atS, atX, atY)
			w.send(tc.second, atS, atR, atY)
			got := w.trial()
			validity(t, got, tc.valid)
			equal(t, "witnessed share", got.Packets.WitnessedShare, known(tc.witnessed))
		})
	}
}

func TestAWriteIsWitnessedWhereOnlyOneOfTwoProbesIsDiscarded(t *testing.T) {
	cases := []struct {
		name           string
		discardsBefore bool
		discardsAfter  bool
		want           float64
	}{
		{name: "the first", discardsBefore: true, want: 1},
		{name: "the second", discardsAfter: true, want: 1},
		{name: "both", discardsBefore: true, discardsAfter: true, want: 0},
	}
	for _, tc := range cases {
		t.Run(tc.name, func(t *testing.T) {
			w := writeSquare(t)
			sendBy := func(route *forwarding.Route, at time.Duration, discards bool) {
				if discards {
					route.Discards = w.port(atX, atS)
					w.send(at, atS, atX)
				} else {
					w.send(at, atS, atX, atY)
				}
			}
			first := w.Routers[atX].Start.To(atY)
			sendBy(&first, 0, tc.discardsBefore)
			w.Routers[atX].Start.Set(first)
			sendBy(&w.route(3*ms, atX, atY, atY).Route, 4*ms, tc.discardsAfter)
			got := w.trial()
			validity(t, got, true)
			equal(t, "witnessed share", got.Packets.WitnessedShare, known(tc.want))
		})
	}
}

func TestAWriteWhileARouterHoldsAProbeExplainsItsNewWay(t *testing.T) {
	w := writeSquare(t)
	w.route(4*ms, atX, atY, atS)
	w.route(0, atS, atY, atR)
	w.send(0, atX, atY)
	held := w.send(5*ms, atX, atS, atR, atY)
	held[0].Entered = 2 * ms
	held[0].Left = 2 * ms
	held[0].Handed = 2 * ms
	got := w.trial()
	validity(t, got, true)
	equal(t, "witnessed share", got.Packets.WitnessedShare, known(0.5))
}
