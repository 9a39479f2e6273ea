package systemtest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"microloop/harness/internal/runtimes"
)

var panics = []plant{
	{"harness/internal/runtimes/runtimes.go", "outcomeOf", `planted.PanicAt(2, "command")`},
	{"harness/internal/lab/fabric/trial_linux.go", "(f *fabric) run", `planted.PanicAt(2, "fabric")`},
	{"router/internal/driver/node_linux.go", "(n *Node) configure", `planted.PanicAt(2, "router")`},
	{"harness/command/run_output.go", "conclude", `planted.PanicAt(1, "report")`},
	{"harness/internal/advice/coverage/coverage.go", "(n *Network) examine", `planted.PanicAt(2, "coverage")`},
}

func TestAPanicIsReportedAsABug(t *testing.T) {
	t.Parallel()
	bin := withPlants(t)
	const second = "link-down A B under ofib: "
	const oneKept = "1 of 2 trials are kept; continue with: microloop run --resume"
	for _, c := range []struct{ fault, runtime, running, frame, kept string }{
		{"command", runtimes.Sim, second + "panic", "runtimes.outcomeOf (", oneKept},
		{"command", runtimes.Netns, second + "panic", "runtimes.outcomeOf (", oneKept},
		{"fabric", runtimes.Netns, second + "the fabric: panic", "(*fabric).run (trial_linux.go:", oneKept},
		{"router", runtimes.Netns, second + `router "`, "(*Node).configure (node_linux.go:", oneKept},
		{"report", runtimes.Sim, "reporting the results: panic", "command.conclude (", "all trials are kept"},
	} {
		t.Run(c.fault+" on "+c.runtime, func(t *testing.T) {
			require(t, c.runtime)
			experiment := kiteExperiment(t, kite, []string{"plain", "ofib"}, []string{"link-down A B"})
			r := bin.newRun(t, c.fault, experiment, "--runtime", c.runtime)
			r.Env = append(r.Env, "GOMAXPROCS=1") // sim then keeps to the order of the trials
			r.finish(3, c.running, "planted in "+c.fault, c.frame, c.kept)
			requireShortReport(t, r)
			bin.requireNoNode(t, c.fault)
			resumed := bin.newRun(t, "", "--resume", "--out", r.dir)
			resumed.finish(0, "of 2 trials are already done")
			if trials := r.trials(); len(trials) != 2 {
				t.Errorf("%d trials after resuming", len(trials))
			}
		})
	}
	t.Run("another command", func(t *testing.T) {
		r := bin.newRun(t, "coverage")
		r.Args = []string{"microloop", "coverage", "abilene"}
		requireShortReport(t, r.finish(3, "coverage: panic: planted in coverage"))
	})
}

func requireShortReport(t *testing.T, r *run) {
	report := r.stderr.String()
	t.Log(report)
	version := strings.Fields(stdoutOf(t, r.Path, "version"))[1]
	if strings.Count(report, "this is a bug in microloop "+version) != 1 || strings.Count(report, "\n") > 16 {
		t.Error("the report is long, or does not name the version once")
	}
}

// requireNoNode finds a run's nodes by their program and by the fault in their environment.
func (bin faultyPrograms) requireNoNode(t *testing.T, fault string) {
	programs, err := filepath.Glob("/proc/[0-9]*/exe")
	must(t, err)
	for _, link := range programs {
		if program, _ := os.Readlink(link); program != filepath.Join(string(bin), "microloop-node") {
			continue
		}
		environment, _ := os.ReadFile(filepath.Join(filepath.Dir(link), "environ"))
		if strings.Contains(string(environment), "PLANTED="+fault+"\x00") {
			t.Errorf("%s is left", link)
		}
	}
}
