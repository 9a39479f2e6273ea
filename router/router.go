// Package router is the IS-IS speaker with its modes, and the driver that runs it on Linux.
//
// Only Modes and Register are of use to other modules. The rest joins Microloop's own folders through types that
// are internal to it.
package router

import (
	"microloop/internal/routing"
	"microloop/router/internal/speaker"
)

// Simulated returns a function that makes a network of speakers, converged at time 0. Its networks
// share shortest paths, so all must stay on one goroutine.
func Simulated() func([]routing.Config) []routing.Speaker { return simulated(nil) }

// SimulatedAlongside returns a Simulated whose results may run on different goroutines, and still share
// the state with which their networks begin.
func SimulatedAlongside() func() func([]routing.Config) []routing.Speaker {
	starts := &speaker.Starts{}
	return func() func([]routing.Config) []routing.Speaker { return simulated(starts) }
}

func simulated(starts *speaker.Starts) func([]routing.Config) []routing.Speaker {
	views := &speaker.Views{Starts: starts}
	shared := catalogue(speaker.SharedViews)
	return func(configs []routing.Config) []routing.Speaker {
		speakers := make([]routing.Speaker, len(configs))
		for i, s := range speaker.Converged(configs, shared, views) {
			speakers[i] = s
		}
		return speakers
	}
}
