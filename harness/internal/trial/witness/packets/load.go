package packets

import (
	"slices"
	"time"

	"microloop/harness/internal/trial/setup"
	"microloop/internal/spf"
)

const (
	// loadWindow is the time over which a link's load of probes is averaged.
	loadWindow = 50 * time.Millisecond
	// restCounted is how much of a rest is counted. The load does not change in the remainder.
	restCounted = 2 * time.Second
)

// Peak is the arc whose rate of probes in some window most exceeded its stable rate. Both are per second.
type Peak struct {
	Arc          spf.ArcID
	Rate, Stable float64
}

// load finds the most probes that each arc has had in one window.
type load struct {
	setup   *setup.Setup
	windows int
	// open has the counts of the windows from first on, by arc. Later probes can still add to those.
	first int
	open  [][]int32
	most  []int32
}

func newLoad(s *setup.Setup, end time.Duration) *load {
	return &load{setup: s, windows: int(end/loadWindow) + 1, most: make([]int32, len(s.Wiring.Heads))}
}

// add takes in the probes in the order of their sending.
func (l *load) add(hops []Hop) {
	// One window is kept in reserve, since stamps of the wall clock can be slightly out of order.
	l.closeBefore(int(hops[0].Entered/loadWindow) - 1)
	l.count(hops, 0)
}

// addSpared takes in the probes that would have followed one during a rest.
func (l *load) addSpared(hops []Hop, spared int, period time.Duration) {
	last := min(time.Duration(spared)*period, restCounted)
	for later := period; later <= last; later += period {
		l.count(hops, later)
	}
}

// count takes in a probe that makes some hops so much later.
func (l *load) count(hops []Hop, later time.Duration) {
	for i := range hops {
		h := &hops[i]
		entered := h.Entered + later
		window := int(entered / loadWindow)
		if !l.setup.Wiring.IsArc(h.Wire) || entered < 0 || window < l.first || window >= l.windows {
			continue
		}
		for window >= l.first+len(l.open) {
			l.open = append(l.open, make([]int32, len(l.most)))
		}
		counts := l.open[window-l.first]
		counts[h.Wire]++
		l.most[h.Wire] = max(l.most[h.Wire], counts[h.Wire])
	}
}

func (l *load) closeBefore(window int) {
	if window > l.first {
		l.open = l.open[min(len(l.open), window-l.first):]
		l.first = window
	}
}

func (l *load) peak() (peak *Peak) {
	offers := l.offers()
	before := l.stable(l.setup.Start(), offers)
	after := l.stable(l.setup.Final(), offers)
	for arc, count := range spf.ByArc(l.most) {
		if count == 0 {
			continue
		}
		rate := float64(count) / loadWindow.Seconds()
		stable := max(before[arc], after[arc])
		if peak == nil || rate-stable > peak.Rate-peak.Stable {
			peak = &Peak{Arc: arc, Rate: rate, Stable: stable}
		}
	}
	return peak
}

// offer is the flows toward one destination, each with its source and its probes per second.
type offer struct {
	sources []spf.Router
	rates   []float64
}

func (l *load) offers() []offer {
	offers := make([]offer, l.setup.Wiring.Dests())
	for _, stream := range l.setup.Script.Probes.Streams {
		for _, flow := range stream.Flows {
			o := &offers[flow.Dest]
			o.sources = append(o.sources, flow.Source)
			o.rates = append(o.rates, 1/stream.Period.Seconds())
		}
	}
	return offers
}

// stable returns the probes per second on each arc of a converged network that splits evenly.
func (l *load) stable(table *setup.Table, offers []offer) []float64 {
	w := l.setup.Wiring
	rates := make([]float64, len(w.Heads))
	through := make([]float64, w.Routers())
	for dest, o := range spf.ByDest(offers) {
		for i, source := range o.sources {
			through[source] += o.rates[i]
		}
		for _, r := range slices.Backward(table.Outward(dest, o.sources)) {
			hops := table.NextHops(dest, r)
			for port := range hops.All() {
				arc := w.Arcs[r][port]
				share := through[r] / float64(hops.Count())
				rates[arc] += share
				through[w.Far(arc)] += share
			}
			through[r] = 0
		}
	}
	return rates
}
