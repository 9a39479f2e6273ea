package measure

import (
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// burden is what routes ask of a router's forwarding beyond next hops.
type burden struct {
	entries, segments int
}

func burdenOf(route forwarding.Route) burden {
	b := burden{entries: route.Discards.Count()}
	for rule := range route.Rules.All {
		b.entries++
		b.segments = max(b.segments, rule.Hop.Push.Depth())
	}
	for range route.Paths.All {
		b.entries++
	}
	if !route.IsDest() && route.NextHops != "" {
		b.entries++
	}
	return b
}

func (r *result) fillCosts(record *lab.Record) {
	var most burden
	for i := range record.Routers {
		own := greatestBurden(&record.Routers[i])
		most.entries = max(most.entries, own.entries)
		most.segments = max(most.segments, own.segments)
	}
	r.ExtraEntries = measured(float64(most.entries))
	r.Segments = measured(float64(most.segments))
}

// greatestBurden returns the most entries that a FIB has held at once, and the longest list in any of its routes.
func greatestBurden(own *routing.Journal) (most burden) {
	if !own.Start.IsPlain() || len(own.Start.Around) > 0 {
		for route := range own.Start.All {
			b := burdenOf(route)
			most.entries += b.entries
			most.segments = max(most.segments, b.segments)
		}
	}
	entries := most.entries
	written := map[forwarding.Target]int{}
	for i := range own.Writes {
		route := own.Writes[i].Route
		before, isRewritten := written[route.Target]
		if !isRewritten {
			before = burdenOf(own.Start.Route(route.Target)).entries
		}
		b := burdenOf(route)
		if b.entries != before {
			written[route.Target] = b.entries
		}
		entries += b.entries - before
		most.entries = max(most.entries, entries)
		most.segments = max(most.segments, b.segments)
	}
	return most
}

// fillDerived records the timers that no setting shows.
func (r *result) fillDerived() {
	spec := &r.setup.Spec
	for _, key := range spec.Described().Keys {
		if !trial.IsDerived(key) {
			continue
		}
		var longest time.Duration
		for router := range spf.ByRouter(r.setup.Script.Configs) {
			if spec.Timing.Of(router)[key].High == 0 {
				longest = max(longest, r.setup.Script.Configs[router].Timing[key])
			}
		}
		if longest == 0 {
			continue
		}
		if r.DerivedMS == nil {
			r.DerivedMS = map[string]float64{}
		}
		r.DerivedMS[timing.Names[key]] = ms(longest)
	}
}
