package lab

import (
	"fmt"
	"time"

	"microloop/internal/routing"
)

// Ending decides when a trial's drained parts are cut, and when the trial is over.
type Ending struct {
	plan      *Plan
	shutdown  []Action
	notBefore time.Duration
	idleSince time.Duration
	// Over is set once the trial has ended, and Failure if it did so without converging.
	Over    bool
	Failure string
	// Next is when Observe must be called even if no router has changed.
	Next time.Duration
}

// NewEnding starts to watch a trial.
func NewEnding(plan *Plan) *Ending {
	return &Ending{plan: plan, shutdown: plan.Shutdown, notBefore: plan.NotBefore, idleSince: routing.Never}
}

// Observe takes in whether all routers are idle and whether all have their final routes. It returns
// the actions to carry out now.
func (e *Ending) Observe(now time.Duration, idle, right bool) []Action {
	e.Next = e.plan.Limit
	if now >= e.plan.Limit {
		e.Over, e.Failure = true, fmt.Sprintf("the network had not converged at the time limit of %v", e.plan.Limit)
		return nil
	}
	if !idle {
		e.idleSince = routing.Never
		return nil
	}
	e.idleSince = min(e.idleSince, now)
	settled := max(e.idleSince, e.notBefore) + e.plan.Quiet
	switch {
	case now < settled:
		e.Next = settled
	case len(e.shutdown) > 0:
		return e.shutDown(now)
	case right:
		e.Over = true
	case now < settled+e.plan.Stall:
		e.Next = settled + e.plan.Stall
	default:
		e.Over, e.Failure = true, "the network came to rest with wrong routes"
	}
	return nil
}

func (e *Ending) shutDown(now time.Duration) []Action {
	actions := make([]Action, len(e.shutdown))
	for i, a := range e.shutdown {
		a.At = now
		actions[i] = a
	}
	e.shutdown, e.notBefore = nil, now+e.plan.Detect
	e.Next = e.notBefore + e.plan.Quiet
	return actions
}
