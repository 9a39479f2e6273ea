package compare

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/experiments"
)

// Student's own data on two sleeping drugs: a mean of 1.58 with a standard error of 0.3889587.
// Tables give 4.780913 for 99.9% at 9 degrees of freedom.
func TestDifferenceOfOneScenarioIsThePairedT(t *testing.T) {
	trials := slices.Concat(
		repeats("plain", "x", 0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0, 2),
		repeats("ofib", "x", 1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4))
	slices.Reverse(trials[10:])
	g := arranged(t, trials...).Groups[0]
	d, ok := g.Difference(g.Series[1], LoopTime)
	require.True(t, ok && d.HasInterval)
	assert.Equal(t, 10, d.Pairs)
	const margin = 4.780913 * 0.3889587
	assert.InDelta(t, 1.58, d.Mean, 1e-6)
	assert.InDelta(t, 1.58-margin, d.Low, 1e-6)
	assert.InDelta(t, 1.58+margin, d.High, 1e-6)
}

// Both scenarios have a variance of 1 in 3 pairs, which makes 4 degrees of freedom, and a t of 8.610302.
func TestScenariosWeighTheSameAndAddTheirDegreesOfFreedom(t *testing.T) {
	trials := slices.Concat(
		repeats("plain", "x", 0, 0, 0, 0), repeats("ofib", "x", 1, 2, 3, 777),
		repeats("plain", "y", 0, 0, 0), repeats("ofib", "y", 11, 12, 13),
		repeats("plain", "once", 0), repeats("ofib", "once", 777))
	trials[3].Valid = false
	g := arranged(t, trials...).Groups[0]
	d, _ := g.Difference(g.Series[1], LoopTime)
	const margin = 8.610302 * 0.8164966 / 2
	assert.Equal(t, 6, d.Pairs)
	assert.InDelta(t, 7, d.Mean, 1e-5)
	assert.InDelta(t, 7-margin, d.Low, 1e-5)
	assert.InDelta(t, 7+margin, d.High, 1e-5)
	assert.InDelta(t, 6, estimate([][]float64{{2, 2}, {10, 10, 10, 10}}).Mean, 1e-12)
}

func TestDifferenceNeedsTwoPairsAndABaseline(t *testing.T) {
	for _, trials := range [][]experiments.Trial{
		slices.Concat(repeats("plain", "x", 1), repeats("plain", "y", 2), repeats("ofib", "x", 3)),
		slices.Concat(repeats("plsn", "x", 1, 2), repeats("ofib", "x", 3, 5)),
	} {
		g := arranged(t, trials...).Groups[0]
		_, ok := g.Difference(g.Series[1], LoopTime)
		assert.False(t, ok)
	}
}

func TestPairsNeedBothTrialsToHaveMeasured(t *testing.T) {
	trials := slices.Concat(repeats("plain", "x", 0, 0, 0, 0), repeats("ofib", "x", 0, 0, 0, 0))
	for i, lost := range map[int]int{0: 1, 1: 1, 2: 99, 4: 3, 5: 5, 7: 99} {
		trials[i].Packets = experiments.Packets{Sent: 100, Lost: lost}
	}
	g := arranged(t, trials...).Groups[0]
	d, _ := g.Difference(g.Series[1], Lost)
	assert.Equal(t, Difference{Pairs: 2, Mean: 3, Signs: Signs{Worse: 2}}, d)
}

func TestAnIntervalNeedsFourPairsThatVary(t *testing.T) {
	for _, c := range []struct {
		strata [][]float64
		want   bool
	}{
		{[][]float64{{1, 2, 3, 4}}, false},
		{[][]float64{{1, 2, 3, 4, 5}}, true},
		{[][]float64{{0, 0, 0, 0, 0, 0, 0, 1, 2, 3}}, false},
		{[][]float64{{0, 0, 0, 0, 0, 0, 1, 2, 3, 4}}, true},
		{[][]float64{{1, 1, 1}, {2, 2, 2}, {3, 3, 3}, {4, 4, 4}, {5, 5, 5}}, false},
		{[][]float64{{5, 5 + 1e-12, 5 - 1e-12, 5 + 2e-12, 5 - 2e-12}}, false},
	} {
		assert.Equal(t, c.want, estimate(c.strata).HasInterval, "%v", c.strata)
	}
}

func TestWithoutRepeatsThereAreSignsAndNoInterval(t *testing.T) {
	want := Difference{Pairs: 4, Mean: 1, Signs: Signs{Better: 1, Equal: 1, Worse: 2}}
	assert.Equal(t, want, Estimate([][]float64{{-2}, {0}, {2}, {4}}))
}

// The values are sums of binomial coefficients, over a power of two.
func TestTheSignTestIsExact(t *testing.T) {
	for signs, want := range map[Signs]float64{
		{Better: 22, Equal: 13}: 2.0 / (1 << 22),
		{Better: 2, Worse: 8}:   2.0 * (1 + 10 + 45) / (1 << 10),
		{Better: 3, Worse: 3}:   1,
		{Worse: 1}:              1,
		{Better: 200}:           math.Pow(2, -199),
	} {
		p, isTested := signs.P()
		assert.True(t, isTested)
		assert.InEpsilon(t, want, p, 1e-9, "%+v", signs)
	}
	_, isTested := Signs{Equal: 9}.P()
	assert.False(t, isTested)
}
