package rehearsal

import (
	"cmp"
	"slices"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/measure"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// marginsOn returns how long before and after a write its checks are sent.
func marginsOn(wallClock bool) lab.Margins {
	if wallClock {
		return lab.Margins{Early: measure.LatestP99 / 4, Late: 2 * measure.LatestP99}
	}
	return lab.SteppedMargins
}

// change is a write, with its router and the route that it replaces.
type change struct {
	router spf.Router
	old    forwarding.Route
	write  *routing.Write
}

// checks returns those for all of a rehearsal's writes, in order of time.
func checks(w *lab.Wiring, record *lab.Record, m lab.Margins) []lab.Check {
	changes := changesOf(record)
	list := lab.CheckList{Margins: m, Wiring: w, Links: record.Links}
	count := 0
	for _, c := range changes {
		count += lab.MostChecks(c.old, c.write.Route)
	}
	list.Reserve(count)
	for _, c := range changes {
		list.Add(c.router, c.old, *c.write)
	}
	// The checks before the writes are in order, and so are their twins, so the two need only be merged.
	merged := make([]lab.Check, 0, len(list.Checks))
	before := 0
	for after := 1; after < len(list.Checks); after += 2 {
		for before < len(list.Checks) && list.Checks[before].At < list.Checks[after].At {
			merged = append(merged, list.Checks[before])
			before += 2
		}
		merged = append(merged, list.Checks[after])
	}
	return merged
}

// changesOf returns those toward destinations, in order of time.
func changesOf(record *lab.Record) (changes []*change) {
	written := map[spf.Dest]forwarding.Route{}
	for router := range spf.ByRouter(record.Routers) {
		journal := &record.Routers[router]
		clear(written)
		for i := range journal.Writes {
			write := &journal.Writes[i]
			if !write.IsDest() {
				continue
			}
			old, rewritten := written[write.Dest]
			if !rewritten {
				old = journal.Start.To(write.Dest)
			}
			written[write.Dest] = write.Route
			changes = append(changes, &change{router, old, write})
		}
	}
	slices.SortStableFunc(changes, func(a, b *change) int { return cmp.Compare(a.write.After, b.write.After) })
	return changes
}
