// Package labtest sets up trials for tests.
package labtest

import (
	"testing"

	"microloop/harness/internal/drivers"
	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/sim"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/measure"
	"microloop/harness/internal/trial/rehearsal"
	"microloop/harness/internal/trial/scenario"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/internal/timing"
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
	parsed, err := scenario.Parse(topology, events...)
	if err != nil {
		t.Fatal(err)
	}
	return trial.Spec{
		Topology:  topology,
		Scenario:  parsed,
		Mode:      mode,
		Driver:    drivers.Builtin().OfMode(mode),
		Timing:    new(timing.Default()),
		Seed:      1,
		ProbeRate: 10_000,
	}
}

// Router returns the index of a named router.
func Router(t testing.TB, topology *topologies.Topology, name string) spf.Router {
	t.Helper()
	r, err := event.FindRouter(topology.RouterNames(), name)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// Setup plans a trial.
func Setup(t testing.TB, spec trial.Spec) *setup.Setup {
	t.Helper()
	s, err := new(setup.Maker).Make(spec)
	if err == nil {
		err = rehearsal.Aim(t.Context(), sim.New(), s, false)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// Record simulates a planned trial.
func Record(t testing.TB, s *setup.Setup) *lab.Record {
	t.Helper()
	record, err := sim.New().Speak(t.Context(), s.Wiring, &s.Script)
	if err == nil {
		err = sim.Forward(t.Context(), s.Wiring, &s.Script, record)
	}
	if err != nil {
		t.Fatal(err)
	}
	return record
}

// Simulate simulates and measures a trial, which must be valid.
func Simulate(t testing.TB, spec trial.Spec) *measure.Measurement {
	t.Helper()
	s, err := new(setup.Maker).Make(spec)
	if err != nil {
		t.Fatal(err)
	}
	m, err := rehearsal.Simulate(t.Context(), sim.New(), s)
	if err != nil {
		t.Fatal(err)
	}
	if !m.Trial.Valid {
		t.Fatalf("%s under %s is invalid: %q", spec.Scenario, spec.Mode, m.Trial.Problems)
	}
	return m.Measurement
}
