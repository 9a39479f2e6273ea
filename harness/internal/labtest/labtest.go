// Package labtest sets up trials for tests.
package labtest

import (
	"testing"

	"microloop/harness/internal/course"
	"microloop/harness/internal/lab"
	"microloop/harness/internal/measure"
	"microloop/harness/internal/sim"
	"microloop/internal/scenario"
	"microloop/internal/timing"
	"microloop/internal/trial"
	"microloop/topologies"
)

// Topology loads a built-in network, a generated one or a file.
func Topology(t testing.TB, name string) *topologies.Topology {
	t.Helper()
	topology, err := topologies.Load(name, topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return topology
}

// Spec returns a trial with the default timing, probes and seed.
func Spec(t testing.TB, topology *topologies.Topology, mode string, events ...string) trial.Spec {
	t.Helper()
	s, err := scenario.Parse(topology, events...)
	if err != nil {
		t.Fatal(err)
	}
	return trial.Spec{Topology: topology, Scenario: s, Mode: mode, Timing: new(timing.Default()), Seed: 1, ProbeRate: trial.DefaultProbeRate}
}

// Router returns the index of a named router.
func Router(t testing.TB, topology *topologies.Topology, name string) int {
	t.Helper()
	r, err := scenario.FindRouter(topology, name)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// Course plans a trial.
func Course(t testing.TB, spec trial.Spec) *course.Course {
	t.Helper()
	c, err := new(course.Planner).Plan(spec)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// Record simulates a planned trial.
func Record(t testing.TB, c *course.Course) *lab.Record {
	t.Helper()
	record, err := sim.New().Run(t.Context(), c.Wiring, &c.Plan)
	if err != nil {
		t.Fatal(err)
	}
	return record
}

// Simulate simulates and measures a trial, which must be valid.
func Simulate(t testing.TB, spec trial.Spec) *measure.Measurement {
	t.Helper()
	c := Course(t, spec)
	m := measure.Trial(c, Record(t, c))
	if !m.Trial.Valid {
		t.Fatalf("%s under %s is invalid: %q", spec.Scenario, spec.Mode, m.Trial.Problems)
	}
	return m
}
