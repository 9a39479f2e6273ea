package plan

// Back returns the plan that undoes one, step by step from the last. A step is as safe one way as the
// other, since both join the same next hops.
func (p *Plan) Back() *Plan {
	back := *p
	back.start = p.start.clone()
	undo := func(steps []Step) []Step {
		undone := make([]Step, len(steps))
		for i, s := range steps {
			opposite := s
			opposite.Joined = i+1 < len(steps) && steps[i+1].Joined
			switch s.Action {
			case SetMetric:
				opposite.Metric = back.start.metrics[s.Arc]
			case SetOverload:
				opposite.Action = ClearOverload
			case ClearOverload:
				opposite.Action = SetOverload
			}
			back.start.apply(s)
			undone[len(steps)-1-i] = opposite
		}
		return undone
	}
	back.After = undo(p.Before)
	back.Moves = undo(p.Moves)
	back.Before = undo(p.After)
	switch p.Switches {
	case OnFirst:
		back.Switches = OffLast
	case OffLast:
		back.Switches = OnFirst
	}
	return &back
}
