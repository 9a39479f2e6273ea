package systemtest

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"microloop/experiments"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/runtimes"
	"microloop/internal/testenv"
)

func TestMain(m *testing.M) { labtest.Main(m) }

// require skips a test unless a runtime works here.
func require(t testing.TB, runtime string) {
	t.Helper()
	labtest.Command(t)
	if _, err := runtimes.Choose(t.Context(), runtimes.Options{Runtime: runtime}); err != nil {
		testenv.Missing(t, "%v", err)
	}
}

func onBothRuntimes(t *testing.T, test func(t *testing.T, runtime string)) {
	for _, runtime := range []string{runtimes.Netns, runtimes.Docker} {
		t.Run(runtime, func(t *testing.T) {
			require(t, runtime)
			test(t, runtime)
		})
	}
}

// onNetnsAndNightlyOnDocker keeps `make test` short, as containers are slow to start and remove.
func onNetnsAndNightlyOnDocker(t *testing.T, test func(t *testing.T, runtime string)) {
	onBothRuntimes(t, func(t *testing.T, runtime string) {
		if runtime == runtimes.Docker {
			testenv.Nightly(t)
		}
		test(t, runtime)
	})
}

// isExhaustive reports whether a test is to try every combination. Both runtimes run the same routers, so
// `make nightly` does that in one of them.
func isExhaustive(runtime string) bool {
	return testenv.Soak() || testenv.Long() && runtime == runtimes.Netns
}

// output is what a process has written so far.
type output struct {
	mutex sync.Mutex
	text  bytes.Buffer
}

func (o *output) Write(b []byte) (int, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.text.Write(b)
}

func (o *output) String() string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.text.String()
}

// run is one `microloop run`.
type run struct {
	*exec.Cmd
	t              testing.TB
	dir            string
	stdout, stderr output
}

func newRun(t testing.TB, args ...string) *run {
	r := &run{t: t, dir: filepath.Join(t.TempDir(), "results")}
	r.Cmd = exec.Command(labtest.Command(t), append([]string{"run", "--out", r.dir}, args...)...)
	r.Stdout = &r.stdout
	r.Stderr = &r.stderr
	r.Env = os.Environ()
	return r
}

func (r *run) start() *run {
	if err := r.Start(); err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(func() { _ = r.Process.Kill() })
	return r
}

// finish waits for the run, and requires an exit status and some words on standard error.
func (r *run) finish(status int, words ...string) *run {
	r.t.Helper()
	if r.Process == nil {
		r.start()
	}
	if err := r.Wait(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		r.t.Fatal(err)
	}
	missing := slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(r.stderr.String(), w) })
	if got := r.ProcessState.ExitCode(); got != status || missing {
		r.t.Fatalf("exit status %d, want %d and %q\n%s%s", got, status, words, &r.stdout, &r.stderr)
	}
	return r
}

func (r *run) trials() []experiments.Trial {
	r.t.Helper()
	results, err := experiments.ReadResults(r.dir)
	if err != nil {
		r.t.Fatal(err)
	}
	return results.Trials
}

// validTrials runs an experiment that must succeed, which no run does with an invalid trial.
func validTrials(t testing.TB, args ...string) []experiments.Trial {
	t.Helper()
	return newRun(t, args...).finish(0).trials()
}

// tshark returns what that program prints of a capture.
func tshark(t testing.TB, capture string, args ...string) string {
	t.Helper()
	return stdoutOf(t, testenv.Tool(t, "tshark"), append([]string{"-r", capture}, args...)...)
}

// tsharkFields returns a line for each frame that passes a filter, with tabs between the fields.
func tsharkFields(t testing.TB, capture, filter string, fields ...string) string {
	t.Helper()
	args := []string{"-Y", filter, "-T", "fields"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	return tshark(t, capture, args...)
}

func experimentFile(t testing.TB, text string) string {
	path := filepath.Join(t.TempDir(), "experiment.yaml")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func stdoutOf(t testing.TB, program string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s%s", program, args, err, out, &stderr)
	}
	return string(out)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
