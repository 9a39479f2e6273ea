// Package expect judges results by an experiment's rules, and writes the verdicts as JUnit XML.
package expect

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"microloop/experiments"
	"microloop/harness/internal/study/sweep"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/suggest"
	"microloop/topologies"
)

// Rules are an experiment's rules, checked against its trials.
type Rules []rule

type rule struct {
	name      string
	every     bool
	condition condition
	// matches holds the indexes of the trials that pass the filters, over all shards.
	matches map[int]bool
}

// Compile refuses a rule that is malformed or that matches no trial, before any trial has run.
func Compile(expanded *sweep.Sweep) (Rules, error) {
	var rules Rules
	for i, written := range expanded.Experiment.Expect {
		r, err := compile(expanded, written)
		if err != nil {
			return nil, expanded.Errorf(sweep.Item("expect", i), "%w", err)
		}
		rules = append(rules, r)
	}
	return rules, nil
}

func compile(expanded *sweep.Sweep, written experiments.Rule) (r rule, err error) {
	if (written.Every == "") == (written.Some == "") {
		return r, errors.New("a rule needs either `every:` or `some:`, with a condition such as loop_ms == 0")
	}
	r = rule{name: describe(written), every: written.Every != "", matches: map[int]bool{}}
	source := written.Every + written.Some
	if r.condition, err = parseCondition(source); err != nil {
		return r, fmt.Errorf("condition %q: %w", source, err)
	}
	named, err := namedScenarios(expanded.Experiment, written.Scenario)
	if err != nil {
		return r, err
	}
	for _, spec := range expanded.Specs {
		inTopology := passes(written.Topology, spec.Topology.Name)
		inMode := passes(written.Mode, spec.Mode)
		if !inTopology || !inMode || !hasValues(spec, written.Variant) {
			continue
		}
		if written.Scenario == "" || named[spec.Topology][meaning(spec.Scenario)] {
			r.matches[spec.Index] = true
		}
	}
	if len(r.matches) == 0 {
		return r, fmt.Errorf("the rule %q matches no trial%s", r.name, whyNoMatch(expanded.Experiment, written))
	}
	return r, nil
}

func passes(filter, value string) bool { return filter == "" || filter == value }

func hasValues(spec trial.Spec, filter string) bool {
	for wanted := range strings.FieldsSeq(filter) {
		if !slices.Contains(strings.Fields(spec.Variant), wanted) {
			return false
		}
	}
	return true
}

// namedScenarios expands a filter as an item of the experiment's list, on each topology where it can be.
func namedScenarios(e *experiments.Experiment, filter string) (map[*topologies.Topology]map[string]bool, error) {
	if filter == "" {
		return nil, nil
	}
	named := map[*topologies.Topology]map[string]bool{}
	var firstErr error
	for _, t := range e.Topologies {
		scenarios, _, err := sweep.Scenarios(t, filter, e.Seed)
		firstErr = cmp.Or(firstErr, err)
		if err == nil {
			named[t] = map[string]bool{}
		}
		for _, s := range scenarios {
			named[t][meaning(s)] = true
		}
	}
	if len(named) == 0 {
		return nil, fmt.Errorf("the rule matches no trial: %w", firstErr)
	}
	return named, nil
}

// meaning is the same for two ways of writing a scenario, such as a link named from either end.
func meaning(s scenario.Scenario) string {
	events := slices.Clone(s)
	for i := range events {
		events[i].Text = ""
		events[i].Arcs = slices.Sorted(slices.Values(events[i].Arcs))
		events[i].Links = slices.Sorted(slices.Values(events[i].Links))
	}
	return fmt.Sprint([]event.Event(events))
}

func whyNoMatch(e *experiments.Experiment, written experiments.Rule) string {
	if written.Mode != "" && !slices.Contains(e.Modes, written.Mode) {
		return ": the modes that run are " + strings.Join(e.Modes, ", ")
	}
	if written.Topology == "" || e.Topology(written.Topology) != nil {
		return ""
	}
	var names []string
	for _, t := range e.Topologies {
		names = append(names, t.Name)
	}
	return fmt.Sprintf(": no topology is named %q%s", written.Topology, suggest.Hint(written.Topology, names))
}

func describe(r experiments.Rule) string {
	var parts []string
	for _, part := range []struct{ key, value string }{
		{"topology", r.Topology},
		{"mode", r.Mode},
		{"scenario", r.Scenario},
		{"variant", r.Variant},
		{"every", r.Every},
		{"some", r.Some},
	} {
		if part.value != "" {
			parts = append(parts, part.key+": "+part.value)
		}
	}
	return strings.Join(parts, ", ")
}
