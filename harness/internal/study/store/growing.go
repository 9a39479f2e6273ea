package store

import (
	"errors"

	"microloop/experiments"
)

// Growing is the results folder of a lab that stays up. It is that of a finished run after each trial, so a kill
// loses none.
type Growing struct {
	folder Folder
}

// Grow takes an unused folder for the trials of an experiment whose scenarios are not known yet.
func Grow(dir string, head experiments.Results) (*Growing, error) {
	held, err := Lock(dir)
	if err != nil {
		return nil, err
	}
	g := &Growing{Folder{dir: dir, lock: held, results: &head}}
	if err := errors.Join(CheckUnused(dir), checkAbsent(dir, daemonNames)); err != nil {
		g.Close()
		return nil, err
	}
	return g, nil
}

// Results returns all so far.
func (g *Growing) Results() *experiments.Results { return g.folder.results }

// Add stores a trial, and adds its scenario to the experiment.
func (g *Growing) Add(t *experiments.Trial, files Attachments) error {
	results := g.folder.results
	if err := g.folder.attachAll(t, files); err != nil {
		return err
	}
	results.Trials = append(results.Trials, *t)
	results.PlannedTrials++
	results.Experiment.Scenarios = append(results.Experiment.Scenarios, t.Scenario)
	return errors.Join(WriteExperiment(g.folder.dir, &results.Experiment), g.folder.writeResults())
}

// Close lets other runs use the folder.
func (g *Growing) Close() { g.folder.Close() }
