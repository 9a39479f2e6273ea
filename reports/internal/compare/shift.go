package compare

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"microloop/experiments"
)

// Judged is a measure by which a scenario can get worse, with the name that results.json has for it.
type Judged struct {
	Field string
	Measure
}

// AllJudged come from the journal, so they mean the same in every runtime.
var AllJudged = []Judged{
	{"convergence_ms", Convergence},
	{"loop_ms", LoopTime},
	{"disruption_ms", Disruption},
	{"pair_ms", PairTime},
	{"cut_off.pairs", Measure{Name: "Pairs cut off", Of: cutOffPairs}},
}

func cutOffPairs(t *Trial) (float64, bool) { return float64(t.CutOff.Pairs), true }

// wallTolerance is twice what a valid trial on the wall clock may be late, in ms.
const wallTolerance = 16

// Shift is how the trials of one run differ from those of another.
type Shift struct {
	Rows []ShiftRow
	// Worse has the scenarios that got worse, and Better counts those that got only better.
	Worse  []Setback
	Better int
	// Pairs counts the trials that are valid in both runs, and Scenarios their scenarios under each mode.
	Pairs, Scenarios int
	// OnlyBefore and OnlyAfter are the trials that the other run lacks. Invalid counts the pairs that have one.
	OnlyBefore, OnlyAfter []*Trial
	Invalid               int
	OnWallClock           bool
}

// ShiftRow is the differences of one measure, under one mode and kind of event.
type ShiftRow struct {
	// Of is any of its trials.
	Of *Trial
	Judged
	Difference
}

// Setback is one way in which a scenario got worse under a mode.
type Setback struct {
	Of *Trial
	// Field is that of a judged measure, whose means are Before and After. Or it is valid or guarantee, with a Reason.
	Judged
	Before, After float64
	Reason        string
}

// twins are trials that differ only in their run.
type twins struct{ before, after *Trial }

// shifter works out a shift.
type shifter struct {
	Shift
	judged []Judged
	// tolerance is in ms, and negative for the default.
	tolerance float64
}

// ShiftBetween pairs the trials of two runs. A scenario counts as changed where its mean moves by more than a
// tolerance in ms. A negative one stands for the default, which is 0 unless a trial ran on the wall clock.
func ShiftBetween(before, after *experiments.Results, judged []Judged, tolerance float64) (*Shift, error) {
	earlier, earlierErr := New(&Run{Results: before})
	later, laterErr := New(&Run{Results: after})
	if err := errors.Join(earlierErr, laterErr); err != nil {
		return nil, err
	}
	s := &shifter{judged: judged, tolerance: tolerance}
	pairs := s.pair(earlier, later)
	if len(pairs) == 0 {
		return nil, errors.New("the runs have no trial in common; trials are paired by topology, variant, scenario, " +
			"mode and repeat, so both runs must spell their events alike")
	}
	type series struct {
		*Series
		kind string
	}
	for _, same := range groupedBy(pairs, func(p twins) series { return series{p.after.Series, p.after.Kind} }) {
		scenarios := groupedBy(same, func(p twins) string { return p.after.Scenario })
		for i, repeats := range scenarios {
			scenarios[i] = s.judge(repeats)
		}
		s.addRows(same[0].after, scenarios)
	}
	if s.Pairs == 0 && s.Worse == nil {
		return nil, fmt.Errorf("of the %s in common, none is valid in both runs", Count(len(pairs), "trial"))
	}
	return &s.Shift, nil
}

func groupedBy[Key comparable](pairs []twins, key func(twins) Key) (groups [][]twins) {
	places := map[Key]int{}
	for _, p := range pairs {
		if _, isKnown := places[key(p)]; !isKnown {
			places[key(p)] = len(groups)
			groups = append(groups, nil)
		}
		groups[places[key(p)]] = append(groups[places[key(p)]], p)
	}
	return groups
}

// pair ignores the topologies' names if each run has only one, since a changed file often has another name.
func (s *shifter) pair(earlier, later *Comparison) (pairs []twins) {
	type key struct {
		topology, variant, scenario, mode string
		repeat                            int
	}
	byName := len(earlier.Runs[0].Experiment.Topologies)+len(later.Runs[0].Experiment.Topologies) > 2
	keyOf := func(t *Trial) key {
		k := key{variant: t.Variant, scenario: t.Scenario, mode: t.Mode, repeat: t.Repeat}
		if byName {
			k.topology = t.Topology
		}
		return k
	}
	unpaired := map[key]*Trial{}
	for _, t := range earlier.Trials {
		unpaired[keyOf(t)] = t
	}
	for _, t := range later.Trials {
		if twin := unpaired[keyOf(t)]; twin != nil {
			pairs = append(pairs, twins{twin, t})
			delete(unpaired, keyOf(t))
		} else {
			s.OnlyAfter = append(s.OnlyAfter, t)
		}
	}
	s.OnlyBefore = Filter(earlier.Trials, func(t *Trial) bool { return unpaired[keyOf(t)] != nil })
	return pairs
}

// judge notes how one scenario's repeats have changed, and returns those that are valid in both runs.
func (s *shifter) judge(repeats []twins) []twins {
	setbacks := len(s.Worse)
	if i := slices.IndexFunc(repeats, func(p twins) bool { return p.before.Valid && !p.after.Valid }); i >= 0 {
		t := repeats[i].after
		reason := "it has become invalid: " + strings.Join(t.Problems, "; ")
		s.Worse = append(s.Worse, Setback{Of: t, Judged: Judged{Field: "valid"}, Reason: reason})
	}
	if i := slices.IndexFunc(repeats, func(p twins) bool { return !p.before.Broken() && p.after.Broken() }); i >= 0 {
		t := repeats[i].after
		reason := "its guarantee is now broken: " + t.GuaranteeReason
		s.Worse = append(s.Worse, Setback{Of: t, Judged: Judged{Field: "guarantee"}, Reason: reason})
	}
	valid := Filter(repeats, func(p twins) bool { return p.before.Valid && p.after.Valid })
	s.Invalid += len(repeats) - len(valid)
	if len(valid) == 0 {
		return nil
	}
	s.Pairs += len(valid)
	s.Scenarios++
	improved := false
	for _, m := range s.judged {
		before, after := valuesOf(valid, m.Measure)
		if len(before) == 0 {
			continue
		}
		change := scalar.Round(after.Mean()-before.Mean(), 6)
		allowed := s.allowance(valid[0], m)
		improved = improved || change < -allowed
		if change > allowed {
			setback := Setback{Of: valid[0].after, Judged: m, Before: before.Mean(), After: after.Mean()}
			s.Worse = append(s.Worse, setback)
		}
	}
	if improved && len(s.Worse) == setbacks {
		s.Better++
	}
	return valid
}

func (s *shifter) allowance(p twins, m Judged) float64 {
	onWallClock := p.before.Clock == "wall" || p.after.Clock == "wall"
	s.OnWallClock = s.OnWallClock || onWallClock
	allowed := max(0, s.tolerance)
	if s.tolerance < 0 && onWallClock {
		allowed = wallTolerance
	}
	switch {
	case m.Unit == "":
		return 0
	case m.Key == PairTime.Key:
		return allowed * float64(max(1, p.before.AffectedPairs, p.after.AffectedPairs))
	}
	return allowed
}

// valuesOf returns those of the pairs in which both trials have one, pair by pair and not sorted.
func valuesOf(pairs []twins, m Measure) (before, after Sample) {
	for _, p := range pairs {
		earlier, hadOne := m.Of(p.before)
		later, hasOne := m.Of(p.after)
		if hadOne && hasOne {
			before = append(before, earlier)
			after = append(after, later)
		}
	}
	return before, after
}

func (s *shifter) addRows(of *Trial, scenarios [][]twins) {
	for _, m := range s.judged {
		var strata [][]float64
		for _, repeats := range scenarios {
			if before, after := valuesOf(repeats, m.Measure); len(after) > 0 {
				floats.Sub(after, before)
				strata = append(strata, after)
			}
		}
		if strata != nil {
			s.Rows = append(s.Rows, ShiftRow{Of: of, Judged: m, Difference: Estimate(strata)})
		}
	}
}
