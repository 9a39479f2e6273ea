package modekit

import (
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// Opposed reports whether changes raise one direction of a link and lower the other. The papers
// treat the directions as independent, which holds only when they move the same way.
func Opposed(view *spf.Graph, changes []routing.MetricChange) (rise, fall routing.MetricChange, opposed bool) {
	var rises, falls int
	for _, c := range changes {
		arc, usable := view.Arc(c.From, c.Arc)
		if !usable {
			continue
		}
		if c.Metric > arc.Metric {
			rise = c
			rises++
		} else if c.Metric < arc.Metric {
			fall = c
			falls++
		}
	}
	return rise, fall, rises == 1 && falls == 1
}
