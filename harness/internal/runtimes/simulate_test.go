package runtimes

import (
	"runtime"
	"testing"

	"microloop/harness/internal/labtest"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/testenv"
)

// BenchmarkSimOnSprint is for profiling a trial: plan, simulation and measurement.
func BenchmarkSimOnSprint(b *testing.B) {
	sprint := labtest.Topology(b, testenv.Shared(b, "data", "rocketfuel", "1239", "weights.intra"))
	var specs []trial.Spec
	for i := range b.N {
		spec := labtest.Spec(b, sprint, "plain", "link-fail "+scenario.LinkName(sprint, 7*i%len(sprint.Links)))
		specs = append(specs, spec)
		if i > 0 {
			specs[i].Timing = specs[0].Timing
		}
	}
	b.ResetTimer()
	everyCore := Options{Jobs: runtime.GOMAXPROCS(0)}
	if err := simulate(b.Context(), everyCore, specs, func(*Outcome) error { return nil }); err != nil {
		b.Fatal(err)
	}
}
