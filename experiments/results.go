// Package experiments reads experiment files and the results that running them leaves.
package experiments

import "microloop/topologies"

// Results is the content of results.json.
type Results struct {
	Format     int        `json:"format"`
	Experiment Experiment `json:"experiment"`
	Host       Host       `json:"host"`
	Trials     []Trial    `json:"trials"`
}

// Experiment says which trials to run.
type Experiment struct {
	Name       string
	Topologies []*topologies.Topology
	Modes      []string
	Seed       uint64
	Repeat     int
}

// Host describes the program and the machine that ran the trials.
type Host struct {
	Version string `json:"version"`
	OS      string `json:"os"`
	Arch    string `json:"arch"`
	Kernel  string `json:"kernel"`
	CPU     string `json:"cpu"`
	Cores   int    `json:"cores"`
}
