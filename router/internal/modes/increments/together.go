package increments

import (
	"maps"
	"slices"

	sequence "microloop/internal/increments"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// awaitCalmTogether is the step of calmingTogether.
func (m *stepper) awaitCalmTogether() {
	m.enter(calmingTogether)
	if wait := m.untilCalm(); wait > 0 {
		m.timer.Set(m.Router, wait, m.awaitCalmTogether)
		return
	}
	m.stepTogether()
}

// stepTogether is the step of steppingTogether. It computes a whole router's steps, each of which is one LSP.
func (m *stepper) stepTogether() {
	m.enter(steppingTogether)
	usual := m.usualView()
	arcs := usual.Out(m.Self())
	steps := sequence.Together(usual, m.Self(), false, m.interfacesToLANs()...)
	if tooHigh(arcs, steps) {
		m.giveUp("the steps would need a metric above the highest")
		return
	}
	if overload := m.maintenance.overload; overload.Kind == routing.ClearOverload {
		slices.Reverse(steps)
		m.Plain.Command(*overload)
	}
	m.applyTogether(arcs, steps)
}

// interfacesToLANs returns the arcs of each.
func (m *stepper) interfacesToLANs() [][]spf.ArcID {
	byLAN := map[int][]spf.ArcID{}
	for _, port := range m.Router.Config().Ports {
		if port.LAN != 0 {
			byLAN[port.LAN] = append(byLAN[port.LAN], port.Arc)
		}
	}
	return slices.Collect(maps.Values(byLAN))
}

// usualView returns the network in which this router has the wanted metrics and is not overloaded.
// No metric can move traffic onto a drained link, so those are left out.
func (m *stepper) usualView() *spf.Graph {
	view := m.Router.Graph()
	ports := m.Router.Config().Ports
	arcs := slices.Clone(view.Out(m.Self()))
	for n, a := range arcs {
		arcs[n].Metric = ports[m.Router.Port(a.ID)].Metric
	}
	overloaded := make([]bool, view.Routers())
	for r := range view.AllRouters() {
		overloaded[r] = view.Overloaded(r) && r != m.Self()
	}
	usual := view.Replacing(map[spf.Router][]spf.Arc{m.Self(): arcs}, overloaded)
	drainedArcs := slices.DeleteFunc(usual.Arcs(), func(a spf.Arc) bool { return a.Metric != spf.Drained })
	return usual.Without(drainedArcs)
}

// tooHigh reports whether the last step, which has the largest increases, takes an arc above the highest metric.
func tooHigh(arcs []spf.Arc, steps [][]spf.Cost) bool {
	if len(steps) == 0 {
		return false
	}
	for n, increase := range steps[len(steps)-1] {
		if spf.Cost(arcs[n].Metric)+increase > spf.Cost(spf.Drained) {
			return true
		}
	}
	return false
}

// applyTogether ends with the usual metrics, which an overloaded router can have without harm.
func (m *stepper) applyTogether(arcs []spf.Arc, steps [][]spf.Cost) {
	if len(steps) == 0 {
		m.setWantedMetrics()
		m.finish()
		return
	}
	for n, a := range arcs {
		m.Router.SetMetric(m.Router.Port(a.ID), a.Metric+uint32(steps[0][n]))
	}
	m.timer.Set(m.Router, m.step(), func() { m.applyTogether(arcs, steps[1:]) })
}
