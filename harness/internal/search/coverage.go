package search

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"microloop/harness/internal/trial"
	"microloop/internal/event"
	"microloop/internal/guarantee"
)

// Coverage counts what the trials of a search had.
type Coverage struct {
	Trials int
	// Invalid counts the trials that could not be judged, and Kept those in which a guarantee applied and held.
	Invalid, Kept int
	// Problem says why the first invalid trial was.
	Problem string
	// Each of these counts trials by what they had.
	Modes, Repairs, Events, Features, Rules Counts
	// Unmeasured counts for each rule the trials that lacked one of its fields.
	Unmeasured Counts
	// Sequences counts the trials with several events.
	Sequences int
	// FewestRouters and MostRouters are the sizes of the networks.
	FewestRouters, MostRouters int
	// KeptByMode counts the trials of each mode in which a guarantee applied and held.
	KeptByMode Counts

	// lack is why the last trial that had no figure to maximize had none.
	lack string
}

// Counts maps names to numbers of trials.
type Counts map[string]int

// String lists them by name, as in "ofib 12, sr 9".
func (c Counts) String() string {
	var items []string
	for _, name := range slices.Sorted(maps.Keys(c)) {
		items = append(items, fmt.Sprint(name, " ", c[name]))
	}
	return strings.Join(items, ", ")
}

func newCoverage() *Coverage {
	return &Coverage{
		Modes:         Counts{},
		Repairs:       Counts{},
		Events:        Counts{},
		Features:      Counts{},
		Rules:         Counts{},
		Unmeasured:    Counts{},
		KeptByMode:    Counts{},
		FewestRouters: math.MaxInt,
		lack:          "belongs to trials that are invalid",
	}
}

func (c *Coverage) add(o *outcome) {
	c.Trials++
	c.lack = cmp.Or(o.lack, c.lack)
	c.Modes[o.spec.Mode]++
	c.Repairs[o.settings.Protect]++
	if o.problem != "" {
		c.Invalid++
		c.Problem = cmp.Or(c.Problem, o.problem)
	} else if o.guarantee == guarantee.Kept {
		c.Kept++
		c.KeptByMode[o.spec.Mode]++
	}
	for _, rule := range o.measured {
		c.Rules[rule]++
	}
	for _, rule := range o.unmeasured {
		c.Unmeasured[rule]++
	}
	for i, e := range o.events {
		if !slices.ContainsFunc(o.events[:i], func(earlier event.Event) bool { return earlier.Kind == e.Kind }) {
			c.Events[string(e.Kind)]++
		}
	}
	if len(o.events) > 1 {
		c.Sequences++
	}
	routers := len(o.topology().Routers)
	c.FewestRouters = min(c.FewestRouters, routers)
	c.MostRouters = max(c.MostRouters, routers)
	if o.parted {
		c.Features["pairs cut off"]++
	}
	for _, feature := range o.features {
		c.Features[feature]++
	}
}

// UnmeasuredError says that no trial could answer the question that was asked. It is bad input.
type UnmeasuredError struct{ error }

func unmeasured(format string, args ...any) error {
	return UnmeasuredError{fmt.Errorf(format, args...)}
}

// unmeasuredByOwn refuses a rule that one of the experiment's own trials cannot meet, since `run` fails on that.
func unmeasuredByOwn(o *outcome) error {
	if o.candidate != o.origin.own || o.unmeasured == nil {
		return nil
	}
	return unmeasured("the experiment's own trial %d, %s, does not measure all the fields of the rule {%s}; "+
		"`microloop run` fails on it, and says why", o.origin.index, o.trial().Name(), o.unmeasured[0])
}

// unmeasuredRule refuses to call a search clean if no trial could have broken one of its rules.
func (c *Coverage) unmeasuredRule(origins []*origin) error {
	for _, o := range origins {
		for _, check := range o.checks {
			if c.Rules[check.Name] == 0 {
				return unmeasured("no trial measured all the fields of the rule {%s}, "+
					"so the search says nothing of it; `microloop run` says why a field is not measured", check.Name)
			}
		}
	}
	return nil
}

// featuresOf names what is unusual in a network.
func featuresOf(spec *trial.Spec) (features []string) {
	t := spec.Topology
	joined := map[[2]int]bool{}
	has := map[string]bool{}
	for _, l := range t.Links {
		ends := [2]int{min(l.From, l.To), max(l.From, l.To)}
		has["parallel links"] = has["parallel links"] || joined[ends]
		has["asymmetric metrics"] = has["asymmetric metrics"] || l.Metric != l.ReverseMetric
		has["shared risks"] = has["shared risks"] || len(l.SRLG) > 0
		has["a delay of 0"] = has["a delay of 0"] || l.Delay == 0
		has["a delay of 1 s or more"] = has["a delay of 1 s or more"] || l.Delay >= time.Second
		has["LANs"] = has["LANs"] || l.LAN != ""
		joined[ends] = true
	}
	has["shared destinations"] = len(t.Destinations) > 0
	has["partial deployment"] = spec.Deployed != nil && len(spec.Deployed) < len(t.Routers)
	for feature, present := range has {
		if present {
			features = append(features, feature)
		}
	}
	return features
}
