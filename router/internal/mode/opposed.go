package mode

import (
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// Opposed reports whether changes raise one direction of a link and lower the other. The papers
// treat the directions as independent, which holds only when they move the same way.
func Opposed(view *spf.Graph, changes []routing.MetricChange) (rise, fall routing.MetricChange, opposed bool) {
	rises, falls := 0, 0
	for _, c := range changes {
		if arc, usable := view.Arc(c.From, c.Arc); usable && c.Metric > arc.Metric {
			rise, rises = c, rises+1
		} else if usable && c.Metric < arc.Metric {
			fall, falls = c, falls+1
		}
	}
	return rise, fall, rises == 1 && falls == 1
}
