package setup

import (
	"slices"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// writeScript turns the events into actions, and sets the times by which the end of the trial is judged.
func (s *Setup) writeScript() {
	cables := s.cablingAtStart()
	for i, e := range s.Spec.Scenario {
		actions := cables.physical(s.States[i], s.States[i+1], e)
		actions = append(actions, s.orders(i)...)
		for _, a := range actions {
			a.At = e.At
			s.Script.Actions = append(s.Script.Actions, a)
		}
	}
	last := s.States[len(s.States)-1]
	if shutdown := cables.physical(last, last.Shut(), event.Event{}); len(shutdown) > 0 && !s.Spec.Open {
		s.Script.Phases = [][]lab.Action{shutdown}
	}
	s.setLimits()
}

// cabling goes through a trial's states, and knows the links that have failed in one direction only.
type cabling struct {
	*Setup
	halfDead map[int]bool
}

// physical returns the actions on power and cables by which an event leads from one state to the next.
func (c cabling) physical(before, after scenario.State, e event.Event) []lab.Action {
	var actions []lab.Action
	for r, off := range spf.ByRouter(after.Off) {
		switch {
		case off && !before.Off[r]:
			actions = append(actions, order(r, routing.PowerOff))
		case !off && before.Off[r]:
			actions = append(actions, c.powerOn(r, after))
		}
	}
	for k := range c.Wiring.Delays {
		was := before.Alive(k)
		is := after.Alive(k)
		ends := c.Wiring.Ends(k)
		losesEnd := c.halfDead[k] && (after.Off[ends[0]] || after.Off[ends[1]])
		switch {
		case is && !was:
			actions = append(actions, lab.Action{Kind: lab.Restore, Link: k})
			c.halfDead[k] = false
		case was && !is || losesEnd:
			failure := failureOf(k, e)
			actions = append(actions, failure)
			c.halfDead[k] = failure.Ways != lab.BothWays
		}
	}
	return actions
}

// powerOn gives a router the metrics of its links, since those on a LAN may have been drained while it was off.
func (s *Setup) powerOn(r spf.Router, state scenario.State) lab.Action {
	on := order(r, routing.PowerOn)
	for _, arc := range s.Wiring.Arcs[r] {
		on.Command.Metrics = append(on.Command.Metrics, s.metricChange(arc, state))
	}
	return on
}

func (s *Setup) metricChange(arc spf.ArcID, state scenario.State) routing.MetricChange {
	head := s.Wiring.Heads[arc]
	return routing.MetricChange{
		From:   head,
		To:     s.Wiring.Far(arc),
		Arc:    arc,
		Metric: state.Metric(arc),
		LAN:    s.Script.Configs[head].Ports[s.Wiring.Ports[arc]].LAN,
	}
}

func failureOf(link int, e event.Event) lab.Action {
	if !e.Kind.Silent() {
		return lab.Action{Kind: lab.Cut, Link: link}
	}
	mute := lab.Action{Kind: lab.Mute, Link: link}
	named := slices.DeleteFunc(slices.Clone(e.Arcs), func(arc spf.ArcID) bool { return arc.Link() != link })
	if e.Kind == event.LinkOneWay && len(named) == 1 {
		mute.Ways = lab.Only(named[0])
	}
	return mute
}

func order(r spf.Router, kind routing.CommandKind) lab.Action {
	return lab.Action{Kind: lab.Order, Router: r, Command: routing.Command{Kind: kind}}
}

// orders returns what operators do for event i, and the loss that it starts.
func (s *Setup) orders(i int) []lab.Action {
	e := s.Spec.Scenario[i]
	before := s.States[i]
	switch {
	case e.Kind.Overloads() && !before.Overloaded[e.Router]:
		overload := order(e.Router, routing.SetOverload)
		overload.Command.Stays = e.Kind == event.RouterOverload
		return []lab.Action{overload}
	case e.Kind == event.RouterUp && !before.Off[e.Router]:
		return []lab.Action{order(e.Router, routing.ClearOverload)}
	case e.Kind == event.LinkLossy:
		return degradations(e)
	}
	return s.metricOrders(e.Links, before, s.States[i+1])
}

func degradations(e event.Event) (actions []lab.Action) {
	for _, k := range e.Links {
		actions = append(actions, lab.Action{
			Kind:            lab.Degrade,
			Link:            k,
			Loss:            e.Loss,
			CompletionsOnly: e.CompletionsOnly,
		})
	}
	return actions
}

// metricOrders gives the whole change of some links' metrics to each router that has a part in it.
func (s *Setup) metricOrders(links []int, before, after scenario.State) (actions []lab.Action) {
	returns := func(link int) bool { return after.Alive(link) && !before.Alive(link) }
	command := routing.Command{Kind: routing.SetMetrics, Returning: slices.ContainsFunc(links, returns)}
	var heads []spf.Router
	for _, k := range links {
		for _, arc := range spf.ArcsOf(k) {
			head := s.Wiring.Heads[arc]
			stays := after.Metric(arc) == before.Metric(arc) && !command.Returning
			if stays || after.Off[head] {
				continue
			}
			command.Metrics = append(command.Metrics, s.metricChange(arc, after))
			heads = append(heads, head)
		}
	}
	slices.Sort(heads)
	for _, head := range slices.Compact(heads) {
		actions = append(actions, lab.Action{Kind: lab.Order, Router: head, Command: command})
	}
	return actions
}
