package systemtest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"microloop/experiments"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/runtimes"
	"microloop/internal/testenv"
)

// copyExample puts the example's module outside the checkout, with a copy of its mode that has a bug, and a
// program with modes that misbehave. It returns the folders of the example's own programs, and of that one.
func copyExample(t *testing.T) (bin, faultyBin string) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join(testenv.Root(), "docs", "examples", "ask-first"))))
	goIn := func(args ...string) {
		cmd := exec.Command("go", args...)
		cmd.Dir = dir
		cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("go %q: %v\n%s", args, err, output)
		}
	}
	goIn("mod", "edit", "-replace", "microloop="+testenv.Root())
	goIn("build", "-o", "bin/", "./...")

	hasty := strings.NewReplacer("package askfirst", "package hasty", `"ask-first",`, `"hasty",`,
		"isSafe := a.routes[q.dest].final", "isSafe := true")
	must(t, os.Mkdir(filepath.Join(dir, "hasty"), 0o755))
	for _, name := range []string{"askfirst.go", "subject.go"} {
		text, err := os.ReadFile(filepath.Join(dir, name))
		must(t, err)
		must(t, os.WriteFile(filepath.Join(dir, "hasty", name), []byte(hasty.Replace(string(text))), 0o644))
	}
	must(t, os.CopyFS(filepath.Join(dir, "faulty"), os.DirFS("testdata/faulty")))
	goIn("build", "-o", "faulty-bin/microloop", "./faulty")
	return filepath.Join(dir, "bin"), filepath.Join(dir, "faulty-bin")
}

// searchFrom returns a search by the program in a folder.
func searchFrom(t *testing.T, bin string, args ...string) *run {
	r := newRun(t, args...).from(bin)
	r.Args[1] = "search"
	return r
}

func TestAModeFromAnotherModule(t *testing.T) {
	t.Parallel()
	bin, faultyBin := copyExample(t)
	t.Run("runs alike everywhere", func(t *testing.T) { runsAlikeEverywhere(t, bin) })
	t.Run("has parameters", func(t *testing.T) { hasParameters(t, bin, faultyBin) })
	t.Run("misbehaves", func(t *testing.T) { misbehaves(t, faultyBin) })
	t.Run("is searched", func(t *testing.T) {
		trials := strconv.Itoa(testenv.Cases(300, 3_000, 30_000))
		args := []string{"--vary", "timing,events,networks", "--trials", trials, "--mode"}
		searchFrom(t, bin, append(args, "ask-first")...).finish(0)
		found := searchFrom(t, faultyBin, append(args, "hasty")...).finish(1)
		again := newRun(t, filepath.Join(found.dir, "found.yaml"), "--runtime", runtimes.Sim).from(faultyBin)
		assert.Equal(t, "broken", again.finish(1).trials()[0].Guarantee)
		searchFrom(t, faultyBin, append(args, "erratic")...).finish(3, "the mode erratic does not repeat")
	})
	t.Run("is taught by the guide", func(t *testing.T) {
		testenv.Nightly(t)
		followGuide(t, "own-mode.md", "Messages and counters")
	})
}

func runsAlikeEverywhere(t *testing.T, bin string) {
	events := []string{"link-down A B", "link-up A B", "router-down C", "router-fail C; at 200ms router-up C"}
	if testenv.Long() {
		events = everyKind
	}
	file := kiteExperiment(t, loneKite, []string{"ask-first"}, events)
	trialsOn := func(t *testing.T, runtime string) []experiments.Trial {
		trials := newRun(t, file, "--runtime", runtime, "--probe-rate", "500").from(bin).finish(0).trials()
		for i := range trials {
			trials[i].Runtime = ""
		}
		return trials
	}
	want := trialsOn(t, runtimes.Sim)
	assert.Equal(t, "kept", want[0].Guarantee)
	assert.Positive(t, want[0].Control["ask"])
	onBothRuntimes(t, func(t *testing.T, runtime string) { assert.Equal(t, want, trialsOn(t, runtime)) })

	mixed := newRun(t, file, "--runtime", runtimes.Netns)
	mixed.Path = filepath.Join(bin, "microloop")
	mixed.finish(3, "have different modes of their own")
}

func hasParameters(t *testing.T, bin, faultyBin string) {
	r := newRun(t, "--runtime", runtimes.Sim, "--mode", "ask-first", "--timing", "patience=1ms,10s").from(bin).finish(0)
	impatient := r.trials()[0]
	patient := r.trials()[1]
	assert.Positive(t, impatient.LoopMS)
	assert.Positive(t, impatient.Counters["timeouts"])
	assert.Zero(t, patient.LoopMS)
	assert.Equal(t, map[string]int{"timeouts": 0}, patient.Counters)
	assert.Contains(t, r.stdout.String(), "Messages and counters")
	asks := tshark(t, filepath.Join(r.dir, patient.Capture), "-Y", `isis.hello && frame contains "\x03ask"`)
	assert.Equal(t, patient.Control["ask"], strings.Count(asks, "\n"))

	// Our own program lacks the mode.
	assert.Contains(t, stdoutOf(t, labtest.Command(t), "report", r.dir), "timeouts")
	newRun(t, r.dir).finish(2, `has the mode "ask-first"`, "a build of example.org/ask-first with ask-first")

	// Each of the square's four routers runs SPF once.
	newRun(t, experimentFile(t, `
topology: ofib-square
modes: [counts]
scenarios: [metric X Y 2 1]
runtime: sim
timing: {addend: 10, routers: {X: {addend: 1000}}}
expect: [{every: counters.sum == 1030 and counters.heard == 16 and control.hi == 0}]
`)).from(faultyBin).finish(0, "1 of 1 hold")
}

func misbehaves(t *testing.T, faultyBin string) {
	const failed = ` has failed on router "X" at 20ms: `
	faults := map[string]string{
		"deaf":       ` discards packets at rest: before the first event, router "X" drops those for`,
		"exits":      ` has failed on router "X", whose clock shows 32ms: it has ended its goroutine`,
		"panics":     ` has failed on router "X" at 21ms: panic: planted`,
		"no-port":    failed + "a route leads through port 7, and the router has only the ports 0 to 1",
		"too-long":   failed + "the message hi has 201 octets, and the most is 200",
		"undeclared": failed + `"bye" is not among the definition's Messages`,
		"timeless":   failed + "it has been called 200000 times without any time passing",
		"endless":    ` never comes to rest: router "X" has had a timer or a message under way from 0s to`,
	}
	if testenv.Long() {
		faults["spins"] = ` has failed on router "X", whose clock shows 32ms: a call has not returned for 30 s`
	}
	for mode, words := range faults {
		r := newRun(t, "--runtime", runtimes.Sim, "--topology", "ofib-square", "--event", "metric X Y 2 1",
			"--timing", "spf=20ms", "--mode", mode)
		r.from(faultyBin).finish(3, "the mode "+mode+words)
		assert.NotContains(t, r.stderr.String(), "bug in microloop")
	}
}
