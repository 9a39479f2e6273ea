package systemtest

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	imagetypes "github.com/docker/docker/api/types/image"

	"microloop/experiments"
	"microloop/harness/internal/lab/image"
	"microloop/harness/internal/lab/remote"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/runtimes"
	"microloop/harness/internal/trial"
	"microloop/internal/testenv"
)

// brief returns a run of short trials, enough of them to last for a second or two.
func brief(clock string) []string {
	return []string{
		"--topology", "ofib-square", "--event", "link-down X Y", "--mode", "plain", "--timing", "prefixes=400",
		"--clock", clock, "--repeat", strconv.Itoa(briefTrials[clock]),
	}
}

var briefTrials = map[string]int{trial.Wall: 3, trial.Stepped: 30}

// endless returns a run that lasts until a test ends it. It has one lab, so that the test knows whom it harms.
func endless(clock string) []string {
	return append(brief(clock), "--repeat", "50000", "--captures", "none", "--jobs", "1")
}

func onBothClocks(t *testing.T, test func(t *testing.T, clock string)) {
	for _, clock := range []string{trial.Stepped, trial.Wall} {
		t.Run(clock, func(t *testing.T) { test(t, clock) })
	}
}

func on(runtime string, args []string) []string {
	return append([]string{"--runtime", runtime}, args...)
}

// storedTrials returns the trials in a folder's log, all of which must be whole.
func storedTrials(t testing.TB, dir string) (trials []experiments.Trial) {
	text, _ := os.ReadFile(filepath.Join(dir, "unfinished.jsonl"))
	_, lines, _ := strings.Cut(string(text), "\n")
	for line := range strings.Lines(lines) {
		var trial experiments.Trial
		err := json.Unmarshal([]byte(line), &trial)
		beingWritten := !strings.HasSuffix(line, "\n")
		if err == nil {
			trials = append(trials, trial)
		} else if !beingWritten {
			t.Fatalf("a stored trial is damaged: %v", err)
		}
	}
	return trials
}

func (r *run) awaitTrial() {
	eventually(r.t, "a trial is done", func() bool { return len(storedTrials(r.t, r.dir)) > 0 })
}

// freshNode makes a run use binaries of which the engine has no image yet.
func freshNode(t *testing.T, r *run, l *lab) {
	dir := t.TempDir()
	node, err := os.ReadFile(os.Getenv(remote.NodeVariable))
	must(t, err)
	path := filepath.Join(dir, "microloop-node")
	must(t, os.WriteFile(path, append(node, rand.Text()...), 0o755))
	must(t, os.Symlink(r.Path, filepath.Join(dir, "microloop")))
	r.Env = append(r.Env, remote.NodeVariable+"="+path)
	if im, err := image.Node(path); err == nil && l.engine != nil {
		t.Cleanup(func() { _, _ = l.engine.ImageRemove(context.Background(), im.Tag(), imagetypes.RemoveOptions{}) })
	}
}

func TestASignalInAnyPhaseLeavesNothingAndLosesNothing(t *testing.T) {
	signals := []syscall.Signal{syscall.SIGINT, syscall.SIGKILL, syscall.SIGTERM}
	onBothRuntimes(t, func(t *testing.T, runtime string) {
		for i, phase := range []string{"image", "start", "wiring", "trial", "report"} {
			for j, signal := range signals {
				quick := runtime == runtimes.Netns || phase == "start"
				inShortForm := quick && j == i%len(signals)
				if !testenv.Long() && !inShortForm {
					continue
				}
				t.Run(phase+" "+signal.String(), func(t *testing.T) {
					onBothClocks(t, func(t *testing.T, clock string) {
						// The clock plays no part until the routers are wired.
						if testenv.Long() || isWired(phase) || clock == trial.Stepped {
							interrupt(t, runtime, clock, phase, signal)
						}
					})
				})
			}
		}
	})
}

func isWired(phase string) bool { return phase == "trial" || phase == "report" }

// hasReached reports whether the lab's run is in a phase, or has finished.
func (l *lab) hasReached(phase string) bool {
	fabric, routers := l.processes()
	if _, err := os.Stat(filepath.Join(l.run.dir, "results.json")); err == nil {
		return true
	}
	starting := strings.Contains(l.run.stderr.String(), "starting")
	switch phase {
	case "image":
		return starting
	case "start":
		return starting && (fabric != 0 || len(l.containers()) > 0)
	case "wiring":
		return len(routers) > 0
	case "trial":
		return len(storedTrials(l.run.t, l.run.dir)) > 0
	}
	return false
}

func interrupt(t *testing.T, runtime, clock, phase string, signal syscall.Signal) {
	r := newRun(t, on(runtime, brief(clock))...)
	l := watch(r, runtime)
	if phase == "image" {
		freshNode(t, r, l)
	}
	r.start()
	eventually(t, "the run reaches the phase", func() bool { return l.hasReached(phase) })
	before := storedTrials(t, r.dir)
	_ = r.Process.Signal(signal) // the report may be done
	_ = r.Wait()
	status := r.ProcessState.ExitCode()
	mustTidyUp := phase != "report" && signal != syscall.SIGKILL
	if mustTidyUp && (status != 128+int(signal) || len(l.containers()) > 0) {
		t.Errorf("exit status %d with %d containers left\n%s", status, len(l.containers()), &r.stderr)
	}
	l.requireGone()
	if !isWired(phase) {
		return
	}
	trials := newRun(t, append(on(runtime, brief(clock)), "--resume", "--out", r.dir)...).finish(0)
	trials.dir = r.dir
	if resumed := strings.Contains(trials.stderr.String(), "are already done"); len(before) > 0 && !resumed {
		t.Errorf("the stored trials were run again:\n%s", &trials.stderr)
	}
	after := trials.trials()
	if len(after) != briefTrials[clock] || len(before) > 0 && after[0].Lateness != before[0].Lateness {
		t.Errorf("had %+v\nand after resuming %+v", before, after)
	}
}

func TestADeathInTheLabIsAPromptError(t *testing.T) {
	onBothClocks(t, func(t *testing.T, clock string) {
		onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) { death(t, clock, runtime) })
	})
}

func death(t *testing.T, clock, runtime string) {
	killed := "died of SIGKILL"
	if runtime == runtimes.Docker {
		killed = "died with exit status 137"
	}
	for victim, words := range map[string][]string{
		"router": {`router "`, killed},
		"crash":  {`router "`, "died with exit status 2", "SIGQUIT: quit"},
		"fabric": {"the fabric died"},
	} {
		r := newRun(t, on(runtime, endless(clock))...).start()
		l := watch(r, runtime)
		r.awaitTrial()
		pid, routers := l.processes()
		if victim != "fabric" {
			pid = routers[0]
		}
		signal := syscall.SIGKILL
		if victim == "crash" {
			signal = syscall.SIGQUIT
		}
		kill(t, pid, signal)
		r.requireFailure(words...)
		if victim == "router" && strings.Contains(r.stderr.String(), "last words") {
			t.Errorf("a router that was killed has said nothing:\n%s", &r.stderr)
		}
		l.requireGone()
	}
}

func kill(t *testing.T, pid int, signal syscall.Signal) {
	if pid <= 1 {
		t.Fatal("the lab's process was not found")
	}
	if err := syscall.Kill(pid, signal); err != nil {
		testenv.Missing(t, "cannot signal the lab's process: %v", err)
	}
}

// requireFailure waits for a run to give up, without a results.json that could pass for a whole one.
func (r *run) requireFailure(words ...string) {
	r.t.Helper()
	killer := time.AfterFunc(30*time.Second, func() { _ = r.Process.Kill() })
	defer killer.Stop()
	r.finish(3, words...)
	if _, err := os.Stat(filepath.Join(r.dir, "results.json")); err == nil {
		r.t.Error("the run failed, and yet left results.json")
	}
}

// whileAlive makes a death instant: no connection answers after another has been closed.
type whileAlive struct {
	io.Writer
	death func() error
}

func (w whileAlive) Write(data []byte) (int, error) {
	if err := w.death(); err != nil {
		return 0, err
	}
	return w.Writer.Write(data)
}

// relayEngine stands between a run and the engine, so that the engine can die for that run alone.
func relayEngine(t *testing.T) (host string, die func()) {
	path := filepath.Join(t.TempDir(), "engine")
	dial := engine(t).Dialer()
	listener, err := net.Listen("unix", path)
	if err != nil {
		t.Fatal(err)
	}
	alive, die := context.WithCancel(t.Context())
	context.AfterFunc(alive, func() { listener.Close() })
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := dial(alive)
			if err != nil {
				near.Close()
				continue
			}
			hangUp := sync.OnceFunc(func() {
				near.Close()
				far.Close()
			})
			context.AfterFunc(alive, hangUp)
			pass := func(to io.Writer, from io.Reader) {
				_, _ = io.Copy(to, from) // any end will do
				hangUp()
			}
			go pass(whileAlive{near, alive.Err}, far)
			go pass(far, near)
		}
	}()
	return "unix://" + path, die
}

func TestTheDeathOfTheEngineIsAPromptError(t *testing.T) { onBothClocks(t, deathOfTheEngine) }

func deathOfTheEngine(t *testing.T, clock string) {
	if clock == trial.Wall {
		testenv.Nightly(t)
	}
	require(t, runtimes.Docker)
	host, die := relayEngine(t)
	r := newRun(t, on(runtimes.Docker, endless(clock))...)
	r.Env = append(r.Env, "DOCKER_HOST="+host)
	l := watch(r.start(), runtimes.Docker)
	r.awaitTrial()
	l.processes()
	die()
	r.requireFailure("the Docker engine no longer answers", "microloop clean")
	l.requireGone()
}

func TestTheDeathOfTheEngineWhileALabStartsIsNamed(t *testing.T) {
	require(t, runtimes.Docker)
	host, die := relayEngine(t)
	r := newRun(t, "--runtime", runtimes.Docker, "--jobs", "1")
	r.Env = append(r.Env, "DOCKER_HOST="+host)
	l := watch(r.start(), runtimes.Docker)
	eventually(t, "a router's container is made", func() bool { return len(l.containers()) > 1 })
	die()
	r.requireFailure("the Docker engine no longer answers", "microloop clean")
	must(t, l.engine.RemoveLab(t.Context(), l.id))
}

func TestAFullDiskIsAPromptError(t *testing.T) { onBothClocks(t, fullDisk) }

func fullDisk(t *testing.T, clock string) {
	require(t, runtimes.Netns)
	small := t.TempDir()
	script := `mount -t tmpfs -o size=600k none "$0" && exec "$@"`
	args := slices.Concat(
		[]string{"-Urm", "sh", "-c", script, small},
		[]string{labtest.Command(t), "run", "--out", filepath.Join(small, "results")},
		on(runtimes.Netns, brief(clock)),
	)
	cmd := exec.Command(testenv.Tool(t, "unshare"), append(args, "--repeat", "60")...)
	out, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != 3 || !strings.Contains(string(out), "no space left") {
		t.Errorf("%v\n%s", cmd.ProcessState, out)
	}
}

func TestTwoRunsAtOnceTouchNeitherEachOtherNorTheHost(t *testing.T) { onBothClocks(t, twoRuns) }

func twoRuns(t *testing.T, clock string) {
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		before := hostNetwork(t)
		first := newRun(t, on(runtime, endless(clock))...).start()
		l := watch(first, runtime)
		first.awaitTrial()
		second := []string{"--mode", "lisf-pipo", "--event", "link-fail X Y", "--protect", "tunnel", "--repeat", "1"}
		validTrials(t, append(on(runtime, brief(clock)), second...)...)
		if during := hostNetwork(t); !slices.Equal(before, during) {
			t.Errorf("the host's network went from\n%q to\n%q", before, during)
		}
		done := len(storedTrials(t, first.dir))
		eventually(t, "the first run has gone on", func() bool { return len(storedTrials(t, first.dir)) > done })
		l.processes()
		kill(t, first.Process.Pid, syscall.SIGINT)
		first.finish(130)
		l.requireGone()
		for _, trial := range storedTrials(t, first.dir) {
			if trial.Packets.Unexplained != 0 || trial.FIBWrites != 6 {
				t.Errorf("the first run was disturbed: %+v", trial)
			}
		}
		if !slices.Equal(before, hostNetwork(t)) {
			t.Error("the host's network has changed")
		}
	})
}

func TestTheNodeRefusesANetworkThatIsInUse(t *testing.T) {
	require(t, runtimes.Netns)
	script := fmt.Sprintf(`%s link add busy up type veth && exec "$0" fabric netns`, testenv.Tool(t, "ip"))
	cmd := exec.Command(testenv.Tool(t, "unshare"), "-Urn", "sh", "-c", script, os.Getenv(remote.NodeVariable))
	out, err := cmd.CombinedOutput()
	const refusal = "refusing to run in a network namespace that has the interface busy"
	if err == nil || !strings.Contains(string(out), refusal) {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestARouterThatHangsIsNamed(t *testing.T) {
	testenv.Nightly(t)
	require(t, runtimes.Netns)
	r := newRun(t, on(runtimes.Netns, endless(trial.Stepped))...).start()
	l := watch(r, runtimes.Netns)
	r.awaitTrial()
	_, routers := l.processes()
	kill(t, routers[0], syscall.SIGSTOP)
	r.finish(3, `router "`, "hangs")
	l.requireGone()
}
