package modekit

import "microloop/internal/routing"

// Staged is the base of a mode that takes one event through timed stages, and gives up on a second.
type Staged struct {
	Plain
	// Timer ends the stage under way.
	Timer Alarm
	// Abandoned is set from a fallback until the network has been quiet for a convergence time.
	Abandoned bool
}

// Abandon cancels the stage under way and waits for quiet, afresh if it was already waiting.
func (s *Staged) Abandon() {
	if !s.Abandoned {
		s.NoteState("abandoned")
	}
	s.Abandoned = true
	s.Timer.Set(s.Router, s.Router.Config().Convergence, func() {
		s.Abandoned = false
		s.NoteState(routing.Stable)
	})
}
