package simtest

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"microloop/harness/internal/lab/sim"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/trial/rehearsal"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/replay"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/router"
)

func TestLISFTable1(t *testing.T) {
	six := labtest.Topology(t, "lisf-six")
	disruptions := map[string]float64{
		"plain":     550,
		"lisf-pipo": 550,
		"lisf-cycl": 550,
		"lisf-nofp": 650,
		"lisf-unin": 650,
	}
	for mode, disruption := range disruptions {
		spec := watching(t, labtest.Spec(t, six, mode, "link-fail E D"), "A", "D")
		spec.Timing.All[timing.Detect] = timing.Fixed(50 * ms)
		spec.Timing.All[timing.LSP] = timing.Fixed(100 * ms)
		spec.Timing.All[timing.SPF] = timing.Fixed(100 * ms)
		spec.Timing.All[timing.FIB] = timing.Fixed(300 * ms)
		spec.Timing.All[timing.PerPrefix] = timing.Fixed(0)
		got := labtest.Simulate(t, spec).Trial
		near := func(got, want float64) bool { return math.Abs(got-want) < 1 }
		if !near(got.ConvergenceMS, 650) || !near(got.Watched[0].DisruptionMS, disruption) {
			t.Errorf("%s: convergence %v, disruption %v", mode, got.ConvergenceMS, got.Watched)
		}
		var towardD []string
		for _, l := range got.Loops {
			if l.Destination == "D" && near(l.StartMS, 450) && near(l.EndMS, 550) {
				towardD = append(towardD, l.Routers...)
			}
		}
		if mode == "plain" && !slices.Equal(towardD, []string{"E", "F"}) || mode != "plain" && len(got.Loops) > 0 {
			t.Errorf("%s: loops %v", mode, got.Loops)
		}
	}
}

// The ranks become SPF times under plain convergence, which makes the routers update in any order wanted.
func TestReversingOFIBsOrderLoops(t *testing.T) {
	ordered := labtest.Simulate(t, abilene(t, "ofib-timers", "link-down IPLS KSCY"))
	for _, reversed := range []bool{false, true} {
		spec := abilene(t, "plain", "link-down IPLS KSCY")
		spec.Timing.Routers = map[spf.Router]timing.Ranges{}
		for _, mark := range ordered.Replay.Marks {
			if mark.Kind != "rank" {
				continue
			}
			turn := mark.Value
			if reversed {
				turn = ordered.Trial.MaxRank - turn
			}
			own := spec.Timing.All
			own[timing.SPF] = timing.Fixed(time.Duration(turn) * time.Second)
			spec.Timing.Routers[spf.Router(mark.Router)] = own
		}
		got := labtest.Simulate(t, spec).Trial
		if (got.LoopMS > 0) != reversed || (got.Packets.Looped > 0) != reversed {
			t.Errorf("reversed %v: loop time %v ms, %d probes looped", reversed, got.LoopMS, got.Packets.Looped)
		}
	}
}

func TestATrialDependsOnItsSeedAndOnNoTrialBeforeIt(t *testing.T) {
	var maker setup.Maker
	simulator := sim.New()
	topology := labtest.Topology(t, "abilene")
	for _, mode := range router.Modes() {
		spec := labtest.Spec(t, topology, mode, "link-down IPLS KSCY; at 50ms link-lossy ATLA HSTN 30%")
		spec.ProbeRate = 500
		planned, err := maker.Make(spec)
		if err != nil {
			t.Fatal(err)
		}
		simulated, err := rehearsal.Simulate(t.Context(), simulator, planned)
		if err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(simulated.Measurement, labtest.Simulate(t, spec)) {
			t.Errorf("%s differs between a used simulator and a new one", mode)
		}
		spec.Seed++
		if reflect.DeepEqual(simulated.Replay.Marks, labtest.Simulate(t, spec).Replay.Marks) {
			t.Errorf("%s is the same with another seed", mode)
		}
	}
}

func TestAFallbackSaysWhy(t *testing.T) {
	for _, c := range []struct{ mode, events, want string }{
		{"ofib", "link-down IPLS KSCY", ""},
		{"ofib", "link-fail IPLS KSCY", "an unprotected link failed"},
		{"ofib", "link-down IPLS KSCY; at 300ms metric LOSA SNVA 9", "during an ordered update"},
		{"ofib", "link-down IPLS KSCY; link-down LOSA SNVA", "no router or shared-risk group in common"},
		{"increments", "link-fail IPLS KSCY", "a sudden failure"},
		{"increments", "link-down IPLS KSCY; at 300ms link-fail LOSA SNVA", "a link failed during a sequence"},
		{"increments", "link-down IPLS KSCY; at 300ms metric LOSA SNVA 400", "other news arrived during a sequence"},
		{"local-delay", "link-up IPLS KSCY", "only a single link going down"},
		{"local-delay", "link-down IPLS KSCY; at 100ms metric LOSA SNVA 9", "other news ended the delay"},
		{"plsn", "link-down IPLS KSCY; at 100ms link-fail LOSA SNVA", "no router or shared-risk group in common"},
	} {
		// The trial has the first reason, and the replay each router's.
		m := labtest.Simulate(t, abilene(t, c.mode, c.events))
		given := slices.ContainsFunc(m.Replay.Marks, func(mark replay.Mark) bool {
			return mark.Kind == "fallback" && strings.Contains(mark.Text, c.want)
		})
		if got := m.Trial.Fallback; given != (c.want != "") || given != (got != "") {
			t.Errorf("%s under %s: fallback %q, want %q", c.events, c.mode, got, c.want)
		}
	}
}

func TestPartialDeployment(t *testing.T) {
	spec := abilene(t, "lisf-pipo", "link-down IPLS KSCY")
	spec.Deployed = []spf.Router{labtest.Router(t, spec.Topology, "ATLA")}
	loops := labtest.Simulate(t, spec).Trial.Loops
	for _, l := range loops {
		if slices.Contains(l.Routers, "ATLA") {
			t.Errorf("ATLA discards, and yet is in %v", l)
		}
	}
	spec.Mode = "ofib"
	fallback := labtest.Simulate(t, spec).Trial.Fallback
	if len(loops) == 0 || !strings.Contains(fallback, "is not capable") {
		t.Errorf("%d loops are left under LISF; oFIB's fallback is %q", len(loops), fallback)
	}
}

func TestAbandoningByMessagesReachesEveryRouter(t *testing.T) {
	spec := abilene(t, "ofib",
		"link-lossy DNVR STTL + SNVA STTL 40%", "link-down IPLS KSCY", "at 300ms metric ATLA WASH 900")
	spec.AbandonByMessages = true
	m := labtest.Simulate(t, spec)
	abandoned := map[int]bool{}
	for _, mark := range m.Replay.Marks {
		if mark.Text == "abandoned" {
			abandoned[mark.Router] = true
		}
	}
	if len(abandoned) != 11 || m.Trial.Control["aah"] == 0 || m.Trial.Control["aah_ack"] == 0 {
		t.Errorf("%d routers abandoned; messages %v", len(abandoned), m.Trial.Control)
	}
}

func TestEachAccelerationOfOFIBHelps(t *testing.T) {
	var times []float64
	for _, mode := range []string{"ofib-timers", "ofib", "ofib-shortcut", "ofib-shortcut-dest"} {
		total := 0.0
		for _, link := range []string{"IPLS KSCY", "ATLA HSTN", "DNVR KSCY", "CHIN IPLS", "DNVR SNVA"} {
			total += labtest.Simulate(t, abilene(t, mode, "link-down "+link)).Trial.ConvergenceMS
		}
		times = append(times, total)
		if len(times) > 1 && total >= times[len(times)-2] {
			t.Errorf("%s is no quicker than the mode before: %v", mode, times)
		}
	}
}

func TestOnlyTheHoldTimerFindsASilentFailure(t *testing.T) {
	got := labtest.Simulate(t, abilene(t, "plain", "link-silent IPLS KSCY")).Trial
	if got.DisruptionMS < 3000 || got.DisruptionMS > 3600 || got.Packets.LostBy.DeadLink == 0 {
		t.Errorf("disruption %v ms with a hold time of 3 s; losses %+v", got.DisruptionMS, got.Packets.LostBy)
	}
}

func TestPairsThatAreCutOffAreReportedApart(t *testing.T) {
	spec := watching(t, abilene(t, "plain", "router-fail STTL"), "STTL", "ATLA")
	got := labtest.Simulate(t, spec).Trial
	apart := got.CutOff.Pairs == 20 && !got.Watched[0].Measured && len(got.Remarks) == 1
	noWrites := got.FIBWrites == 0 && got.ConvergenceMS == 0 && got.Phases[0].ConvergenceMS == 0
	noHarm := got.DisruptionMS == 0 && got.LoopMS == 0 && got.Packets.Lost == 0
	if !apart || !noWrites || !noHarm {
		t.Errorf("no path crosses STTL, and yet: %+v", got)
	}
	spec = abilene(t, "plain", "router-fail KSCY")
	spec.Timing.All[timing.Detect] = timing.Range{High: time.Second}
	got = labtest.Simulate(t, spec).Trial
	for _, l := range got.Loops {
		if l.Destination == "KSCY" {
			t.Errorf("a loop toward the failed router is counted: %v", l)
		}
	}
	if len(got.CutOff.Loops) == 0 {
		t.Error("routers that hear of a failure link by link should loop toward the router")
	}
}
