package compare

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// population is a distribution of paired differences whose mean is 1.
type population struct {
	name string
	draw func(*rand.Rand) float64
	// continuous ones never repeat a value, so they must get an interval when there are pairs enough.
	continuous bool
}

func mostlyZero(share float64, size func(*rand.Rand) float64) func(*rand.Rand) float64 {
	return func(r *rand.Rand) float64 {
		if r.Float64() < share {
			return 0
		}
		return size(r) / (1 - share)
	}
}

var populations = []population{
	{"normal", func(r *rand.Rand) float64 { return 1 + r.NormFloat64() }, true},
	{"exponential", (*rand.Rand).ExpFloat64, true},
	{"log-normal", func(r *rand.Rand) float64 { return math.Exp(r.NormFloat64() - 0.5) }, true},
	{"70% zeros", mostlyZero(0.7, (*rand.Rand).ExpFloat64), false},
	{"90% zeros", mostlyZero(0.9, (*rand.Rand).ExpFloat64), false},
	{"80% zeros, else one value", mostlyZero(0.8, func(*rand.Rand) float64 { return 1 }), false},
}

const studies = 4000

// simulate counts the studies that get an interval, and those of them that cover the true mean.
// Scenario i has i times the population's values, so that variances differ.
func simulate(p population, scenarios, repeats int) (given, covered float64) {
	random := rand.New(rand.NewPCG(uint64(scenarios), uint64(repeats)))
	truth := float64(scenarios+1) / 2
	for range studies {
		strata := make([][]float64, scenarios)
		for i := range strata {
			for range repeats {
				strata[i] = append(strata[i], float64(i+1)*p.draw(random))
			}
		}
		if d := estimate(strata); d.HasInterval {
			given++
			if d.Low <= truth && truth <= d.High {
				covered++
			}
		}
	}
	return given, covered
}

// coverageCell gives the percentage of intervals that cover the mean, and in brackets the percentage
// of studies that got an interval, unless nearly all did.
func coverageCell(given, covered float64) string {
	switch {
	case given < 0.01*studies:
		return "none"
	case given < 0.995*studies:
		return fmt.Sprintf("%.1f (%.0f)", 100*covered/given, 100*given/studies)
	}
	return fmt.Sprintf("%.1f", 100*covered/given)
}

// With -v this prints the table of docs/evidence/intervals.md.
func TestIntervalsCoverTheTrueMean(t *testing.T) {
	var table strings.Builder
	for _, p := range populations {
		for _, scenarios := range []int{1, 6} {
			fmt.Fprintf(&table, "\n| %s | %d |", p.name, scenarios)
			for _, repeats := range []int{3, 4, 5, 7, 10, 30, 100} {
				given, covered := simulate(p, scenarios, repeats)
				name := fmt.Sprintf("%s, %d scenarios, %d repeats", p.name, scenarios, repeats)
				assert.GreaterOrEqual(t, covered, 0.95*given, name)
				switch {
				case scenarios == 1 && repeats < 5:
					assert.Zero(t, given, name)
				case p.continuous:
					assert.InDelta(t, studies, given, 0.001*studies, name)
				case repeats == 100:
					assert.Greater(t, given, 0.95*studies, name)
				}
				fmt.Fprintf(&table, " %s |", coverageCell(given, covered))
			}
		}
	}
	t.Log(table.String())
}

// No method can allow for values that the sample lacks. This holds the manual's warning to its figures.
func TestIntervalsMissARareOutlierAmongVaryingValues(t *testing.T) {
	rare := mostlyZero(0.95, func(*rand.Rand) float64 { return 1 })
	p := population{draw: func(r *rand.Rand) float64 { return rare(r) + 0.1*r.NormFloat64() }}
	for repeats, want := range map[int]float64{10: 0.40, 100: 0.96} {
		given, covered := simulate(p, 1, repeats)
		assert.InDelta(t, want, covered/given, 0.01, "%d repeats", repeats)
		t.Logf("%d repeats: %.1f%%", repeats, 100*covered/given)
	}
}
