package systemtest

import (
	"fmt"
	"math"
	"os/exec"
	"sync"
	"testing"
	"time"

	"github.com/shirou/gopsutil/v4/mem"
	"gonum.org/v1/gonum/stat"

	"microloop/experiments"
	"microloop/harness"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/runtimes"
	"microloop/harness/internal/trial"
	"microloop/internal/testenv"
)

func report(b *testing.B, figures map[string]float64) {
	b.ReportMetric(0, "ns/op")
	for unit, value := range figures {
		b.ReportMetric(value, unit)
	}
}

// seconds returns how long a run that must succeed takes.
func (r *run) seconds() float64 {
	began := time.Now()
	r.finish(0)
	return time.Since(began).Seconds()
}

func BenchmarkDemo(b *testing.B) {
	for _, runtime := range []string{runtimes.Docker, runtimes.Netns} {
		b.Run(runtime, func(b *testing.B) {
			require(b, runtime)
			var stepped, wall []float64
			for range rounds {
				stepped = append(stepped, newRun(b, "--runtime", runtime).seconds())
				wall = append(wall, newRun(b, "--runtime", runtime, "--clock", trial.Wall).seconds())
			}
			report(b, map[string]float64{
				"stepped-s":    median(stepped),
				"wall-s":       median(wall),
				"wall/stepped": median(wall) / median(stepped),
			})
		})
	}
}

// trialSeconds runs an experiment through the API, and returns the time to each trial's end from the one before.
func trialSeconds(b *testing.B, text string) (times []float64, trials []experiments.Trial) {
	e, err := experiments.Parse("bench.yaml", []byte(text+"\nruntime: netns"), experiments.Options{})
	must(b, err)
	last := time.Now()
	results, err := harness.Run(b.Context(), e, harness.Options{Progress: func(done, _ int) {
		if done > 0 {
			times = append(times, time.Since(last).Seconds())
			last = time.Now()
		}
	}})
	must(b, err)
	must(b, harness.Check(results))
	return times, results.Trials
}

// BenchmarkSweep runs the same sample of failures on both clocks. It leaves out the first, which includes the start.
func BenchmarkSweep(b *testing.B) {
	require(b, runtimes.Netns)
	for name, as := range map[string]string{"Ebone": "1755", "Sprint": "1239"} {
		b.Run(name, func(b *testing.B) {
			figures := map[string]float64{}
			for _, clock := range []string{trial.Stepped, trial.Wall} {
				const sweep = "topology: %s\nscenarios: sample 7 of 1 link-fail\nclock: %s"
				times, _ := trialSeconds(b, fmt.Sprintf(sweep, rocketfuel(b, as), clock))
				figures[clock+"-s/trial"] = stat.Mean(times[1:], nil)
			}
			figures["wall/stepped"] = figures["wall-s/trial"] / figures["stepped-s/trial"]
			report(b, figures)
		})
	}
}

// eachFailureOnSprint returns a run in sim of one shard of Sprint's link failures.
func eachFailureOnSprint(b *testing.B, shard string, more ...string) *run {
	args := []string{"--topology", rocketfuel(b, "1239"), "--event", "each link-fail", "--shard", shard}
	return newRun(b, on(runtimes.Sim, append(args, more...))...)
}

// watchMemory returns a function that tells how far the host's available memory had fallen at most
// after some seconds, in GB.
func watchMemory(b *testing.B) func(seconds float64) float64 {
	available := func() int64 {
		memory, err := mem.VirtualMemory()
		if err != nil {
			b.Error(err)
			return 0
		}
		return int64(memory.Available)
	}
	before := available()
	began := time.Now()
	var lock sync.Mutex
	used := map[float64]int64{}
	go func() {
		for b.Context().Err() == nil {
			lock.Lock()
			used[time.Since(began).Seconds()] = before - available()
			lock.Unlock()
			time.Sleep(time.Second)
		}
	}()
	return func(seconds float64) (most float64) {
		lock.Lock()
		defer lock.Unlock()
		for at, bytes := range used {
			if at <= seconds {
				most = max(most, float64(bytes)/1e9)
			}
		}
		return most
	}
}

// BenchmarkThousandRouters takes down a link that 881 destinations use. The start is its first trial,
// less a second like it.
func BenchmarkThousandRouters(b *testing.B) {
	require(b, runtimes.Netns)
	used := watchMemory(b)
	times, trials := trialSeconds(b, `topology: isp:routers=1000
modes: [plain, ofib, increments]
scenarios: [link-down pop80-core1 pop81-core2, link-fail pop80-core1 pop81-core2]`)
	if trials[0].LoopMS == 0 || trials[1].DisruptionMS != 0 || trials[2].DisruptionMS != 0 {
		b.Errorf("%+v", trials[:3])
	}
	start := times[0] - times[1]
	report(b, map[string]float64{
		"start-s":      start,
		"start-GB":     used(start),
		"plain-s":      times[1],
		"ofib-s":       times[2],
		"increments-s": times[4],
		"peak-GB":      used(math.Inf(1)),
	})
}

func BenchmarkTheClocksAgreeOnGEANT(b *testing.B) {
	require(b, runtimes.Netns)
	geant := testenv.Shared(b, "data", "geant", "geant.ntf")
	args := on(runtimes.Netns, []string{"--topology", geant, "--event", "each link-down", "--mode", "plain,ofib"})
	stepped := validTrials(b, args...)
	figures := map[string]float64{"retried": 0, "stretched": 0}
	for i, wall := range validTrials(b, append(args, "--clock", trial.Wall)...) {
		figures["trials"]++
		convergence := math.Abs(wall.ConvergenceMS - stepped[i].ConvergenceMS)
		loop := math.Abs(wall.LoopMS - stepped[i].LoopMS)
		figures["largest-difference-ms"] = max(figures["largest-difference-ms"], convergence, loop)
		if len(wall.Retries) > 0 {
			figures["retried"]++
		}
		if wall.TimeScale > 1 {
			figures["stretched"]++
		}
	}
	report(b, figures)
}

// BenchmarkCoverage compares the processor time of whole commands on Sprint.
func BenchmarkCoverage(b *testing.B) {
	for _, format := range []string{"table", "csv"} {
		b.Run(format, func(b *testing.B) {
			times := map[string][]float64{}
			for range 5 * rounds {
				for _, command := range []string{"coverage", "analyze"} {
					cmd := exec.Command(labtest.Command(b), command, rocketfuel(b, "1239"), "--format", format)
					must(b, cmd.Run())
					times[command] = append(times[command], processorMS(cmd))
				}
			}
			coverage := median(times["coverage"])
			analyze := median(times["analyze"])
			report(b, map[string]float64{
				"coverage-ms":      coverage,
				"analyze-ms":       analyze,
				"coverage/analyze": coverage / analyze,
			})
		})
	}
}

func processorMS(cmd *exec.Cmd) float64 {
	return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds() * 1000
}

// BenchmarkSRWithTILFA runs the same failures on Sprint under it and plainly: every eighth link in sim,
// by processor time, and a sample in netns, without the first trial, which includes the start.
func BenchmarkSRWithTILFA(b *testing.B) {
	for runtime, perTrial := range map[string]func(b *testing.B, mode, protect string) float64{
		runtimes.Sim: func(b *testing.B, mode, protect string) float64 {
			r := eachFailureOnSprint(b, "0/8", "--mode", mode, "--protect", protect).finish(0)
			return processorMS(r.Cmd) / float64(len(r.trials()))
		},
		runtimes.Netns: func(b *testing.B, mode, protect string) float64 {
			const sweep = "topology: %s\nscenarios: sample 7 of 1 link-fail\nmodes: %s\nprotect: %s"
			times, _ := trialSeconds(b, fmt.Sprintf(sweep, rocketfuel(b, "1239"), mode, protect))
			return 1000 * stat.Mean(times[1:], nil)
		},
	} {
		b.Run(runtime, func(b *testing.B) {
			require(b, runtime)
			plain := perTrial(b, "plain", "none")
			sr := perTrial(b, "sr", "ti-lfa")
			report(b, map[string]float64{"plain-ms/trial": plain, "sr-ms/trial": sr, "sr/plain": sr / plain})
		})
	}
}
