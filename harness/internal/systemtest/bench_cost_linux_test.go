package systemtest

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/shirou/gopsutil/v4/cpu"

	"microloop/harness/internal/lab/remote"
	"microloop/harness/internal/runtimes"
	"microloop/internal/testenv"
)

// baseline builds both programs of the release that costs are compared with, and returns their folder.
func baseline(b *testing.B) string {
	const commit = "5e59fe4"
	tree := b.TempDir()
	archive := filepath.Join(b.TempDir(), "release.tar")
	if err := exec.Command("git", "-C", testenv.Root(), "archive", "--output", archive, commit).Run(); err != nil {
		b.Skipf("this checkout lacks the commit %s: %v", commit, err)
	}
	stdoutOf(b, "tar", "-xf", archive, "-C", tree)
	stdoutOf(b, "go", "build", "-C", tree, "-o", "bin/", "./harness/cmd/...")
	return filepath.Join(tree, "bin")
}

// from has a run use the programs in a folder.
func (r *run) from(bin string) *run {
	r.Path = filepath.Join(bin, "microloop")
	r.Env = append(r.Env, remote.NodeVariable+"="+filepath.Join(bin, "microloop-node"))
	return r
}

// cost makes a run, and returns what it took. The processor's time is the whole host's, since a lab's routers
// are nobody's children by the end.
func (r *run) cost() map[string]float64 {
	busy := func() float64 {
		times, err := cpu.Times(false)
		must(r.t, err)
		return times[0].User + times[0].Nice + times[0].System + times[0].Irq + times[0].Softirq
	}
	before := busy()
	seconds := r.seconds()
	return map[string]float64{"s": seconds, "cpu-s": busy() - before, "MB": r.peakMB(), "folder-MB": r.folderMB()}
}

// compareCosts reports the medians of some rounds of a run, here and in the baseline.
func compareCosts(b *testing.B, bin string, rounds int, args []string) {
	samples := map[string][]float64{}
	for range rounds {
		for unit, value := range newRun(b, args...).cost() {
			samples[unit] = append(samples[unit], value)
		}
		for unit, value := range newRun(b, args...).from(bin).cost() {
			samples["baseline-"+unit] = append(samples["baseline-"+unit], value)
		}
	}
	figures := map[string]float64{}
	for unit, values := range samples {
		figures[unit] = median(values)
	}
	figures["faster"] = figures["baseline-s"] / figures["s"]
	report(b, figures)
}

func BenchmarkCost(b *testing.B) {
	bin := baseline(b)
	failures := func(runtime, topology, event string) []string {
		return on(runtime, []string{"--topology", topology, "--event", event, "--mode", "plain"})
	}
	const four = "sample 4 of 1 link-fail"
	for _, c := range []struct {
		name   string
		rounds int
		args   []string
	}{
		{"6s gap in sim", rounds, gap(runtimes.Sim, "6s")},
		{"60s gap in sim", rounds, gap(runtimes.Sim, "60s")},
		{"6s gap in netns", rounds, gap(runtimes.Netns, "6s")},
		{"60s gap in netns", 1, gap(runtimes.Netns, "60s")},
		{"cisco-ios", 1, on(runtimes.Sim, []string{"--timing", "preset=cisco-ios"})},
		{"Sprint", 1, failures(runtimes.Sim, rocketfuel(b, "1239"), "each link-fail")},
		{"3150 routers", 1, failures(runtimes.Sim, "isp:routers=3150", four)},
		{"Ebone", 1, append(failures(runtimes.Netns, rocketfuel(b, "1755"), "each link-fail"), "--repeat", "2")},
	} {
		b.Run(c.name, func(b *testing.B) { compareCosts(b, bin, c.rounds, c.args) })
	}
	// The baseline has no room for these.
	for _, runtime := range []string{runtimes.Sim, runtimes.Netns} {
		b.Run("10m gap under 1 GB in "+runtime, func(b *testing.B) {
			report(b, newRun(b, gap(runtime, "10m")...).under("-v 1000000").cost())
		})
	}
	b.Run("8192 routers under 8 GB", func(b *testing.B) {
		report(b, newRun(b, failures(runtimes.Sim, "isp:routers=8192", four)...).under("-v 8000000").cost())
	})
}
