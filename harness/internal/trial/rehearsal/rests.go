package rehearsal

import (
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
	"microloop/harness/internal/trial/witness/journal"
)

// shortestRest leaves a trial with short timers all its probes.
const shortestRest = time.Second

// rests returns those between a rehearsal's changes, each without the time that packets take at either end.
func rests(s *setup.Setup, record *lab.Record, found *journal.Findings) (all []lab.Rest) {
	// Queues change without any route.
	if s.Spec.Traffic != nil || record.End < shortestRest {
		return nil
	}
	margin := s.LongJourney()
	last := time.Duration(0)
	for _, change := range append(record.Changes(), record.End) {
		rest := lab.Rest{From: last + margin, Until: change - margin, Change: change}
		if rest.Until-rest.From >= shortestRest {
			rest.Harmed = found.HarmedAt(rest.From)
			all = append(all, rest)
		}
		last = change
	}
	return all
}
