package plan

// Back returns the plan that undoes one, step by step from the last. A step is as safe one way as the
// other, since both join the same next hops.
func (p *Plan) Back() *Plan {
	back := *p
	back.start = p.start.clone()
	back.After = undo(back.start, p.Before)
	back.Moves = undo(back.start, p.Moves)
	back.Before = undo(back.start, p.After)
	switch p.Switches {
	case OnFirst:
		back.Switches = OffLast
	case OffLast:
		back.Switches = OnFirst
	}
	return &back
}

// undo makes some steps in a network, and returns those that lead back.
func undo(n network, steps []Step) []Step {
	undone := make([]Step, len(steps))
	for i, s := range steps {
		opposite := s
		opposite.Joined = i+1 < len(steps) && steps[i+1].Joined
		switch s.Action {
		case SetMetric:
			opposite.Metric = n.metrics[s.Arc]
		case SetOverload:
			opposite.Action = ClearOverload
		case ClearOverload:
			opposite.Action = SetOverload
		}
		n.apply(s)
		undone[len(steps)-1-i] = opposite
	}
	return undone
}
