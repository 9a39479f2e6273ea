package sweep

import (
	"cmp"
	"maps"
	"strconv"
	"strings"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/trial"
	"microloop/internal/timing"
)

// Settings returns all values that the trials of each variant are given.
func (p *Sweep) Settings() (all []experiments.Settings) {
	isListed := map[string]bool{}
	for i := range p.Specs {
		spec := &p.Specs[i]
		if !isListed[spec.Variant] {
			isListed[spec.Variant] = true
			all = append(all, settingsOf(spec))
		}
	}
	return all
}

func settingsOf(spec *trial.Spec) experiments.Settings {
	model := spec.Timing
	s := experiments.Settings{
		Variant:     spec.Variant,
		Timing:      writtenOut(model.All, model.Policy),
		Routers:     map[string]map[string]string{},
		MaxSegments: cmp.Or(spec.MaxSegments, trial.DefaultSegments),
	}
	for r := range model.Routers {
		own := writtenOut(model.Of(r), model.PolicyOf(r))
		maps.DeleteFunc(own, func(key, value string) bool { return s.Timing[key] == value })
		s.Routers[spec.Topology.Routers[r].Name] = own
	}
	s.Timing[prefixesKey] = strconv.Itoa(model.Prefixes)
	return s
}

func writtenOut(ranges timing.Ranges, policy timing.Policy) keys {
	written := keys{
		backoffKey: timing.Schemes[policy.Backoff],
		runsKey:    strconv.Itoa(policy.RapidRuns),
		orderKey:   timing.Orders[policy.Order],
	}
	for key, name := range timing.Names {
		parameter, _ := trial.Modes().Parameter(name)
		switch span := ranges[key]; {
		case parameter.Whole:
			written[name] = strconv.Itoa(int(span.Low))
		case span.High == 0 && trial.IsDerived(timing.Key(key)):
			written[name] = timing.Derived
		default:
			written[name] = rangeText(span)
		}
	}
	return written
}

func rangeText(span timing.Range) string {
	if span.High == span.Low {
		return timeText(span.Low)
	}
	return timeText(span.Low) + ".." + timeText(span.High)
}

func timeText(d time.Duration) string { return strings.ReplaceAll(d.String(), "µ", "u") }
