package increments

import (
	"slices"
	"time"

	sequence "microloop/internal/increments"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// state says what a maintenance waits for. Each state has one step, which enters it and then either
// sets the timer or goes on to the next state:
//
//	link by link:    [returning] -> watching -> calming -> stepping -> watching, until no stage is left
//	a whole router:  [returning] -> calmingTogether -> steppingTogether
type state int

const (
	// returning lasts until links that were dead are in the view, drained, and all have converged on
	// that. No sequence has been computed yet, so any news only prolongs the wait.
	returning state = iota
	// watching lasts while other heads finish the earlier stages.
	watching
	// calming lasts until the network has converged on the latest news.
	calming
	// stepping lasts while one of the router's links goes through its sequence.
	stepping
	// calmingTogether is calming before the steps of a whole router are computed.
	calmingTogether
	// steppingTogether lasts while all the router's links go through those steps.
	steppingTogether
)

// patience is how many steps a head waits for a sign of progress from the heads before it.
const patience = 4

func (m *stepper) enter(s state) {
	m.timer.Stop()
	m.maintenance.state = s
}

// awaitReturn is the step of returning.
func (m *stepper) awaitReturn() {
	m.enter(returning)
	if !m.maintenance.returned(m.Router.Graph(), m.Self()) {
		// Without a change of carrier, only the next hello finds a link.
		config := m.Router.Config()
		limit := config.Timing.Hold() + max(patience*m.step(), config.Handshake()+m.step())
		m.giveUpAfter(limit, "a link did not come back")
		return
	}
	if wait := m.untilCalm(); wait > 0 {
		m.timer.Set(m.Router, wait, m.awaitReturn)
		return
	}
	m.begin()
}

// begin chooses the first state of a maintenance that awaits no link.
func (m *stepper) begin() {
	if m.together && m.maintenance.overload != nil {
		m.awaitCalmTogether()
	} else {
		m.watch()
	}
}

// watch is the step of watching.
func (m *stepper) watch() {
	m.enter(watching)
	work := m.maintenance
	for work.stagesLeft() && !slices.ContainsFunc(work.stages[work.next], m.owns) {
		work.next++
	}
	if work.stagesLeft() && !work.earlierStagesDone(m.Router.Graph(), m.Self()) {
		m.giveUpAfter(patience*m.step(), "the links before this one did not reach their metrics")
		return
	}
	m.awaitCalm()
}

// awaitCalm is the step of calming. After a wait it watches again, as the earlier stages may have moved.
func (m *stepper) awaitCalm() {
	m.enter(calming)
	work := m.maintenance
	changesLeft := work.stagesLeft() || work.overload != nil
	wait := m.untilCalm()
	switch {
	case changesLeft && wait > 0:
		m.timer.Set(m.Router, wait, m.watch)
	case work.stagesLeft():
		m.stepStage()
	default:
		m.finish()
	}
}

// stepStage is the step of stepping. A dead link carries no traffic, and gets its metric at once.
func (m *stepper) stepStage() {
	m.enter(stepping)
	work := m.maintenance
	view := m.Router.Graph()
	var arcs []spf.Arc
	var target uint32
	leftOver := false
	for _, change := range work.stages[work.next] {
		arc, usable := view.Arc(change.From, change.Arc)
		switch {
		case !m.owns(change), usable && arc.Metric == change.Metric:
		case !usable:
			m.Plain.Command(routing.Command{Metrics: []routing.MetricChange{change}})
		case arcs == nil || arc.Metric == arcs[0].Metric:
			arcs = append(arcs, arc)
			target = change.Metric
		default:
			// The arcs of an interface differ where another member of the LAN is drained.
			leftOver = true
		}
	}
	if !leftOver {
		work.next++
	}
	if arcs == nil {
		m.watch()
		return
	}
	m.apply(arcs, sequence.Sequence(view, arcs, target))
}

// apply gives the arcs of an interface some metrics, a step apart.
func (m *stepper) apply(arcs []spf.Arc, metrics []uint32) {
	if len(metrics) == 0 {
		m.watch()
		return
	}
	for _, arc := range arcs {
		m.Router.SetMetric(m.Router.Port(arc.ID), metrics[0])
	}
	m.timer.Set(m.Router, m.step(), func() { m.apply(arcs, metrics[1:]) })
}

func (m *stepper) untilCalm() time.Duration { return m.calm - m.Router.Now() }

func (m *stepper) giveUpAfter(limit time.Duration, reason string) {
	m.timer.Set(m.Router, limit, func() { m.giveUp(reason) })
}
