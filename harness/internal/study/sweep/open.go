package sweep

import (
	"errors"
	"fmt"
	"slices"

	"microloop/experiments"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
)

// Open returns the one trial that starts an experiment's network as a lab that stays up. It ignores the scenarios.
func Open(e *experiments.Experiment) (*Sweep, error) {
	if e.Runtime == "sim" {
		return nil, errors.New("sim has no kernel to send your packets through; use --runtime netns or docker")
	}
	open := *e
	open.Scenarios = nil
	open.Clock = trial.Wall
	open.ProbeRate = 0
	open.Captures = "none"
	open.Pairs = "none"
	p, err := newSweep(&open, true)
	if err == nil && len(p.Specs) != 1 {
		return nil, errors.New("a lab runs one network under one mode, with one value for each setting; " +
			"`microloop run` compares several")
	}
	return p, err
}

// Next returns the trial that applies some events after another trial of a lab that stays up.
func (p *Sweep) Next(last trial.Spec, text string) (next trial.Spec, err error) {
	if commands, _ := event.Split(text); slices.ContainsFunc(commands, isSweep) {
		return next, fmt.Errorf("%q is a sweep, which only `microloop run` takes; name one event", text)
	}
	next = last
	next.Earlier = slices.Concat(last.Earlier, last.Scenario)
	if next.Scenario, err = scenario.ParseFrom(next.Earlier.Outcome(last.Topology), text); err != nil {
		return next, err
	}
	states := next.States()
	for i, e := range next.Scenario {
		if err := checkEvent(&next, e, states[i], states[i+1]); err != nil {
			return next, fmt.Errorf("event %q: %w", e.Text, err)
		}
	}
	return next, nil
}
