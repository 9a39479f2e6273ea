package search

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"microloop/harness/internal/study"
	"microloop/harness/internal/study/sweep"
	"microloop/harness/internal/trial"
	"microloop/internal/testenv"
	"microloop/router"
)

// ownTimings are what our own modes and repairs are searched under.
var ownTimings = []struct {
	name, keys string
	// share is this timing's part of the trials.
	share float64
}{
	// Fast routers leave the derived timers no slack that could hide a mistake in them.
	{"tight timers", `
probe_rate: 300
timing: {prefixes: 12, spf: 0ms..2ms, lsp: 0ms..1ms, hold_down: [10ms, 200ms]}`, 0.25},
	{"the defaults", "probe_rate: 300", 0.25},
	{"wide ranges", `
probe_rate: 100
watch: [ATLA CHIN]
abandon: messages
timing: {detect: 0ms..60ms, lsp: 0ms..20ms, spf: 0ms..150ms, fib: 0ms..40ms, per_prefix: 0us..60us,
  completion: 0ms..10ms, hold_down: 500ms, hello: 100ms..1s}`, 0.2},
	{"short lists and one order", `
probe_rate: 100
max_segments: 2
timing: {fib_order: [same, at-once], hello: 300ms, await_ends: ["0", 500ms]}`, 0.125},
	{"back-off and throttling", `
probe_rate: 20
timing: {backoff: [rfc8405, exponential, two-step], backoff_longest: 300ms..600ms, lsp_gen_first: 0ms..50ms,
  lsp_gen_longest: 0ms..300ms, pacing: 0ms..10ms, hold_down: 1s}`, 0.125},
	{"traffic", `
probe_rate: 300
timing: {prefixes: 100}
traffic: {capacity: 250kbps, buffer: 200ms, demands: [ATLA CHIN 120kbps, DNVR CHIN 100kbps, CHIN DNVR 200kbps]}`, 0.05},
}

// everyMechanism returns an experiment with all modes and repairs.
func everyMechanism(t *testing.T, keys string) *study.Study {
	return prepared(t, fmt.Sprintf(`
topology: abilene
scenarios: [link-fail IPLS KSCY]
modes: [%s]
protect: [%s]
%s`, strings.Join(router.Modes(), ", "), strings.Join(sweep.Protections, ", "), keys))
}

// searchOurselves runs so many trials over all of ownTimings, and returns what each has covered.
func searchOurselves(t *testing.T, trials int, further furtherCheck) (covered []*Coverage) {
	for _, timing := range ownTimings {
		t.Run(timing.name, func(t *testing.T) {
			s := everyMechanism(t, timing.keys+fmt.Sprint("\nseed: ", ownSeed(t)))
			began := time.Now()
			share := int(timing.share * float64(trials))
			result := search(t, s, Options{Vary: everything, Trials: share, further: further})
			if result.Found != nil {
				t.Fatalf("in trial %d, %s\n%s", result.Coverage.Trials, result.Found.Text, result.Found.File)
			}
			c := result.Coverage
			rate := float64(c.Trials) / time.Since(began).Seconds()
			t.Logf("%d trials at %.0f a second; %d invalid; a guarantee held in %d", c.Trials, rate, c.Invalid, c.Kept)
			covered = append(covered, c)
		})
	}
	return covered
}

// ownSeed is 1 unless MICROLOOP_SEED says otherwise.
func ownSeed(t *testing.T) uint64 {
	seed, err := strconv.ParseUint(cmp.Or(os.Getenv("MICROLOOP_SEED"), "1"), 10, 64)
	if err != nil {
		t.Fatal(err)
	}
	return seed
}

func requireEveryModeTested(t *testing.T, covered []*Coverage) {
	kept := Counts{}
	for _, c := range covered {
		for mode, trials := range c.KeptByMode {
			kept[mode] += trials
		}
	}
	for _, mode := range router.Modes() {
		promises := len(trial.Modes().Named(mode).Guarantee.Clauses) > 0
		if promises && kept[mode] < 10 && !t.Failed() {
			t.Errorf("a guarantee applied to %s in only %d trials", mode, kept[mode])
		}
	}
}

func TestNothingBreaksOurGuarantees(t *testing.T) {
	trials := testenv.Cases(8_000, 150_000, 1_000_000)
	requireEveryModeTested(t, searchOurselves(t, trials, nil))
}

func TestOurFiguresAreConsistent(t *testing.T) {
	trials := testenv.Cases(1_000, 10_000, 50_000)
	requireEveryModeTested(t, searchOurselves(t, trials, consistent))
}

// Drawn networks are small, so the longest paths get a search of their own.
func TestOurFiguresAreConsistentOnALargeRing(t *testing.T) {
	testenv.Nightly(t)
	s := prepared(t, `
topology: ring:routers=260
scenarios: [link-down r1 r2, link-fail r1 r2]
modes: [plain, ofib]
probe_rate: 50
timing: {prefixes: 260, spf: 0ms..2ms, lsp: 0ms}`)
	result := search(t, s, Options{Vary: Vary{Timing: true}, Trials: 12, further: consistent})
	if result.Found != nil {
		t.Fatal(result.Found.Text)
	}
}
