package sweep

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/drivers"
	"microloop/harness/internal/trial"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/internal/suggest"
	"microloop/internal/timing"
	"microloop/topologies"
)

const (
	mostVariants = 10_000
	// longestMaxFIB is the most that routers can advertise, in 16 bits of milliseconds.
	longestMaxFIB = 65535 * time.Millisecond
)

func withDefaults(given experiments.Timing, modes []string) experiments.Timing {
	defaults := timing.Default()
	all := map[string][]string{prefixesKey: {strconv.Itoa(defaults.Prefixes)}}
	// Later keys stay out unless they are given, so that a run of an earlier release can be resumed.
	for key, span := range defaults.All[:timing.FirstAdded] {
		all[timing.Names[key]] = []string{rangeText(span)}
	}
	for _, name := range modes {
		for _, parameter := range trial.Modes().Named(name).Parameters {
			if !timing.KeyNamed(parameter.Name).IsBuiltin() {
				all[parameter.Name] = []string{defaultText(parameter)}
			}
		}
	}
	// A preset yields to the keys beside it, so those that it sets stay out too.
	for _, name := range given.All[presetKey] {
		for key := range presets[strings.TrimSpace(name)] {
			delete(all, key)
		}
	}
	maps.Copy(all, given.All)
	return experiments.Timing{All: all, Routers: given.Routers}
}

func defaultText(parameter timing.Parameter) string {
	if parameter.Whole {
		return strconv.Itoa(int(parameter.Default))
	}
	return timeText(parameter.Default)
}

// variant is one combination of the values in a sweep over timing.
type variant struct {
	name string
	keys keys
}

func (p *Sweep) variants() ([]variant, error) {
	given := p.Experiment.Timing.All
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(TimingKeys(), key) {
			return nil, p.Errorf("timing."+key, "there is no timing key %q%s", key, suggest.Hint(key, TimingKeys()))
		}
	}
	variants := []variant{{keys: keys{}}}
	for _, key := range TimingKeys() {
		values, isGiven := given[key]
		if !isGiven {
			continue
		}
		if len(variants)*len(values) > mostVariants {
			return nil, p.Errorf("timing."+key,
				"the lists of timing values make more than %d combinations", mostVariants)
		}
		if err := p.checkValues(key, values); err != nil {
			return nil, err
		}
		p.noteUnread(key, values)
		p.noteOverridden(key, values)
		var longer []variant
		for _, shorter := range variants {
			for _, text := range values {
				v := variant{shorter.name, maps.Clone(shorter.keys)}
				v.keys[key] = text
				if len(values) > 1 {
					v.name = strings.TrimSpace(v.name + " " + key + "=" + unspaced(text))
				}
				longer = append(longer, v)
			}
		}
		variants = longer
	}
	return variants, p.checkBackoffKeys()
}

// anyModeReads reports whether a timing key matters to one of the experiment's modes.
func (p *Sweep) anyModeReads(key timing.Key) bool {
	modeReads := func(mode string) bool { return p.described(mode).Reads(key) }
	driverReads := func(d *drivers.Driver) bool { return modeReads(d.Name) }
	return slices.ContainsFunc(p.Experiment.Modes, modeReads) || slices.ContainsFunc(p.Drivers(), driverReads)
}

// noteOverridden warns of a default that hides a preset's value, as when a results folder, which has its defaults
// written out, is run again under a preset.
func (p *Sweep) noteOverridden(key string, values []string) {
	isDefault := slices.Equal(values, withDefaults(experiments.Timing{}, nil).All[key])
	for _, name := range p.Experiment.Timing.All[presetKey] {
		own, sets := presets[strings.TrimSpace(name)][key]
		if sets && isDefault {
			p.Notices = append(p.Notices,
				fmt.Sprintf("the timing has %s: %s, which hides the %s of the preset %s", key, values[0], own, name))
		}
	}
}

// noteUnread warns of a sweep whose variants would all be the same.
func (p *Sweep) noteUnread(name string, values []string) {
	key := timing.KeyNamed(name)
	if key == timing.PerRoute && !p.anyModeReads(key) {
		p.Notices = append(p.Notices, "per_route applies only to daemons; our speaker has per_prefix")
	} else if len(values) > 1 && key >= 0 && !p.anyModeReads(key) {
		p.Notices = append(p.Notices, fmt.Sprintf("the timing sweeps %s, which is not a key of any of the modes", name))
	}
}

func (p *Sweep) checkValues(key string, values []string) error {
	if len(values) == 0 {
		return p.Errorf("timing."+key, "%s has no value", key)
	}
	seen := map[profile]bool{}
	for i, text := range values {
		var v profile
		if err := v.set(key, text); err != nil {
			return p.Errorf(Item("timing."+key, i), "%w", err)
		}
		if seen[v] {
			return p.Errorf(Item("timing."+key, i), "%s lists the value %q twice", key, text)
		}
		seen[v] = true
	}
	return nil
}

func unspaced(text string) string { return strings.Join(strings.Fields(text), "") }

func (p *Sweep) model(t *topologies.Topology, v variant) (*timing.Model, error) {
	all, err := resolve(v.keys, nil)
	if err != nil {
		return nil, p.Errorf("timing", "%w", err)
	}
	model := &timing.Model{
		All:      all.ranges,
		Policy:   all.policy,
		Prefixes: all.prefixes,
		Routers:  map[spf.Router]timing.Ranges{},
		Policies: map[spf.Router]timing.Policy{},
	}
	overrides := p.Experiment.Timing.Routers
	for _, name := range slices.Sorted(maps.Keys(overrides)) {
		path := "timing.routers." + name
		r, err := event.FindRouter(t.RouterNames(), name)
		if err != nil {
			return nil, p.Errorf(path, "%w", err)
		}
		for _, key := range slices.Sorted(maps.Keys(overrides[name])) {
			if key == prefixesKey {
				return nil, p.Errorf(path+"."+key,
					"a router's own number of prefixes belongs in the topology, under routers")
			}
			if err := new(profile).set(key, overrides[name][key]); err != nil {
				return nil, p.Errorf(path+"."+key, "%w", err)
			}
		}
		own, err := resolve(v.keys, overrides[name])
		if err != nil {
			return nil, p.Errorf(path, "%w", err)
		}
		model.Routers[r] = own.ranges
		model.Policies[r] = own.policy
	}
	return model, p.checkMaxFIB(t, model)
}

// checkBackoffKeys refuses a wait that no router would keep to.
func (p *Sweep) checkBackoffKeys() error {
	given := p.Experiment.Timing
	named := slices.Collect(maps.Keys(given.All))
	for _, own := range given.Routers {
		named = slices.AppendSeq(named, maps.Keys(own))
	}
	slices.Sort(named)
	i := slices.IndexFunc(named, func(key string) bool {
		return strings.HasPrefix(key, backoffKey+"_") && slices.Contains(TimingKeys(), key)
	})
	if i >= 0 && !slices.Contains(named, backoffKey) && !slices.Contains(named, presetKey) {
		schemes := strings.Join(timing.Schemes[1:], ", ")
		return p.Errorf("timing."+named[i],
			"%s has no effect without a scheme; set backoff to one of %s", named[i], schemes)
	}
	return nil
}

func (p *Sweep) checkMaxFIB(t *topologies.Topology, model *timing.Model) error {
	if !p.anyModeReads(timing.MaxFIB) {
		return nil
	}
	for r, derived := range spf.ByRouter(trial.WorstConvergence(*model, t)) {
		name := t.Routers[r].Name
		given := model.Of(r)[timing.MaxFIB].High
		path := "timing.max_fib"
		if _, own := p.Experiment.Timing.Routers[name]["max_fib"]; own {
			path = "timing.routers." + name + ".max_fib"
		}
		if given > longestMaxFIB {
			return p.Errorf(path, "max_fib is %v, and oFIB's routers can advertise at most 65535ms", given)
		}
		if given == 0 && derived > longestMaxFIB {
			return p.Errorf("timing", "this timing lets %q take %v to converge, "+
				"and oFIB's routers can advertise a max_fib of at most 65535ms; "+
				"lower prefixes, per_prefix, fib, spf or the longest waits", name, derived)
		}
	}
	return nil
}
