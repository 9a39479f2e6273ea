// Package compare arranges the trials of one or more runs for comparison. Every number that a report
// derives is computed here, so that its formats cannot disagree.
package compare

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"microloop/experiments"
	"microloop/topologies"
)

// Comparison is everything that one report shows.
type Comparison struct {
	Runs   []*Run
	Groups []*Group
	// Trials are in the order of the runs, then of their results.
	Trials []*Trial
}

// Run is one results folder.
type Run struct {
	*experiments.Results
	Dir string
	// Label tells the run from the others. It is empty when there is only one.
	Label string
	// Place counts the runs before it.
	Place int
	// Names has the modes that the user has renamed.
	Names map[string]string
}

// Group is the trials on one network under one timing. Those of one kind of event may be pooled.
type Group struct {
	Topology *topologies.Topology
	// Network is the topology's name, with the run's label if another graph has that name too.
	Network string
	Variant string
	Series  []*Series
}

// Series is one mode of one run within a group.
type Series struct {
	Run    *Run
	Mode   string
	Trials []*Trial
}

// Trial is a result with its place in the comparison.
type Trial struct {
	*experiments.Trial
	Group  *Group
	Series *Series
	// Kind is that of the scenario.
	Kind string
}

// New arranges runs, and labels them if there are several.
func New(runs ...*Run) (*Comparison, error) {
	if len(runs) == 0 {
		return nil, errors.New("a report needs at least one run")
	}
	for i, run := range runs {
		if run.Results == nil {
			return nil, fmt.Errorf("run %d has no results", i+1)
		}
	}
	labelRuns(runs)
	s := &Comparison{Runs: runs}
	for place, run := range runs {
		run.Place = place
		if err := s.add(run); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *Comparison) add(run *Run) error {
	type place struct{ topology, variant string }
	groups := map[place]*Group{}
	for i := range run.Trials {
		t := &run.Trials[i]
		at := place{t.Topology, t.Variant}
		if groups[at] == nil {
			topology := run.Experiment.Topology(t.Topology)
			if topology == nil {
				return run.Errorf(t, "the experiment has no topology %q", t.Topology)
			}
			groups[at] = s.group(run, topology, t.Variant)
		}
		group := groups[at]
		trial := &Trial{Trial: t, Group: group, Series: group.series(run, t.Mode), Kind: KindOf(t.Scenario)}
		trial.Series.Trials = append(trial.Series.Trials, trial)
		s.Trials = append(s.Trials, trial)
	}
	return nil
}

func (s *Comparison) group(run *Run, topology *topologies.Topology, variant string) *Group {
	fresh := &Group{Topology: topology, Network: topology.Name, Variant: variant}
	for _, g := range s.Groups {
		if g.Topology.Name == topology.Name {
			fresh.Network = topology.Name + " (" + run.Label + ")"
		}
	}
	for _, g := range s.Groups {
		if !reflect.DeepEqual(g.Topology, topology) {
			continue
		}
		if g.Variant == variant {
			return g
		}
		fresh.Topology = g.Topology
		fresh.Network = g.Network
	}
	s.Groups = append(s.Groups, fresh)
	return fresh
}

func (g *Group) series(run *Run, mode string) *Series {
	if found := g.find(run, mode); found != nil {
		return found
	}
	g.Series = append(g.Series, &Series{Run: run, Mode: mode})
	return g.Series[len(g.Series)-1]
}

func (g *Group) find(run *Run, mode string) *Series {
	for _, s := range g.Series {
		if s.Run == run && s.Mode == mode {
			return s
		}
	}
	return nil
}

// Trials returns those of all series.
func (g *Group) Trials() []*Trial {
	var all []*Trial
	for _, s := range g.Series {
		all = append(all, s.Trials...)
	}
	return all
}

// Scenarios lists the group's scenarios in order of first appearance.
func (g *Group) Scenarios() []string { return g.distinct(func(t *Trial) string { return t.Scenario }) }

func (g *Group) distinct(of func(*Trial) string) []string {
	var all []string
	for _, t := range g.Trials() {
		all = append(all, of(t))
	}
	return Distinct(all)
}

// Only returns the part of the group that ran one scenario.
func (g *Group) Only(scenario string) *Group {
	return g.where(func(t *Trial) bool { return t.Scenario == scenario })
}

func (g *Group) where(keep func(*Trial) bool) *Group {
	part := &Group{Topology: g.Topology, Network: g.Network, Variant: g.Variant}
	for _, s := range g.Series {
		if trials := Filter(s.Trials, keep); len(trials) > 0 {
			part.Series = append(part.Series, &Series{Run: s.Run, Mode: s.Mode, Trials: trials})
		}
	}
	return part
}

// Valid returns the trials that statistics may use.
func (s *Series) Valid() []*Trial { return Filter(s.Trials, func(t *Trial) bool { return t.Valid }) }

// Errorf returns an error that names a trial of the run.
func (r *Run) Errorf(t *experiments.Trial, format string, args ...any) error {
	place := fmt.Sprintf("trial %d", t.Index)
	if r.Dir != "" {
		place = r.Dir + ": " + place
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}

// Filter returns the items to keep, in a new slice.
func Filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

// Distinct drops later copies and keeps the order.
func Distinct[T comparable](items []T) []T {
	seen := map[T]bool{}
	return Filter(items, func(item T) bool {
		first := !seen[item]
		seen[item] = true
		return first
	})
}
