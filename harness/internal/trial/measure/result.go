package measure

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/audit"
	"microloop/harness/internal/trial/scenario"
	"microloop/harness/internal/trial/setup"
	"microloop/harness/internal/trial/witness/journal"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/topologies"
)

// result is a trial's results as they are filled in.
type result struct {
	experiments.Trial
	setup *setup.Setup
	audit *audit.Audit
	names
}

func newResult(s *setup.Setup, auditor *audit.Audit) *result {
	spec := &s.Spec
	return &result{
		Trial: experiments.Trial{
			Index:     spec.Index,
			Topology:  spec.Topology.Name,
			Scenario:  spec.Scenario.String(),
			Mode:      spec.Mode,
			Repeat:    spec.Repeat,
			Variant:   spec.Variant,
			Clock:     trial.Stepped,
			TimeScale: 1,
			Problems:  []string{},
			Remarks:   append([]string{}, s.Remarks...),
			Retries:   []string{},
		},
		setup: s,
		audit: auditor,
		names: names{spec.Topology},
	}
}

func (r *result) remark(format string, args ...any) {
	if remark := fmt.Sprintf(format, args...); !slices.Contains(r.Remarks, remark) {
		r.Remarks = append(r.Remarks, remark)
	}
}

func (r *result) problem(format string, args ...any) {
	r.Problems = append(r.Problems, fmt.Sprintf(format, args...))
}

// judgeEnd gives the cause where the clock slipped, or the routes are not those of the topology.
func (r *result) judgeEnd(record *lab.Record, lostAdjacency *journal.Note) {
	if record.Strays > 0 {
		r.problem("the kernel forwarded %d frames after their step of the clock; use --clock wall on this host",
			record.Strays)
	}
	if lostAdjacency == nil {
		if record.Failure != "" {
			r.problem("%s", record.Failure)
		}
		return
	}
	loss := fmt.Sprintf("%s lost its adjacency with %s at %v ms, as too many hellos were lost",
		r.router(lostAdjacency.Router), r.router(lostAdjacency.Peer), ms(lostAdjacency.At))
	if record.Failure == "" {
		r.remark("%s", loss)
		return
	}
	r.problem("%s, so the network did not settle on the topology's routes; "+
		"lower the loss, or end it with a later event", loss)
}

// names gives routers and destinations the names that results have for them.
type names struct {
	topology *topologies.Topology
}

func (n names) router(router spf.Router) string { return n.topology.Routers[router].Name }

func (n names) dest(dest spf.Dest) string { return scenario.DestName(n.topology, dest) }

func (n names) routers(routers []spf.Router) []string {
	all := make([]string, len(routers))
	for i, r := range routers {
		all[i] = n.router(r)
	}
	return all
}

func (n names) noteText(note routing.Note) string {
	if note.Peer == routing.NoPeer {
		return note.Text
	}
	return strings.ReplaceAll(note.Text, routing.PeerName, n.dest(spf.Dest(note.Peer)))
}

// ms converts to milliseconds, to the microsecond.
func ms(d time.Duration) float64 { return float64(d.Round(time.Microsecond).Microseconds()) / 1000 }

func measured(value float64) experiments.Optional {
	return experiments.Optional{Value: value, Measured: true}
}

func rounded(x float64) float64 { return math.Round(x*1e6) / 1e6 }
