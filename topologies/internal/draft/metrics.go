package draft

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"

	"microloop/internal/spf"
)

func (d *Draft) setMetrics(links []Link) error {
	rule := d.Options.Metrics
	hasMetric := func(e Edge) bool { return e.Metric != nil || e.Reverse != nil }
	if rule == "" && !slices.ContainsFunc(d.Edges, hasMetric) {
		d.Noticef("there are no metrics; every link gets 1 (--metrics distance or capacity derives others)")
		rule = "hops"
	}
	if rule == "" {
		return d.keepMetrics(links)
	}
	d.Warn("the metrics are derived from " + rule + ", and are not those of the routers")
	values, err := d.ruleValues(rule)
	for k, value := range values {
		metric := uint32(max(1, min(math.Round(value), float64(spf.Drained-1))))
		links[k].Metric = metric
		links[k].ReverseMetric = metric
	}
	return err
}

func (d *Draft) ruleValues(rule string) ([]float64, error) {
	values := make([]float64, len(d.Edges))
	if rule == "hops" {
		return values, nil
	}
	fastest := 0.0
	for _, e := range d.Edges {
		fastest = max(fastest, e.capacity)
	}
	for k, e := range d.Edges {
		switch {
		case rule == "distance":
			values[k] = d.length(e)
		case e.capacity > 0:
			values[k] = fastest / e.capacity
		default:
			values[k] = math.NaN()
		}
	}
	unknown := fillWithMedian(values)
	switch {
	case unknown == len(values):
		return nil, d.Errorf(0, "no link has a known %s, so metrics cannot come from it; use --metrics hops", rule)
	case unknown > 0:
		d.Noticef("links of unknown %s get the median metric: %d of %d", rule, unknown, len(values))
	}
	return values, nil
}

// fillWithMedian replaces each NaN, unless all are, and returns how many there were.
func fillWithMedian(values []float64) int {
	known := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(known)
	for i, value := range values {
		if math.IsNaN(value) && len(known) > 0 {
			values[i] = known[len(known)/2]
		}
	}
	return len(values) - len(known)
}

// metrics returns the one from From, and the one back.
func (e Edge) metrics() [2]*big.Rat { return [2]*big.Rat{e.Metric, cmp.Or(e.Reverse, e.Metric)} }

// scale counts the fractional metrics. It returns the least factor that makes them whole, or 1 if they are rounded.
func (d *Draft) scale() (factor *big.Int, fractional int) {
	factor = big.NewInt(1)
	for _, e := range d.Edges {
		for _, m := range e.metrics() {
			if m.IsInt() {
				continue
			}
			fractional++
			if d.Options.Fractions != "floor" {
				common := new(big.Int).GCD(nil, nil, factor, m.Denom())
				factor.Quo(factor, common)
				factor.Mul(factor, m.Denom())
			}
		}
	}
	return factor, fractional
}

func (d *Draft) keepMetrics(links []Link) error {
	for _, e := range d.Edges {
		if e.Metric == nil {
			return d.Errorf(e.Line, "%s has no metric, though others do; add it, or derive all with --metrics",
				d.describe(e))
		}
	}
	factor, fractional := d.scale()
	raised := 0
	for k, e := range d.Edges {
		var whole [2]uint32
		for i, m := range e.metrics() {
			n := new(big.Int).Mul(m.Num(), factor)
			n.Quo(n, m.Denom())
			if !n.IsUint64() || n.Uint64() > uint64(spf.Drained) {
				return d.metricTooLarge(e, n, factor)
			}
			whole[i] = uint32(n.Uint64())
			if whole[i] == 0 {
				whole[i] = 1
				raised++
			}
		}
		links[k].Metric = whole[0]
		links[k].ReverseMetric = whole[1]
	}
	switch {
	case fractional > 0 && d.Options.Fractions == "floor":
		d.Warnf("fractional metrics are rounded down, which can change paths: %d", fractional)
	case fractional > 0:
		d.Noticef("some metrics are fractional; all are multiplied by %v, which keeps every path", factor)
		d.Warn(fmt.Sprintf("the metrics are scaled by %v, and are not those of the routers", factor))
	}
	if raised > 0 {
		d.Noticef("metrics below 1 are raised to 1: %d", raised)
	}
	return d.scaleCosts(factor)
}

func (d *Draft) metricTooLarge(e Edge, metric, factor *big.Int) error {
	if isScaled := factor.Cmp(big.NewInt(1)) > 0; isScaled {
		return d.Errorf(e.Line, "making all metrics whole multiplies them by %v, "+
			"which takes this one past the maximum of %d; round them, or use --fractions floor", factor, spf.Drained)
	}
	return d.Errorf(e.Line, "the metric %v is above the maximum of %d", metric, spf.Drained)
}
