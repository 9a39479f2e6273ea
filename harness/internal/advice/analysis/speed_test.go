//go:build unix

package analysis_test

import (
	"runtime"
	"syscall"
	"testing"
	"time"

	"microloop/harness/internal/advice/analysis"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/spf"
)

const sprint = "rocketfuel/1239/weights.intra"

// cpuTime is steadier than the clock on a busy machine.
func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkSprintAgainstBaseline times, in turns and on one core, the whole analysis and the
// baseline: one full Dijkstra for each link and affected destination, and nothing else.
func BenchmarkSprintAgainstBaseline(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	top := load(b, sprint)
	g := scenario.Intact(top).Graph()
	var destinations []spf.Router
	for _, arc := range g.Arcs() {
		for dest := range g.AllRouters() {
			if g.Leads(arc, dest.Dest()) {
				destinations = append(destinations, dest)
			}
		}
	}
	var ours, baseline time.Duration
	for b.Loop() {
		start := cpuTime(b)
		analysis.Summarize(top, analyse(b, top))
		middle := cpuTime(b)
		for _, dest := range destinations {
			g.Dijkstra(dest, true)
		}
		ours += middle - start
		baseline += cpuTime(b) - middle
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(len(destinations)), "baseline-dijkstras")
	b.ReportMetric(ours.Seconds()*1000/float64(b.N), "analysis-ms")
	b.ReportMetric(baseline.Seconds()*1000/float64(b.N), "baseline-ms")
	ratio := float64(baseline) / float64(ours)
	b.ReportMetric(ratio, "times-faster")
	if ratio < 20 {
		b.Errorf("the analysis is %.1f times faster than the baseline, not 20", ratio)
	}
}

// BenchmarkPrefixesAgainstRouters times, in turns and on one core, a real database with and without its prefixes.
func BenchmarkPrefixesAgainstRouters(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	whole := load(b, "databases/bird/ospf-state.txt")
	routersOnly := *whole
	routersOnly.Destinations = nil
	var withPrefixes, without time.Duration
	for b.Loop() {
		start := cpuTime(b)
		analyse(b, whole)
		middle := cpuTime(b)
		analyse(b, &routersOnly)
		withPrefixes += middle - start
		without += cpuTime(b) - middle
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(len(whole.Destinations)), "shared-destinations")
	b.ReportMetric(withPrefixes.Seconds()*1000/float64(b.N), "prefixes-ms")
	b.ReportMetric(without.Seconds()*1000/float64(b.N), "routers-ms")
	ratio := float64(withPrefixes) / float64(without)
	b.ReportMetric(ratio, "times-as-long")
	if ratio > 3 {
		b.Errorf("the prefixes make the analysis %.1f times as long, which is more than 3", ratio)
	}
}

func BenchmarkLinks(b *testing.B) {
	names := []string{sprint, "isp:routers=1170,links=3620", "isp:routers=3150,links=9720", "ring:routers=300"}
	for _, name := range names {
		b.Run(name, func(b *testing.B) {
			top := load(b, name)
			b.ReportAllocs()
			for b.Loop() {
				analyse(b, top)
			}
		})
	}
}
