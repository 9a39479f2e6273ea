package trial

import (
	"slices"
	"time"

	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/topologies"
)

// PrefixCounts returns how many prefixes each destination stands for, at least one. What the routers that
// state a number leave of the total is spread evenly over the others. Each shared destination is one more.
func PrefixCounts(m timing.Model, t *topologies.Topology) []int {
	counts := make([]int, len(t.Routers))
	left := m.Prefixes
	sharers := 0
	for r, router := range t.Routers {
		counts[r] = router.Prefixes
		left -= router.Prefixes
		if router.Prefixes == 0 {
			sharers++
		}
	}
	for r := range counts {
		if counts[r] == 0 {
			share := (left + sharers - 1) / sharers // rounded up
			counts[r] = max(1, share)
			left -= counts[r]
			sharers--
		}
	}
	return append(counts, slices.Repeat([]int{1}, len(t.Destinations))...)
}

// WorstConvergence returns for each router the longest that it can take from a change anywhere in the
// intact network to the end of its FIB update: flooding, back-off, SPF and every prefix. It is rounded
// up to the milliseconds in which routers advertise it.
func WorstConvergence(m timing.Model, t *topologies.Topology) []time.Duration {
	return NewFlooding(m, t).WorstConvergence()
}

// WorstConvergence is the function of that name, for a network whose flooding is known.
func (f *Flooding) WorstConvergence() []time.Duration {
	prefixes := 0
	for _, count := range PrefixCounts(f.model, f.topology) {
		prefixes += count
	}
	worst := make([]time.Duration, len(f.topology.Routers))
	for r := range spf.ByRouter(worst) {
		own := f.model.Of(r)
		beforeSPF := own[timing.AwaitEnds].High + own.LongestBackoff(f.model.PolicyOf(r))
		fibUpdate := own[timing.FIB].High + time.Duration(prefixes)*own[timing.PerPrefix].High
		total := f.Worst() + beforeSPF + own[timing.SPF].High + fibUpdate
		worst[r] = total.Truncate(time.Millisecond) + time.Millisecond
	}
	return worst
}

// IsDerived reports whether a trial works out a key's value where the timing leaves it at 0.
func IsDerived(key timing.Key) bool {
	parameter, _ := Modes().Parameter(timing.Names[key])
	return key == timing.MaxFIB || key == timing.Retransmit || parameter.Derive != nil
}
