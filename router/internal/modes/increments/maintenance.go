package increments

import (
	"slices"

	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

// maintenance is an operator's command while it is carried out.
type maintenance struct {
	state state
	// stages are done one after another.
	stages []stage
	// next is the first stage that this router has neither begun nor passed over, or len(stages).
	next int
	// overload, unless nil, is a change of the overload bit. It is in force when the maintenance ends.
	overload *routing.Command
}

// stage is the change of one interface, or of both directions of a link. Its arcs do not affect each other.
type stage []routing.MetricChange

// stages puts the two directions of a link together if they move the same way. Otherwise one could
// take over the other's traffic, and the increase goes first.
func stages(view *spf.Graph, changes []routing.MetricChange) []stage {
	var result []stage
	for len(changes) > 0 {
		if changes[0].LAN != 0 {
			result = withInterface(result, changes[0])
			changes = changes[1:]
			continue
		}
		link := changes[:1]
		if len(changes) > 1 && changes[1].Arc == changes[0].Arc.Reverse() {
			link = changes[:2]
		}
		if rise, fall, opposed := modekit.Opposed(view, link); opposed {
			result = append(result, stage{rise}, stage{fall})
		} else {
			result = append(result, link)
		}
		changes = changes[len(link):]
	}
	return result
}

// withInterface adds the change of an arc on a LAN to the stage of its interface.
func withInterface(stages []stage, c routing.MetricChange) []stage {
	for i, known := range stages {
		if first := known[0]; first.LAN == c.LAN && first.From == c.From && first.Metric == c.Metric {
			stages[i] = append(known, c)
			return stages
		}
	}
	return append(stages, stage{c})
}

func (work *maintenance) stagesLeft() bool { return work.next < len(work.stages) }

// returned reports whether a view has every link of the maintenance that a router can hear of.
func (work *maintenance) returned(view *spf.Graph, self spf.Router) bool {
	heard := view.Component(self)
	for _, change := range slices.Concat(work.stages...) {
		_, usable := view.Arc(change.From, change.Arc)
		if !usable && slices.Contains(heard, change.From) {
			return false
		}
	}
	return true
}

// earlierStagesDone reports whether a view shows the final metric of every arc before the next stage
// that a router can hear of.
func (work *maintenance) earlierStagesDone(view *spf.Graph, self spf.Router) bool {
	heard := view.Component(self)
	for _, change := range slices.Concat(work.stages[:work.next]...) {
		arc, usable := view.Arc(change.From, change.Arc)
		if usable && arc.Metric != change.Metric && slices.Contains(heard, change.From) {
			return false
		}
	}
	return true
}

// foreign reports whether a change is no step of the maintenance.
func (work *maintenance) foreign(c mode.Change) bool {
	if c.Old == 0 {
		return true
	}
	unnumbered := c.ID < 0
	for _, planned := range slices.Concat(work.stages...) {
		sameLink := planned.Arc == c.ID || unnumbered && planned.To == c.To
		if planned.From == c.From && sameLink {
			return false
		}
	}
	return true
}
