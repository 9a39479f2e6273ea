package systemtest

import (
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"

	"microloop/experiments"
	"microloop/harness/internal/drivers"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/runtimes"
	"microloop/harness/internal/trial"
	"microloop/internal/testenv"
)

func requireDaemon(t testing.TB, runtime, driver string) {
	require(t, runtime)
	if err := drivers.Builtin().Named(driver).Install.FindAll(); err != nil {
		testenv.Missing(t, "%v", err)
	}
}

func forEachBuiltinDriver(t *testing.T, test func(t *testing.T, driver string)) {
	for _, driver := range drivers.BuiltinNames() {
		t.Run(driver, func(t *testing.T) {
			requireDaemon(t, runtimes.Netns, driver)
			test(t, driver)
		})
	}
}

// editedDriver returns a file with a built-in driver, in which each of some texts has been replaced by the next.
func editedDriver(t testing.TB, name string, replacements ...string) string {
	text := stdoutOf(t, labtest.Command(t), "daemon", "show", name)
	for pair := range slices.Chunk(replacements, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("the driver %s lacks %q", name, pair[0])
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	return experimentFile(t, text)
}

// withoutRoot has a run that root would start be nobody's, from a folder that nobody may use.
func (r *run) withoutRoot(t *testing.T) *run {
	if os.Geteuid() != 0 {
		return r
	}
	dir := openFolder(t)
	stdoutOf(t, "cp", r.Path, filepath.Join(filepath.Dir(r.Path), "microloop-node"), dir)
	r.Path = filepath.Join(dir, "microloop")
	r.dir = filepath.Join(dir, "results")
	r.Args[slices.Index(r.Args, "--out")+1] = r.dir
	r.Env = []string{"PATH=/usr/bin:/bin", "MICROLOOP_LAB=" + rand.Text()}
	const nobody = 65534
	r.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	return r
}

// triangle loops between A and B when the link from B to C is drained, since A is the last to act.
const triangle = `
topology:
  name: triangle
  links:
    - {from: A, to: B, metric: 1, delay: 5ms}
    - {from: B, to: C, metric: 1, delay: 5ms}
    - {from: A, to: C, metric: 5, delay: 5ms}
timing: {spf: 20ms, routers: {A: {spf: 100ms}}}
probe_rate: 200
`

func onTriangle(t testing.TB, args ...string) []string {
	return slices.Concat([]string{experimentFile(t, triangle), "--runtime", runtimes.Netns}, args)
}

// slowAtlanta has a loop that outlasts a round trip over its link, so that probes come round in it.
const slowAtlanta = `
topology: abilene
scenarios: [link-down IPLS KSCY]
timing: {routers: {ATLA: {spf: 150ms}}}
probe_rate: 1000
`

func TestEachBuiltinDriverRepeatsBesideBusyLoopsAndLoopsOnlyUnderAPlainDrain(t *testing.T) {
	quiet := map[string][]experiments.Trial{}
	trialsOf := func(t *testing.T, driver string) []experiments.Trial {
		args := onTriangle(t, "--event", "link-down B C")
		if testenv.Long() {
			args = []string{experimentFile(t, slowAtlanta), "--runtime", runtimes.Netns}
		}
		args = append(args, "--mode", driver+","+driver+"-increments")
		return newRun(t, args...).withoutRoot(t).finish(0).trials()
	}
	t.Run("quiet", func(t *testing.T) {
		forEachBuiltinDriver(t, func(t *testing.T, driver string) {
			quiet[driver] = trialsOf(t, driver)
			plain := quiet[driver][0]
			inSteps := quiet[driver][1]
			assert.Positive(t, plain.LoopMS)
			assert.Positive(t, plain.Packets.Looped)
			assert.Zero(t, inSteps.LoopMS)
			assert.Zero(t, inSteps.Packets.Looped+inSteps.Packets.Lost)
			assert.Equal(t, "kept", inSteps.Guarantee)
			for _, got := range quiet[driver] {
				assert.Equal(t, trial.Stepped, got.Clock)
				assert.Empty(t, got.Retries)
				assert.Equal(t, experiments.Optional{Value: 1, Measured: true}, got.Packets.WitnessedShare)
			}
		})
	})
	occupyProcessors(t, 12)
	t.Run("busy", func(t *testing.T) {
		forEachBuiltinDriver(t, func(t *testing.T, driver string) {
			t.Parallel()
			assert.Equal(t, quiet[driver], trialsOf(t, driver))
		})
	})
}

// loopsOf names each loop of a trial by its destination and its routers.
func loopsOf(got experiments.Trial) map[string]experiments.Loop {
	loops := map[string]experiments.Loop{}
	for _, loop := range got.Loops {
		loops[fmt.Sprint(loop.Destination, slices.Sorted(slices.Values(loop.Routers)))] = loop
	}
	return loops
}

func TestPlainUnderFRRSteppedHasTheLoopsOfISISD(t *testing.T) {
	t.Parallel()
	requireDaemon(t, runtimes.Netns, "frr-isis")
	args := []string{"model-and-daemons", "--runtime", runtimes.Netns, "--mode", "plain,frr-isis", "--probe-rate", "0"}
	events := 28
	loops := 130
	if !testenv.Long() {
		events = 2
		loops = 27
		args = append(args, "--event", "link-fail IPLS KSCY", "--event", "link-down DNVR KSCY")
	}
	trials := validTrials(t, args...)
	assert.Len(t, trials, 2*events)
	total := 0
	for pair := range slices.Chunk(trials, 2) {
		ours := loopsOf(pair[0])
		theirs := loopsOf(pair[1])
		assert.Len(t, theirs, len(ours), pair[0].Scenario)
		for name, loop := range ours {
			// A timer of isisd can be a quarter of a millisecond late.
			assert.InDelta(t, loop.StartMS, theirs[name].StartMS, 0.26, "%s: %s", pair[0].Scenario, name)
			assert.InDelta(t, loop.EndMS, theirs[name].EndMS, 0.26, "%s: %s", pair[0].Scenario, name)
		}
		total += len(ours)
	}
	assert.Equal(t, loops, total)
}

func TestATimerInACopyOfADriverMovesTheConvergenceByAsMuch(t *testing.T) {
	t.Parallel()
	requireDaemon(t, runtimes.Netns, "frr-ospf")
	slower := editedDriver(t, "frr-ospf",
		"name: frr-ospf", "name: slower",
		"spf {{$spf}} {{$spf}} {{$spf}}", `spf {{if eq .Name "A"}}800 800 800{{else}}20 20 20{{end}}`)
	r := newRun(t, onTriangle(t, "--event", "link-fail B C", "--daemon", slower, "--mode", "frr-ospf,slower")...)
	trials := r.finish(0).trials()
	assert.InDelta(t, 700, trials[1].ConvergenceMS-trials[0].ConvergenceMS, 0.01)

	version := strings.Fields(stdoutOf(t, "/usr/lib/frr/zebra", "--version"))[2]
	assert.Equal(t, experiments.Software{Name: "slower", Version: version}, trials[1].Daemon)
	assert.Equal(t, stdoutOf(t, "cat", slower), stdoutOf(t, "cat", filepath.Join(r.dir, "drivers", "slower.yaml")))
	assert.Regexp(t, `(?m)^B\tbefore\t.*ospfd .* starting`, stdoutOf(t, "cat", filepath.Join(r.dir, trials[1].Log)))
	newRun(t, r.dir).finish(2, "slower is not built in", "--daemon")
}

func TestPerRouteChargesForEachWrite(t *testing.T) {
	t.Parallel()
	forEachBuiltinDriver(t, func(t *testing.T, driver string) {
		args := onTriangle(t, "--mode", driver, "--event", "metric B C 9", "--timing", "per_route=5ms,10ms,15ms")
		trials := validTrials(t, args...)
		charged := trials[1].ConvergenceMS - trials[0].ConvergenceMS
		assert.GreaterOrEqual(t, charged, 4.0)
		assert.InDelta(t, charged, trials[2].ConvergenceMS-trials[1].ConvergenceMS, 2)
		assert.Equal(t, experiments.Optional{Value: 1, Measured: true}, trials[2].Packets.WitnessedShare)
	})
}

func TestDaemonsAmongOthers(t *testing.T) {
	t.Parallel()
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		requireDaemon(t, runtime, "frr-isis")
		requireDaemon(t, runtime, "bird-ospf")
		for mode, other := range map[string]string{"lisf-pipo": "frr-isis", "bird-ospf": "frr-ospf"} {
			events := []string{"router-fail C; at 2s router-up C", "link-down A B"}
			file := kiteExperiment(t, kite, []string{mode}, events)
			trials := validTrials(t, file, "--runtime", runtime, "--mix", other+"=C", "--probe-rate", "100")
			for _, got := range trials {
				assert.Equal(t, trial.Stepped, got.Clock)
				assert.Greater(t, got.Packets.WitnessedShare.Value, 0.5)
				assert.Equal(t, mode == "bird-ospf", len(got.Daemons) == 2)
			}
		}
	})
}

// The first link is on no shortest path, so no write shows when its adjacency is back and has been advertised.
func TestATrialDoesNotFindATimerRunningFromTheOneBefore(t *testing.T) {
	t.Parallel()
	requireDaemon(t, runtimes.Netns, "bird-ospf")
	last := func(events ...string) experiments.Trial {
		args := onTriangle(t, "--mode", "bird-ospf")
		for _, event := range events {
			args = append(args, "--event", event)
		}
		trials := validTrials(t, args...)
		return trials[len(trials)-1]
	}
	alone := last("link-fail B C")
	// BIRD rounds each wait up to whole milliseconds, from when a hello last woke it.
	assert.InDelta(t, alone.ConvergenceMS, last("link-fail A C", "link-fail B C").ConvergenceMS, 1)
	assert.InDelta(t, alone.ConvergenceMS, last("link-silent A C", "link-fail B C").ConvergenceMS, 1)
}

// BIRD has routes of its own for the interfaces' prefixes, and only those may go with it.
func TestARouterDeliversAsSoonAsItHasPowerAgain(t *testing.T) {
	t.Parallel()
	requireDaemon(t, runtimes.Netns, "bird-ospf")
	validTrials(t, onTriangle(t, "--mode", "bird-ospf", "--event", "router-fail C; at 20ms router-up C",
		"--probe-rate", "1000")...)
}

func TestADaemonIsRestartedBeforeItIsOld(t *testing.T) {
	t.Parallel()
	requireDaemon(t, runtimes.Netns, "bird-ospf")
	young := editedDriver(t, "bird-ospf", "restart_after: 20m", "restart_after: 27s")
	args := onTriangle(t, "--daemon", young, "--mode", "bird-ospf", "--event", "link-fail B C", "--repeat", "3")
	r := newRun(t, args...)
	var starts []int
	for _, got := range r.finish(0).trials() {
		starts = append(starts, strings.Count(stdoutOf(t, "cat", filepath.Join(r.dir, got.Log)), "$ bird -f"))
	}
	assert.Equal(t, []int{3, 0, 3}, starts)
}

// With its metrics all alike, B reaches D through C and no longer through A. E can be reached only through B.
func TestAnOverloadedRouterOfOSPFHasOtherRoutes(t *testing.T) {
	t.Parallel()
	requireDaemon(t, runtimes.Netns, "bird-ospf")
	network := experimentFile(t, "B A 1\nA D 3\nB C 3\nC D 2\nB E 1\n")
	got := validTrials(t, "--runtime", runtimes.Netns, "--topology", network, "--event", "router-up B",
		"--mode", "bird-ospf", "--probe-rate", "50")[0]
	assert.Positive(t, got.FIBWrites)
}

func TestISISDUsesOnly64Of65EqualNextHops(t *testing.T) {
	testenv.Nightly(t)
	t.Parallel()
	requireDaemon(t, runtimes.Netns, "frr-isis")
	links := strings.Repeat("    - {from: A, to: B, metric: 1, delay: 1ms}\n", 65)
	file := experimentFile(t, "topology:\n  name: bundle\n  links:\n"+links+"scenarios: link-fail A B nth:1")
	got := validTrials(t, file, "--runtime", runtimes.Netns, "--mode", "frr-isis", "--probe-rate", "100")[0]
	assert.Contains(t, strings.Join(got.Remarks, "\n"), "frr-isis uses only some of the equal-cost next hops")
}

// Where a route keeps some of its next hops, zebra deletes it and adds it again at one instant.
func TestEveryWriteAmongEqualNextHopsIsWitnessed(t *testing.T) {
	t.Parallel()
	requireDaemon(t, runtimes.Netns, "frr-isis")
	network := experimentFile(t, "A B 1\nA C 1\nA D 1\nB E 1\nC E 1\nD E 1\n")
	got := validTrials(t, "--runtime", runtimes.Netns, "--topology", network, "--event", "link-fail A B",
		"--mode", "frr-isis", "--probe-rate", "50")[0]
	assert.Equal(t, experiments.Optional{Value: 1, Measured: true}, got.Packets.WitnessedShare)
}

func TestOddNamesOfRoutersReachNoConfiguration(t *testing.T) {
	t.Parallel()
	requireDaemon(t, runtimes.Netns, "bird-ospf")
	marker := filepath.Join(t.TempDir(), "marker")
	name := "x$(touch " + marker + ")"
	renamed := strings.NewReplacer(": A,", ": '"+name+"',", "{A:", "{'"+name+"':")
	network := experimentFile(t, renamed.Replace(triangle))
	driver := editedDriver(t, "bird-ospf", "start:\n", "start:\n  - run: [sh, -c, 'echo I am {{.Name}}']\n")
	r := newRun(t, network, "--runtime", runtimes.Netns, "--daemon", driver, "--mode", "bird-ospf",
		"--event", "link-fail B C").finish(0)
	assert.NoFileExists(t, marker)
	assert.Contains(t, stdoutOf(t, "cat", filepath.Join(r.dir, r.trials()[0].Log)), name+"\tbefore\tI am router-")
}

func TestEveryKindOfEventUnderEachBuiltinDriver(t *testing.T) {
	testenv.Nightly(t)
	t.Parallel()
	onBothRuntimes(t, func(t *testing.T, runtime string) {
		forEachBuiltinDriver(t, func(t *testing.T, driver string) {
			validTrials(t, "--runtime", runtime, kiteExperiment(t, kite, []string{driver}, everyKind))
			planned := []string{"link-up A B", "router-down C", "router-up C"}
			inSteps := kiteExperiment(t, kite, []string{driver + "-increments"}, planned)
			for _, got := range validTrials(t, "--runtime", runtime, inSteps) {
				if got.DisruptionMS != 0 || got.Packets.Lost != 0 || got.MetricSteps == 0 {
					t.Errorf("%+v", got)
				}
			}
		})
	})
}

// A link's failure needs no command, whose start would take real time. Computing takes the rest.
func TestTheClocksAgreeForFRR(t *testing.T) {
	testenv.Nightly(t)
	requireDaemon(t, runtimes.Netns, "frr-isis")
	args := []string{
		"--runtime", runtimes.Netns, "--mode", "frr-isis,frr-ospf", "--event", "link-fail IPLS KSCY",
		"--timing", "spf=50ms..500ms", "--probe-rate", "500",
	}
	stepped := validTrials(t, args...)
	for i, wall := range validTrials(t, append(args, "--time-scale", "4")...) {
		exact := stepped[i]
		t.Logf("%s converges in %v ms and loops for %v ms; on the wall clock %v and %v",
			exact.Mode, exact.ConvergenceMS, exact.LoopMS, wall.ConvergenceMS, wall.LoopMS)
		late := wall.Lateness
		const tick = 1
		// News crosses at most ten routers and wires.
		bound := 11 * (late.WireMaxMS + late.TimerMaxMS + late.DaemonMaxMS.Value + tick)
		assert.Equal(t, trial.Wall, wall.Clock)
		assert.InDelta(t, exact.ConvergenceMS, wall.ConvergenceMS, bound)
		assert.NotEmpty(t, exact.Loops)
		for name, loop := range loopsOf(exact) {
			if loop.EndMS-loop.StartMS > bound {
				assert.Contains(t, loopsOf(wall), name)
			}
		}
	}
}

func TestAHostThatForbidsTracingGetsTheWallClockAndTheReason(t *testing.T) {
	t.Parallel()
	requireDaemon(t, runtimes.Netns, "bird-ospf")
	// A process has only one tracer, so under another the lab cannot trace its own.
	strace := testenv.Tool(t, "strace")
	cmd := exec.Command(strace, "-f", "--seccomp-bpf", "-e", "trace=acct", "-o", os.DevNull,
		labtest.Command(t), "doctor")
	cmd.Env = append(os.Environ(), "DOCKER_HOST=unix://"+filepath.Join(t.TempDir(), "absent"))
	requireOutput(t, cmd, 0, "bird-ospf needs the wall clock in netns", "does not let the lab trace its own processes")
}

const ripDriver = `name: rip
protocol: rip
max_metric: 15
version: [bird, --version]
files:
  /run/bird.conf: |
    router id {{.Address}};
    protocol device {}
    protocol direct { ipv4; interface "{{.Host}}"; }
    protocol kernel { ipv4 { export where source = RTS_RIP; }; }
    protocol rip {
      ipv4 { export all; };
      interface "eth*" {};
    }
start:
  - daemon: [bird, -f, -c, /run/bird.conf, -s, /run/bird.ctl]
settle: 40s
`

func TestAProtocolOverUDPIsNotTakenForProbes(t *testing.T) {
	t.Parallel()
	requireDaemon(t, runtimes.Netns, "bird-ospf")
	ring := experimentFile(t, "A B 1\nB C 1\nC D 1\nD E 1\nE A 1\n")
	got := validTrials(t, "--runtime", runtimes.Netns, "--topology", ring, "--daemon", experimentFile(t, ripDriver),
		"--event", "link-fail A B", "--probe-rate", "10")[0]
	assert.Equal(t, trial.Stepped, got.Clock)
}

// The way round costs more than OSPF's highest metric.
func TestADrainThatCannotMoveOSPFsTrafficIsRemarkedOn(t *testing.T) {
	t.Parallel()
	requireDaemon(t, runtimes.Netns, "bird-ospf")
	ring := experimentFile(t, "A B 1\nB C 1\nC D 60000\nD A 60000\n")
	trials := validTrials(t, "--runtime", runtimes.Netns, "--topology", ring, "--mode", "bird-ospf",
		"--probe-rate", "0", "--event", "link-down A B", "--event", "link-up A B", "--event", "router-down B")
	for _, got := range trials {
		remarks := strings.Join(got.Remarks, "\n")
		assert.Regexp(t, "still carries traffic .* the highest metric, 65535", remarks, got.Scenario)
	}
}
