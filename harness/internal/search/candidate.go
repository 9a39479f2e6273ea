package search

import (
	"maps"
	"slices"
	"strings"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/study/expect"
	"microloop/harness/internal/study/sweep"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/timing"
	"microloop/topologies"
)

// stage is a network with an origin's settings, on which any events can be played. It never changes.
type stage struct {
	// settings has the one topology.
	settings *experiments.Experiment
	// spec lacks a scenario.
	spec trial.Spec
	// convergence is the longest that any router can take.
	convergence time.Duration
	features    []string
}

func stageOf(settings *experiments.Experiment, spec trial.Spec) *stage {
	spec.Index = 0
	spec.Variant = ""
	convergence := slices.Max(trial.WorstConvergence(*spec.Timing, spec.Topology))
	return &stage{settings: settings, spec: spec, convergence: convergence, features: featuresOf(&spec)}
}

func (s *stage) topology() *topologies.Topology { return s.spec.Topology }

func (s *stage) dests() int { return len(s.topology().Routers) + len(s.topology().Destinations) }

// on returns the stage with another network, or nil if its settings do not fit that, as when a watched
// router is missing. Those who are deployed, or have a timing of their own, are merely left out.
func (s *stage) on(t *topologies.Topology) *stage {
	if !fitsAFile(t) {
		return nil
	}
	names := t.RouterNames()
	absent := func(name string) bool { return !slices.Contains(names, name) }
	e := *s.settings
	e.Topologies = []*topologies.Topology{t}
	e.Timing.Routers = maps.Clone(e.Timing.Routers)
	maps.DeleteFunc(e.Timing.Routers, func(name string, _ map[string]string) bool { return absent(name) })
	e.Deployed = slices.DeleteFunc(slices.Clone(e.Deployed), absent)
	return expand(e)
}

// expand goes the way of `run`, so that a file with these settings means the same. It returns nil if they are refused.
func expand(e experiments.Experiment) *stage {
	t := e.Topologies[0]
	if len(t.Links) == 0 {
		return nil
	}
	e.Scenarios = []string{event.Join(string(event.RouterFail), t.Routers[0].Name)}
	expanded, err := sweep.Expand(&e)
	if err != nil {
		return nil
	}
	return stageOf(&e, expanded.Specs[0])
}

// candidate is one trial of a search. It is copied before it is changed, and so are its lists.
type candidate struct {
	origin *origin
	*stage
	events scenario.Scenario
	// draws is nil, or has an entry for each router.
	draws []trial.Draw
	seed  uint64
	// otherNetwork and otherEvents say that it is no longer what a rule's filter names.
	otherNetwork, otherEvents bool
}

func (c *candidate) trial() trial.Spec {
	spec := c.spec
	spec.Scenario = c.events
	spec.Draws = c.draws
	spec.Seed = c.seed
	return spec
}

// applies reports whether one of the origin's rules is about this trial too.
func (c *candidate) applies(check expect.Check) bool {
	if c.otherNetwork {
		return check.Topology == "" && check.Scenario == ""
	}
	return check.Scenario == "" || !c.otherEvents
}

// with returns the candidate with other events, or nil if they cannot follow each other.
func (c *candidate) with(events []event.Event) *candidate {
	if len(events) == 0 {
		return nil
	}
	texts := make([]string, len(events))
	for i, e := range events {
		e.At -= events[0].At
		texts[i] = scenario.Write(c.topology(), e)
	}
	parsed, err := scenario.Parse(c.topology(), texts...)
	if err != nil {
		return nil
	}
	changed := *c
	changed.events = parsed
	return &changed
}

// experiment returns the candidate as a file has it.
func (c *candidate) experiment() *experiments.Experiment {
	e := *c.settings
	e.Scenarios = []string{c.events.String()}
	e.Seed = c.seed
	names := scenario.DestNames(c.topology())
	e.Draws = map[string]map[string]string{}
	for r, draw := range c.draws {
		written := map[string]string{}
		for key, value := range draw.Times {
			written[timing.Names[key]] = strings.Replace(value.String(), "µ", "u", 1)
		}
		var order []string
		for _, dest := range draw.Order {
			order = append(order, names[dest])
		}
		if order != nil {
			written[sweep.OrderKey] = event.Join(order...)
		}
		if len(written) > 0 {
			e.Draws[names[r]] = written
		}
	}
	return &e
}
