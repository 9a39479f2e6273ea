package runtimes

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"microloop/harness/internal/memory"
	"microloop/harness/internal/trial"
	"microloop/topologies"
)

func TestJobsFollowCoresAndMemoryAndWhatCannotFitIsRefused(t *testing.T) {
	thousand := &topologies.Topology{Name: "large", Routers: make([]topologies.Router, 1000)}
	const cores = 8
	for name, c := range map[string]struct {
		runtime, mode string
		asked         int
		room          memory.Bytes
		jobs          int
		refusal       string
	}{
		"the cores decide": {runtime: Sim, room: 16 * memory.GB, jobs: cores},
		"the memory does":  {runtime: Netns, room: 16 * memory.GB, jobs: 2},
		"a tight fit":      {runtime: Netns, room: 6 * memory.GB, jobs: 1},
		"the user does":    {runtime: Sim, asked: 3, room: 16 * memory.GB, jobs: 3},
		"too many jobs":    {runtime: Netns, asked: 8, room: 16 * memory.GB, refusal: "16.0 GB; lower --jobs, or"},
		"too large a lab":  {runtime: Netns, room: 2 * memory.GB, refusal: "needs about 6.6 GB of memory for the 1000"},
		"another runtime":  {runtime: Netns, room: 2 * memory.GB, refusal: "allows 2.0 GB; use --runtime sim, or"},
		"too dear a mode":  {runtime: Sim, mode: "safeguard", room: 2 * memory.GB, refusal: "leave out safeguard"},
	} {
		specs := make([]trial.Spec, 100)
		for i := range specs {
			specs[i] = trial.Spec{Topology: thousand, Mode: "plain"}
		}
		specs[50].Mode = c.mode
		opts := Options{Runtime: c.runtime, Jobs: c.asked}
		only := memory.Cap{Most: c.room, Free: c.room, Words: "its cgroup allows", Command: true, Labs: true}
		err := opts.fitUnder([]memory.Cap{only}, cores, specs)
		if c.refusal != "" {
			assert.ErrorContains(t, err, c.refusal, name)
		} else if assert.NoError(t, err, name) {
			assert.Equal(t, c.jobs, opts.Jobs, name)
		}
	}
}
