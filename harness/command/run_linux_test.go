package command

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"microloop/internal/testenv"
)

const sweepFile = "testdata/run/sweep.yaml"

func mustSucceed(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, output)
	}
	return string(output)
}

func onCores(cores int, args ...string) *exec.Cmd {
	cmd := exec.Command("microloop", args...)
	cmd.Env = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", cores))
	return cmd
}

func loggedTrials(dir string) int {
	log, _ := os.ReadFile(filepath.Join(dir, "unfinished.jsonl"))
	return bytes.Count(log, []byte("\n")) - 1
}

// stopMidway resumes the sweep, and signals it once a few more trials have ended.
func stopMidway(t *testing.T, dir string, signal syscall.Signal) (status int, stderr string) {
	t.Helper()
	cmd := onCores(2, "run", sweepFile, "--out", dir, "--resume")
	enough := loggedTrials(dir) + 10
	var output strings.Builder
	cmd.Stderr = &output
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for start := time.Now(); loggedTrials(dir) < enough && time.Since(start) < 30*time.Second; {
		time.Sleep(time.Millisecond)
	}
	signalled := time.Now()
	if err := cmd.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
	status = exitStatusOf(cmd.Wait())
	if took := time.Since(signalled); took > 5*time.Second || loggedTrials(dir) < enough {
		t.Fatalf("%v took %v and left %d trials:\n%s", signal, took, loggedTrials(dir), &output)
	}
	return status, output.String()
}

func TestASweepGivesTheSameTrialsHoweverItIsRun(t *testing.T) {
	root := t.TempDir()
	in := func(name string) string { return filepath.Join(root, name) }
	mustSucceed(t, onCores(2, "run", sweepFile, "--out", in("whole")))
	want, err := storedTrials(in("whole"))
	if err != nil {
		t.Fatal(err)
	}
	for name, run := range map[string]func(t *testing.T, out string){
		"one core": func(t *testing.T, out string) { mustSucceed(t, onCores(1, "run", sweepFile, "--out", out)) },
		"sharded": func(t *testing.T, out string) {
			mustSucceed(t, onCores(2, "run", sweepFile, "--shard", "0/2", "--out", in("0")))
			mustSucceed(t, onCores(2, "run", sweepFile, "--shard", "1/2", "--out", in("1")))
			mustSucceed(t, onCores(2, "report", in("1"), in("0"), "--out", out))
		},
		"resumed": func(t *testing.T, out string) {
			stopMidway(t, out, syscall.SIGKILL)
			for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
				status, stderr := stopMidway(t, out, signal)
				if status != 128+int(signal) || !strings.Contains(stderr, "trials are kept") {
					t.Errorf("%v gave the status %d and\n%s", signal, status, stderr)
				}
			}
			kept := loggedTrials(out)
			output := mustSucceed(t, onCores(2, "run", "--resume", "--out", out))
			if !strings.Contains(output, fmt.Sprint("resuming: ", kept, " of")) {
				t.Errorf("%d trials were kept, but:\n%s", kept, output)
			}
		},
		"disk full": func(t *testing.T, out string) {
			fillDisk(t, out)
			mustSucceed(t, onCores(2, "run", "--resume", "--out", out))
		},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, in(name))
			if got, err := storedTrials(in(name)); err != nil || !bytes.Equal(got, want) {
				t.Errorf("the trials differ from those of one whole run (%v)", err)
			}
		})
	}
}

// fillDisk runs the sweep on a small file system of its own, and copies what is left to out.
func fillDisk(t *testing.T, out string) {
	t.Helper()
	private := []string{"--map-root-user", "--mount", "sh", "-c"}
	unshare := testenv.Tool(t, "unshare")
	disk := t.TempDir()
	mount := exec.Command(unshare, append(private, `mount -t tmpfs tmpfs "$0"`, disk)...)
	if output, err := mount.CombinedOutput(); err != nil {
		testenv.Missing(t, "cannot mount in a private namespace: %s", output)
	}
	script := `mount -t tmpfs -o size=200k tmpfs "$0"; ` +
		`microloop run "$1" --out "$0/run"; status=$?; ` +
		`cp -r "$0/run" "$2"; exit $status`
	output, err := exec.Command(unshare, append(private, script, disk, sweepFile, out)...).CombinedOutput()
	if exitStatusOf(err) != exitLab || !strings.Contains(string(output), "is full") || loggedTrials(out) < 1 {
		t.Fatalf("%v, with %d trials kept:\n%s", err, loggedTrials(out), output)
	}
}
