package modetest

import (
	"cmp"
	"slices"
	"time"

	"microloop/router/mode"
)

// Clock moves only when a test tells it to. Its zero value stands at 0.
type Clock struct {
	now time.Duration
	// timers are in the order in which they are due, and then in that in which they were set.
	timers []*timer
}

type timer struct {
	at time.Duration
	// call is nil once the timer is stopped.
	call func()
}

func (t *timer) Stop() { t.call = nil }

// Now returns the time.
func (c *Clock) Now() time.Duration { return c.now }

// After sets a timer.
func (c *Clock) After(d time.Duration, f func()) mode.Timer {
	t := &timer{at: c.now + d, call: f}
	c.timers = append(c.timers, t)
	slices.SortStableFunc(c.timers, func(a, b *timer) int { return cmp.Compare(a.at, b.at) })
	return t
}

// RunUntil calls the timers that are due by some time.
func (c *Clock) RunUntil(until time.Duration) { c.runUntil(until, func() {}) }

// runUntil calls observe after each timer too.
func (c *Clock) runUntil(until time.Duration, observe func()) {
	for len(c.timers) > 0 && c.timers[0].at <= until {
		next := c.timers[0]
		c.timers = c.timers[1:]
		c.now = next.at
		if next.call != nil {
			next.call()
			observe()
		}
	}
	c.now = until
}
