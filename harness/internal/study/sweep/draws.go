package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/internal/suggest"
	"microloop/internal/timing"
	"microloop/topologies"
)

// OrderKey is the one key of a router's draws that is not a time.
const OrderKey = "order"

// draws resolves the experiment's on one topology and one timing. It returns nil if there are none.
func (p *Sweep) draws(t *topologies.Topology, model *timing.Model) ([]trial.Draw, error) {
	given := p.Experiment.Draws
	if len(given) == 0 {
		return nil, nil
	}
	draws := make([]trial.Draw, len(t.Routers))
	for _, name := range slices.Sorted(maps.Keys(given)) {
		path := "draws." + name
		r, err := event.FindRouter(t.RouterNames(), name)
		if err != nil {
			return nil, p.Errorf(path, "%w", err)
		}
		draws[r].Times = map[timing.Key]time.Duration{}
		for _, key := range slices.Sorted(maps.Keys(given[name])) {
			if key == OrderKey {
				draws[r].Order, err = parseOrder(t, given[name][key])
			} else {
				err = drawTime(draws[r].Times, model.Of(r), key, given[name][key])
			}
			if err != nil {
				return nil, p.Errorf(path+"."+key, "%w", err)
			}
		}
	}
	return draws, nil
}

func drawTime(times map[timing.Key]time.Duration, ranges timing.Ranges, name, text string) error {
	key := timing.KeyNamed(name)
	if key < 0 {
		known := append(slices.Clone(timing.Names), OrderKey)
		return fmt.Errorf("a router draws no %q%s", name, suggest.Hint(name, known))
	}
	value, err := parseTime(text)
	if err != nil {
		return fmt.Errorf("the draw of %s is %q; write one time with its unit, such as 20ms", name, text)
	}
	if span := ranges[key]; value < span.Low || value > span.High {
		return fmt.Errorf("the draw of %s is %v, which is outside the router's range, %v..%v; "+
			"change it or leave it out, or set the router's own %[1]s under timing", name, value, span.Low, span.High)
	}
	times[key] = value
	return nil
}

func parseOrder(t *topologies.Topology, text string) (order []spf.Dest, err error) {
	lists, err := event.Split(text)
	if err != nil || len(lists) != 1 {
		const form = "write an order as destinations with spaces between them, as in A B 'New York'"
		return nil, cmp.Or(err, errors.New(form))
	}
	for _, name := range lists[0] {
		dest, err := scenario.FindDest(t, name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(order, dest) {
			return nil, fmt.Errorf("the order names %q twice", name)
		}
		order = append(order, dest)
	}
	return order, nil
}
