package experiments

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
)

// Format is the version of results.json that this package writes and reads.
const Format = 1

// Results is the content of results.json.
type Results struct {
	Format     int        `json:"format"`
	Experiment Experiment `json:"experiment"`
	Host       Host       `json:"host"`
	// OtherHosts lists further machines that ran trials, when shards were merged or a run was resumed.
	OtherHosts []Host `json:"other_hosts,omitempty"`
	// Shard is "I/N" if the folder holds one shard of the experiment.
	Shard string `json:"shard,omitempty"`
	// PlannedTrials counts the trials of the whole experiment, over all shards.
	PlannedTrials int `json:"planned_trials"`
	// Settings has those of each variant. It is nil in results from before they were recorded.
	Settings []Settings `json:"settings,omitempty"`
	// Trials is sorted by Index.
	Trials []Trial `json:"trials"`
}

// Settings is the timing that a variant's trials had, with presets and defaults written out.
type Settings struct {
	Variant string `json:"variant"`
	// Timing has every key, as an experiment file writes it, or "derived".
	Timing map[string]string `json:"timing"`
	// Routers has, by name, the keys in which a router differs from that.
	Routers     map[string]map[string]string `json:"routers,omitempty"`
	MaxSegments int                          `json:"max_segments"`
}

// Host describes the program and the machine that ran the trials.
type Host struct {
	Version string `json:"version"`
	OS      string `json:"os"`
	Arch    string `json:"arch"`
	Kernel  string `json:"kernel"`
	CPU     string `json:"cpu"`
	Cores   int    `json:"cores"`
	// Build names the module whose program has modes of its own, with its version and those modes. It is
	// empty for our own program.
	Build string `json:"build,omitempty"`
}

// ReadResults reads results.json from the folder of a finished run. Every trial that it returns
// names one of the experiment's topologies, and files inside the folder only.
func ReadResults(dir string) (*Results, error) {
	path := filepath.Join(dir, "results.json")
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := os.Stat(filepath.Join(dir, "experiment.json")); err == nil {
			const hint = "`microloop run --resume --out DIR` continues it"
			return nil, fmt.Errorf("%s holds a run that has not finished; %s", dir, hint)
		}
		return nil, fmt.Errorf("%s is not a results folder: it has no results.json", dir)
	}
	if errors.Is(err, syscall.ENOTDIR) {
		return nil, fmt.Errorf("%s is a file; name the results folder", dir)
	}
	if err != nil {
		return nil, err
	}
	var results Results
	err = json.Unmarshal(data, &results)
	if results.Format > Format {
		return nil, fmt.Errorf("%s has format %d, and this version of Microloop reads format %d",
			path, results.Format, Format)
	}
	if err == nil {
		err = results.check()
	}
	if err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	}
	return &results, nil
}

func (r *Results) check() error {
	if r.Format != Format {
		return errors.New("it states no format")
	}
	if len(r.Experiment.Topologies) == 0 || slices.Contains(r.Experiment.Topologies, nil) {
		return errors.New("the experiment lacks its topology")
	}
	for _, t := range r.Trials {
		if r.Experiment.Topology(t.Topology) == nil {
			return fmt.Errorf("trial %d names the topology %q, which the experiment lacks", t.Index, t.Topology)
		}
		for _, file := range []string{t.Capture, t.Replay, t.Log} {
			if file != "" && !filepath.IsLocal(filepath.FromSlash(file)) {
				return fmt.Errorf("trial %d names %q, which is outside the folder", t.Index, file)
			}
		}
	}
	return nil
}
