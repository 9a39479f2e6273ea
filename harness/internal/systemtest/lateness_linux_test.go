package systemtest

import (
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"microloop/harness/internal/runtimes"
	"microloop/internal/testenv"
)

// occupyProcessors runs busy loops until the test ends or the result is called.
func occupyProcessors(t *testing.T, loops int) (release func()) {
	var burners []*exec.Cmd
	release = func() {
		for _, burner := range burners {
			_ = burner.Process.Kill()
			_ = burner.Wait()
		}
		burners = nil
	}
	t.Cleanup(release)
	for range loops {
		burner := exec.Command("sh", "-c", "while :; do :; done")
		// Where the scheduler shares time by session, each must have its own.
		burner.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Pdeathsig: syscall.SIGKILL}
		if err := burner.Start(); err != nil {
			t.Fatal(err)
		}
		burners = append(burners, burner)
	}
	return release
}

func TestOnBusyProcessorsATrialIsRetriedAndThenInvalid(t *testing.T) {
	testenv.Nightly(t)
	require(t, runtimes.Netns)
	r := newRun(t, "--runtime", runtimes.Netns, "--mode", "plain", "--time-scale", "1",
		"--probe-rate", "20000", "--timing", "prefixes=500", "--captures", "none")
	release := occupyProcessors(t, 4*runtime.NumCPU())
	r.start()
	eventually(t, "the trial is done", func() bool { return strings.Contains(r.stderr.String(), "1 of 1") })
	release()
	trial := r.finish(3, "the host ran late", "--time-scale").trials()[0]
	retried := len(trial.Retries) == 5 && len(trial.Attempts) == 5 && trial.Attempts[0].ConvergenceMS != 0
	if trial.Valid || !retried || trial.TimeScale != 1 {
		t.Errorf("valid %v at time scale %v, after the retries %q", trial.Valid, trial.TimeScale, trial.Retries)
	}
}

func TestAStretchedTrialReportsUnstretchedTimes(t *testing.T) {
	require(t, runtimes.Netns)
	args := []string{
		"--topology", "ofib-square", "--event", "link-down X Y", "--mode", "ofib", "--timing", "prefixes=400",
	}
	sim := validTrials(t, on(runtimes.Sim, args)...)[0]
	onKernel := validTrials(t, append(on(runtimes.Netns, args), "--time-scale", "8")...)[0]
	ratio := onKernel.ConvergenceMS / sim.ConvergenceMS
	if onKernel.TimeScale != 8 || ratio < 0.99 || ratio > 1.5 {
		t.Errorf("convergence takes %v ms at time scale %v, and %v ms in sim",
			onKernel.ConvergenceMS, onKernel.TimeScale, sim.ConvergenceMS)
	}
}
