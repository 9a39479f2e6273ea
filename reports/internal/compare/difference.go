package compare

import (
	"maps"
	"math"
	"slices"

	"microloop/internal/routing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Baseline is the mode that the others are compared with.
const Baseline = routing.Plain

// Both were chosen by the simulation in coverage_test.go.
const (
	// level is that of the intervals. On skewed data Student's t covers far less than it is asked for, and at
	// this level it still covers 95%.
	level = 0.999
	// fewestVarying is how many pairs must show the spread. With fewer, the large values that decide
	// the mean have too often not been seen.
	fewestVarying = 4
)

// Difference is a mode's mean excess over the baseline.
type Difference struct {
	Pairs int
	Mean  float64
	// HasInterval is false if the data cannot support the interval from Low to High.
	HasInterval bool
	Low, High   float64
	Signs
}

// Signs counts the pairs by how they differ. Less is better in every measure.
type Signs struct {
	Better, Equal, Worse int
}

// P returns the two-sided p-value of the exact sign test, which leaves the equal pairs out. It reports false if
// there are no others.
func (s Signs) P() (float64, bool) {
	unequal := distuv.Binomial{N: float64(s.Better + s.Worse), P: 0.5}
	if unequal.N == 0 {
		return 0, false
	}
	return min(1, 2*unequal.CDF(float64(min(s.Better, s.Worse)))), true
}

func (s *Signs) add(difference float64) {
	switch rounded := scalar.Round(difference, 6); {
	case rounded < 0:
		s.Better++
	case rounded > 0:
		s.Worse++
	default:
		s.Equal++
	}
}

// Difference pairs the series' valid trials with the baseline's of the same run, scenario and
// repeat. It reports false unless there are two pairs.
//
// The scenarios are given, not drawn, so only repeats are a source of error: each scenario is a
// stratum of equal weight, and the degrees of freedom are Welch and Satterthwaite's.
func (g *Group) Difference(s *Series, m Measure) (Difference, bool) {
	baseline := g.find(s.Run, Baseline)
	if baseline == nil || baseline == s {
		return Difference{}, false
	}
	byScenario := pairedDifferences(s, baseline, m)
	var strata [][]float64
	for _, scenario := range slices.Sorted(maps.Keys(byScenario)) {
		strata = append(strata, byScenario[scenario])
	}
	d := Estimate(strata)
	return d, d.Pairs >= 2
}

// Estimate takes the differences of each scenario's pairs. Where some scenario has several, one with a single pair
// is left out, since its error is not known.
func Estimate(strata [][]float64) Difference {
	repeated := Filter(strata, func(differences []float64) bool { return len(differences) >= 2 })
	if len(repeated) > 0 {
		return estimate(repeated)
	}
	d := Difference{Pairs: len(strata)}
	for _, only := range strata {
		d.Mean += only[0] / float64(len(strata))
		d.add(only[0])
	}
	return d
}

func estimate(strata [][]float64) Difference {
	var d Difference
	var variance, spread float64
	var varied int
	for _, differences := range strata {
		n := float64(len(differences))
		mean, v := stat.MeanVariance(differences, nil)
		d.Pairs += len(differences)
		d.Mean += mean
		variance += v / n
		spread += (v / n) * (v / n) / (n - 1)
		varied += varying(differences)
		for _, difference := range differences {
			d.add(difference)
		}
	}
	count := float64(len(strata))
	d.Mean /= count
	if varied >= fewestVarying {
		t := distuv.StudentsT{Sigma: 1, Nu: variance * variance / spread}
		margin := t.Quantile((1+level)/2) * math.Sqrt(variance) / count
		d.HasInterval = true
		d.Low = d.Mean - margin
		d.High = d.Mean + margin
	}
	return d
}

// varying counts the values other than the commonest. Rounding undoes the error of subtraction,
// which would make equal differences look distinct.
func varying(values []float64) int {
	rounded := make([]float64, len(values))
	for i, v := range values {
		rounded[i] = scalar.Round(v, 6)
	}
	_, commonest := stat.Mode(rounded, nil)
	return len(values) - int(commonest)
}

func pairedDifferences(s, baseline *Series, m Measure) map[string][]float64 {
	type draw struct {
		scenario string
		repeat   int
	}
	base := map[draw]float64{}
	for _, t := range baseline.Valid() {
		if v, measured := m.Of(t); measured {
			base[draw{t.Scenario, t.Repeat}] = v
		}
	}
	differences := map[string][]float64{}
	for _, t := range s.Valid() {
		v, measured := m.Of(t)
		if b, paired := base[draw{t.Scenario, t.Repeat}]; paired && measured {
			differences[t.Scenario] = append(differences[t.Scenario], v-b)
		}
	}
	return differences
}
