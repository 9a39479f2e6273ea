package lab

import (
	"slices"
	"time"

	"microloop/harness/internal/lab/roundabout"
	"microloop/internal/routing"
)

// Record is what happened in a trial, in unstretched time from the first event.
type Record struct {
	Routers []routing.Journal
	Links   []LinkChange
	Capture Capture
	End     time.Duration
	// Began has the time at which each of the script's phases began.
	Began []time.Duration
	// Checks are those that the lab has made for announced writes, in the order of their numbers.
	Checks []Check
	// Failure says why the trial ended without converging.
	Failure string
	// Dropped counts frames that the capture had no room for.
	Dropped int
	// Strays counts frames that turned up after their step of a stepped clock.
	Strays int
	// Slack is how far the clocks of journal and capture can be apart. It is 0 on a stepped clock.
	Slack time.Duration
	// Epoch is the wall-clock time of the first event.
	Epoch time.Time
	// Own is what a lab that stays up has seen of the user's packets. It is nil in any other.
	Own *roundabout.Seen
}

// Changes returns, in order, the times at which a route or a link changed.
func (r *Record) Changes() (times []time.Duration) {
	for i := range r.Routers {
		for _, write := range r.Routers[i].Writes {
			times = append(times, write.After)
		}
	}
	for _, change := range r.Links {
		times = append(times, change.At)
	}
	slices.Sort(times)
	return times
}

// Crossing is one frame's passage over one wire.
type Crossing struct {
	// Entered is when the frame left its sender. It was handed to the receiver between Left and Handed.
	Entered, Left, Handed time.Duration
	Wire                  Wire
	// Lost says that the link dropped the frame.
	Lost bool
	// Overflowed says that the link's queue had no room for the frame. Lost is then set too.
	Overflowed bool
	// Offset and Length place the frame in its chunk's Data.
	Length uint16
	Offset uint32
	// Waited is the time in the link's queue, and that of sending, in nanoseconds.
	Waited uint32
}
