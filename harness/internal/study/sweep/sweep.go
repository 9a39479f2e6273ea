// Package sweep checks an experiment and expands it into trials.
package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"microloop/experiments"
	"microloop/harness/internal/drivers"
	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/topologies"
)

// The largest lab, and the largest experiment.
const (
	MostRouters = 8192
	MostLinks   = 32768
	MostTrials  = 1_000_000
)

// Sweep is an experiment that has been checked, with all its trials.
type Sweep struct {
	// Experiment has the default timing written out, so that it means the same to any version.
	Experiment *experiments.Experiment
	// Specs is ordered by topology, variant, scenario, repeat and mode.
	Specs []trial.Spec
	// TimeScale is 0 for auto.
	TimeScale float64
	// Notices tell the user where the trials differ from what the experiment literally asks.
	Notices []string

	// drivers is nil unless the experiment may need one.
	drivers drivers.Set
	// open says that the trials only start a lab that stays up.
	open bool
}

// Expand returns the trials of an experiment, which it leaves unchanged. Any error is bad input.
func Expand(e *experiments.Experiment) (*Sweep, error) { return newSweep(e, false) }

func newSweep(e *experiments.Experiment, open bool) (*Sweep, error) {
	resolved := *e
	resolved.Timing = withDefaults(e.Timing, e.Modes)
	resolved.Clock = cmp.Or(e.Clock, Clocks[0])
	resolved.Start = cmp.Or(e.Start, Starts[0])
	resolved.Protect = strings.Join(strings.Fields(strings.ReplaceAll(e.Protect, ",", " ")), ",")
	p := &Sweep{Experiment: &resolved, open: open}
	if err := p.checkSettings(); err != nil {
		return nil, err
	}
	variants, err := p.variants()
	if err != nil {
		return nil, err
	}
	for _, t := range e.Topologies {
		if err := p.expandOn(t, variants); err != nil {
			if len(e.Topologies) > 1 {
				err = fmt.Errorf("%w (in the topology %q)", err, t.Name)
			}
			return nil, err
		}
	}
	p.listPairs()
	return p, nil
}

// listPairs has the trials list their pairs, if the experiment asks for that or is small enough.
func (p *Sweep) listPairs() {
	const mostListed = 500_000
	pairs := 0
	for _, spec := range p.Specs {
		pairs += len(spec.Topology.Routers) * (len(spec.Topology.Routers) + len(spec.Topology.Destinations))
	}
	listed := pairs <= mostListed
	switch p.Experiment.Pairs {
	case "all":
		listed = true
	case "none":
		listed = false
	}
	for i := range p.Specs {
		p.Specs[i].Pairs = listed
	}
}

func (p *Sweep) expandOn(t *topologies.Topology, variants []variant) error {
	e := p.Experiment
	common, err := p.commonSpec(t)
	if err != nil {
		return err
	}
	mixed, err := p.mixesOn(t)
	if err != nil {
		return err
	}
	room := (MostTrials - len(p.Specs)) / len(variants) / len(p.protections()) / e.Repeat / len(e.Modes)
	scenarios, err := p.scenarios(t, room)
	if err != nil {
		return err
	}
	for _, v := range variants {
		if common.Timing, err = p.model(t, v); err != nil {
			return err
		}
		if common.Draws, err = p.draws(t, common.Timing); err != nil {
			return err
		}
		if err := p.checkTraffic(common, scenarios); err != nil {
			return err
		}
		for _, protect := range p.protections() {
			common.Protect = protect
			common.Variant = v.name
			if protect == unprotected {
				common.Protect = ""
			}
			if protect != e.Protect {
				common.Variant = strings.TrimSpace(v.name + " protect=" + protect)
			}
			first := len(p.Specs)
			p.addTrials(common, scenarios, mixed)
			if err := p.checkDriversCan(p.Specs[first:]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *Sweep) addTrials(common trial.Spec, scenarios []scenario.Scenario, mixed mixes) {
	for _, events := range scenarios {
		for repeat := range p.Experiment.Repeat {
			for _, mode := range p.Experiment.Modes {
				spec := common
				spec.Index = len(p.Specs)
				spec.Scenario = events
				spec.Repeat = repeat
				spec.Mode = mode
				spec.Driver = p.drivers.OfMode(mode)
				spec.Mixed = mixed.of(spec.Driver)
				p.Specs = append(p.Specs, spec)
			}
		}
	}
}

// commonSpec resolves what all trials on one topology share.
func (p *Sweep) commonSpec(t *topologies.Topology) (spec trial.Spec, err error) {
	e := p.Experiment
	spec = trial.Spec{
		Topology:          t,
		Seed:              e.Seed,
		ProbeRate:         e.ProbeRate,
		WallClock:         e.Clock == trial.Wall || p.TimeScale != 0,
		OnlyStepped:       e.Clock == trial.Stepped,
		ColdStart:         e.Start == "cold",
		AbandonByMessages: e.Abandon == "messages",
		MaxSegments:       e.MaxSegments,
		Open:              p.open,
	}
	if spec.Traffic, err = p.traffic(t); err != nil {
		return spec, err
	}
	if spec.Deployed, err = p.routerSet(t, "deployed", e.Deployed); err != nil {
		return spec, err
	}
	for i, names := range e.Watch {
		pair, err := findPair(t, names[0], names[1])
		if err != nil {
			return spec, p.Errorf(Item("watch", i), "%w", err)
		}
		if isLocal(t, pair) {
			return spec, p.Errorf(Item("watch", i),
				"%q is both the source and the destination, or an origin of it", names[0])
		}
		spec.Watch = append(spec.Watch, pair)
	}
	return spec, nil
}

func findPair(t *topologies.Topology, source, dest string) (pair lab.Pair, err error) {
	if pair.Source, err = event.FindRouter(t.RouterNames(), source); err != nil {
		return pair, err
	}
	pair.Dest, err = scenario.FindDest(t, dest)
	return pair, err
}

// isLocal reports whether a pair's source delivers its packets itself.
func isLocal(t *topologies.Topology, pair lab.Pair) bool {
	return scenario.Intact(t).Graph().Originates(pair.Source, pair.Dest)
}

func (p *Sweep) routerSet(t *topologies.Topology, key string, names []string) (set []spf.Router, err error) {
	for i, name := range names {
		r, err := event.FindRouter(t.RouterNames(), name)
		if err != nil {
			return nil, p.Errorf(Item(key, i), "%w", err)
		}
		set = append(set, r)
	}
	slices.Sort(set)
	return slices.Compact(set), nil
}

// Item returns the path of one item of a list, as Experiment.Origins has it.
func Item(key string, i int) string { return key + "." + strconv.Itoa(i) }

// Errorf returns an error that starts with the place where the value at a path was written.
func (p *Sweep) Errorf(path, format string, args ...any) error {
	return fmt.Errorf("%s: %w", p.place(path), fmt.Errorf(format, args...))
}

// place returns where the value at a path was written, or else the nearest value that encloses it.
func (p *Sweep) place(path string) string {
	prefix := path
	for {
		if origin, known := p.Experiment.Origins[prefix]; known {
			return origin
		}
		if prefix == "" {
			return path
		}
		lastDot := strings.LastIndexByte(prefix, '.')
		prefix = prefix[:max(0, lastDot)]
	}
}
