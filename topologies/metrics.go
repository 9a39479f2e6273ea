package topologies

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"microloop/internal/spf"
)

func (d *draft) setMetrics(links []Link) error {
	rule := d.opts.Metrics
	if rule == "" && !slices.ContainsFunc(d.edges, func(e edge) bool { return e.metric != nil || e.reverse != nil }) {
		d.noticef("there are no metrics; every link gets 1 (--metrics distance or capacity derives others)")
		rule = "hops"
	}
	if rule == "" {
		return d.keepMetrics(links)
	}
	values, err := d.ruleValues(rule)
	for k, value := range values {
		metric := uint32(max(1, min(math.Round(value), float64(spf.Drained-1))))
		links[k].Metric, links[k].ReverseMetric = metric, metric
	}
	return err
}

func (d *draft) ruleValues(rule string) ([]float64, error) {
	values := make([]float64, len(d.edges))
	if rule == "hops" {
		return values, nil
	}
	fastest := slices.MaxFunc(d.edges, func(a, b edge) int { return cmp.Compare(a.capacity, b.capacity) }).capacity
	for k, e := range d.edges {
		switch {
		case rule == "distance":
			values[k] = d.length(e)
		case e.capacity > 0:
			values[k] = fastest / e.capacity
		default:
			values[k] = math.NaN()
		}
	}
	switch unknown := fillWithMedian(values); {
	case unknown == len(values):
		return nil, d.errorf(0, "no link has a known %s, so metrics cannot come from it; use --metrics hops", rule)
	case unknown > 0:
		d.noticef("links of unknown %s get the median metric: %d of %d", rule, unknown, len(values))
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

func (d *draft) keepMetrics(links []Link) error {
	factor, fractional, raised := big.NewInt(1), 0, 0
	for _, e := range d.edges {
		if e.metric == nil {
			return d.errorf(e.line, "%s has no metric, though others do; add it, or derive all with --metrics", d.describe(e))
		}
		for _, m := range []*big.Rat{e.metric, cmp.Or(e.reverse, e.metric)} {
			if m.IsInt() {
				continue
			}
			if fractional++; d.opts.Fractions != "floor" {
				common := new(big.Int).GCD(nil, nil, factor, m.Denom())
				factor.Mul(factor.Quo(factor, common), m.Denom())
			}
		}
	}
	for k, e := range d.edges {
		var whole [2]uint32
		for i, m := range []*big.Rat{e.metric, cmp.Or(e.reverse, e.metric)} {
			n := new(big.Int).Mul(m.Num(), factor)
			if n.Quo(n, m.Denom()); !n.IsUint64() || n.Uint64() > uint64(spf.Drained) {
				return d.metricTooLarge(e, n, factor)
			}
			if whole[i] = uint32(n.Uint64()); whole[i] == 0 {
				whole[i], raised = 1, raised+1
			}
		}
		links[k].Metric, links[k].ReverseMetric = whole[0], whole[1]
	}
	switch {
	case fractional > 0 && d.opts.Fractions == "floor":
		d.noticef("fractional metrics are rounded down, which can change paths: %d", fractional)
	case fractional > 0:
		d.noticef("some metrics are fractional; all are multiplied by %v, which keeps every path", factor)
	}
	if raised > 0 {
		d.noticef("metrics below 1 are raised to 1: %d", raised)
	}
	return nil
}

func (d *draft) metricTooLarge(e edge, metric, factor *big.Int) error {
	if factor.BitLen() > 1 {
		return d.errorf(e.line, "making all metrics whole multiplies them by %v, which takes this one past the maximum of %d; "+
			"round them, or use --fractions floor", factor, spf.Drained)
	}
	return d.errorf(e.line, "the metric %v is above the maximum of %d", metric, spf.Drained)
}
