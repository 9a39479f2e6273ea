package modekit

import (
	"errors"
	"fmt"

	"microloop/internal/guarantee"
	"microloop/internal/routing"
	"microloop/router/mode"
)

var (
	events = map[mode.Events]guarantee.Events{
		mode.AnyEvents:    guarantee.AnyEvents,
		mode.Planned:      guarantee.Planned,
		mode.PlannedOnOne: guarantee.PlannedOnOne,
		mode.LinkDrain:    guarantee.LinkDrain,
		mode.LinkFailure:  guarantee.LinkFailure,
		mode.AnyFailure:   guarantee.AnyFailure,
	}
	promises = map[mode.Harm]guarantee.Promise{
		mode.Loops:                     guarantee.NoLoop,
		mode.LoopsOrLoss:               guarantee.NoHarm,
		mode.LoopsOrLossAfterDetection: guarantee.HarmEndsAtDetection,
	}
)

// Foreign returns the definition of another module's mode, which runs behind a guard.
func Foreign(d mode.Definition) (Definition, error) {
	described := routing.Mode{
		Name:       d.Name,
		Summary:    d.Summary,
		Foreign:    true,
		Parameters: d.Parameters,
		Messages:   d.Messages,
		Counters:   d.Counters,
	}
	if d.New == nil {
		return Definition{}, errors.New("it has no function New")
	}
	if d.Discards {
		described.Needs = routing.PortTables
		// Nothing is known of which packets it discards, so no repair may rely on its sparing any.
		described.Guarantee.Discards = guarantee.DiscardsDetours
	}
	for i, promise := range d.Guarantee {
		clause := guarantee.Clause{
			After:   events[promise.After],
			If:      []guarantee.Condition{guarantee.Everywhere},
			Promise: promises[promise.No],
		}
		if clause.After.Text == "" || clause.Promise.Text == "" {
			return Definition{}, fmt.Errorf("promise %d of its guarantee needs both After and No", i+1)
		}
		if promise.IfSymmetric {
			clause.If = append(clause.If, guarantee.Symmetric)
		}
		described.Guarantee.Clauses = append(described.Guarantee.Clauses, clause)
	}
	return Definition{Mode: described, New: func(r Router) mode.Mode { return newGuard(&d, r) }}, nil
}
