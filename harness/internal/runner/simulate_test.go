package runner

import (
	"testing"

	"microloop/harness/internal/labtest"
	"microloop/internal/scenario"
	"microloop/internal/testenv"
	"microloop/internal/trial"
)

// BenchmarkSimOnSprint is for profiling a trial: plan, simulation and measurement.
func BenchmarkSimOnSprint(b *testing.B) {
	sprint := labtest.Topology(b, testenv.Shared(b, "data", "rocketfuel", "1239", "weights.intra"))
	var specs []trial.Spec
	for i := range b.N {
		spec := labtest.Spec(b, sprint, "plain", "link-fail "+scenario.Join(scenario.LinkWords(sprint, 7*i%len(sprint.Links))...))
		if specs = append(specs, spec); i > 0 {
			specs[i].Timing = specs[0].Timing
		}
	}
	b.ResetTimer()
	if err := simulate(b.Context(), specs, func(*Outcome) error { return nil }); err != nil {
		b.Fatal(err)
	}
}
