package runtimes

import (
	"context"
	"fmt"
	"runtime"
	"strings"

	"microloop/harness/internal/lab/docker"
	"microloop/harness/internal/memory"
	"microloop/harness/internal/trial"
	"microloop/internal/routing"
)

// These come from the peaks of runs on generated networks of 500 to 8,192 routers. A route is that of one
// router toward one destination.
const (
	commandBase = 60 * memory.MB
	// sharedPerRoute is the converged state, which all jobs share.
	sharedPerRoute memory.Bytes = 28
	jobPerRoute    memory.Bytes = 12
	jobPerRouter                = 40 * memory.KB
	// A lab's router is a process, with the kernel's part of its namespace.
	labPerRouter = 3.3 * memory.MB
	labPerRoute  = 3.2 * memory.KB
	// leastShare is how much of an estimate a run takes at the very least, when Go collects garbage eagerly.
	leastShare = 0.7
)

// dearer has what some features add to jobPerRoute.
var dearer = map[routing.Needs]memory.Bytes{routing.PortTables: 250, routing.Segments: 150, routing.Costs: 6000}

// estimate is the memory that trials like one take.
type estimate struct {
	spec trial.Spec
	// shared and job are in the command.
	shared, job, lab memory.Bytes
	// mechanism is the part of job that the mode and the repair add.
	mechanism memory.Bytes
}

func estimateOf(spec trial.Spec, runtime string) estimate {
	routers := memory.Bytes(len(spec.Topology.Routers))
	routes := routers * (routers + memory.Bytes(len(spec.Topology.Destinations)))
	e := estimate{spec: spec, shared: commandBase + routes*sharedPerRoute}
	for need, perRoute := range dearer {
		if spec.Needs()&need != 0 {
			e.mechanism += routes * perRoute
		}
	}
	e.job = routes*jobPerRoute + routers*jobPerRouter + e.mechanism
	if runtime != Sim {
		e.lab = routers*labPerRouter + routes*labPerRoute + e.mechanism
	}
	return e
}

// under returns how much of a cap some jobs take.
func (e estimate) under(c memory.Cap, jobs int) (total memory.Bytes) {
	if c.Command {
		total += e.shared + memory.Bytes(jobs)*e.job
	}
	if c.Labs {
		total += memory.Bytes(jobs) * e.lab
	}
	return total
}

// Fit chooses the number of jobs, unless the user has, and refuses trials that cannot fit into memory.
func (o *Options) Fit(ctx context.Context, specs []trial.Spec) error {
	caps := memory.Caps()
	if o.Runtime == Docker {
		for i := range caps {
			caps[i].Labs = false
		}
		if total, known := docker.Memory(ctx); known {
			most := memory.Bytes(total)
			caps = append(caps, memory.Cap{Most: most, Free: most * leastShare, Words: "Docker has", Labs: true})
		}
	}
	return o.fitUnder(caps, runtime.GOMAXPROCS(0), specs)
}

func (o *Options) fitUnder(caps []memory.Cap, cores int, specs []trial.Spec) error {
	var worst estimate
	for _, spec := range specs {
		if e := estimateOf(spec, o.Runtime); e.shared+e.job+e.lab > worst.shared+worst.job+worst.lab {
			worst = e
		}
	}
	o.JobsAsked = o.Jobs > 0
	if !o.JobsAsked {
		o.Jobs = cores
		for _, c := range caps {
			for o.Jobs > 1 && worst.under(c, o.Jobs) > c.Free {
				o.Jobs--
			}
		}
	}
	jobs := min(o.Jobs, len(specs))
	if worst.spec.WallClock && o.Runtime != Sim {
		jobs = 1
	}
	for _, c := range caps {
		if worst.under(c, jobs)*leastShare > c.Most {
			return worst.refusal(c, jobs)
		}
	}
	return nil
}

// refusal names each thing that would help.
func (e estimate) refusal(c memory.Cap, jobs int) error {
	fits := func(other estimate) bool { return other.under(c, 1)*leastShare <= c.Most }
	var remedies []string
	if jobs > 1 && fits(e) {
		remedies = append(remedies, "lower --jobs")
	}
	if e.lab > 0 && c.Labs && fits(estimateOf(e.spec, Sim)) {
		remedies = append(remedies, "use --runtime sim")
	}
	if e.mechanism > e.job/2 {
		what := e.spec.Mode
		if e.spec.Protect != "" {
			what += " with " + e.spec.Protect
		}
		remedies = append(remedies, fmt.Sprintf("leave out %s, whose routes take %v", what, e.mechanism))
	}
	if c.Set {
		remedies = append(remedies, "raise that limit")
	}
	remedies = append(remedies, "take a network with fewer routers, as memory grows with their square")
	return fmt.Errorf("this run needs about %v of memory for the %d routers of %q, and %s %v; %s",
		e.under(c, jobs), len(e.spec.Topology.Routers), e.spec.Topology.Name, c.Words, c.Most,
		strings.Join(remedies, ", or "))
}
