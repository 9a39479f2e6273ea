package routing

import (
	"fmt"
	"math"
	"slices"
	"time"

	"microloop/internal/forwarding"
	"microloop/internal/spf"
)

// Never is the deadline of a router that has none.
const Never time.Duration = math.MaxInt64

// Output is what a speaker asks of its caller. Routes must be written before frames are sent, since
// a frame may tell a neighbour that they have been.
type Output struct {
	Writes []forwarding.Route
	Frames []Frame
	Notes  []Note
	// Fault is nil unless the mode has misbehaved. The trial cannot go on then.
	Fault *Fault
}

// Fault is something that a mode must not do.
type Fault struct {
	Mode, Router string
	At           time.Duration
	What         string
}

// Err returns the fault as an error, or nil for none. Zero is the speaker's time at the first event.
func (f *Fault) Err(zero time.Duration) error {
	if f == nil {
		return nil
	}
	when := fmt.Sprint("at ", (f.At - zero).Round(time.Microsecond))
	if f.At < zero {
		when = "before the first event"
	}
	return fmt.Errorf("the mode %s has failed on router %q %s: %s", f.Mode, f.Router, when, f.What)
}

// Frame is an Ethernet frame for a port.
type Frame struct {
	Port int
	Data []byte
}

// NoteKind says what a note records.
type NoteKind string

// The kinds of note. Package replay describes them.
const (
	NoteLSP        NoteKind = "lsp"
	NoteBackoff    NoteKind = "backoff"
	NoteSPF        NoteKind = "spf"
	NoteState      NoteKind = "state"
	NoteRank       NoteKind = "rank"
	NoteCompletion NoteKind = "completion"
	NoteShortcut   NoteKind = "shortcut"
	NoteMetric     NoteKind = "metric"
	NoteCarrier    NoteKind = "carrier"
	NoteSilence    NoteKind = "silence"
	NoteType       NoteKind = "type"
	NoteFallback   NoteKind = "fallback"
	NoteMessage    NoteKind = "message"
	NoteText       NoteKind = "note"
	// NoteCount adds Value to the counter in Text. It is no mark in a replay.
	NoteCount NoteKind = "count"
)

// The states of a router whose mode has nothing under way.
const (
	Stable = "stable"
	Off    = "off"
)

// NoPeer is the peer of a note that concerns no other router.
const NoPeer = spf.NoRouter

// PeerFor returns the peer of a note that concerns a destination. It has the destination's number, and name.
func PeerFor(dest spf.Dest) spf.Router { return spf.Router(dest) }

// Note records something that a router did, for reports.
type Note struct {
	At    time.Duration
	Kind  NoteKind
	Peer  spf.Router
	Value int
	// Text may hold PeerName, which a reader replaces with the name of Peer.
	Text string
}

// PeerName stands in a note's text for the name of its peer.
const PeerName = "{peer}"

// Write is a journalled FIB write. The route took effect between Before and After.
type Write struct {
	forwarding.Route
	Before, After time.Duration
}

// Speaker is an IS-IS router without I/O. Times are on the caller's clock. Each input first runs
// the deadlines up to its time, each at the time for which it was planned.
type Speaker interface {
	// Configure starts the router or changes it. It then converges plainly and at full speed.
	Configure(now time.Duration, config Config)
	// Arm switches on the mode and the modelled delays.
	Arm(now time.Duration)
	Receive(now time.Duration, port int, frame []byte)
	Carrier(now time.Duration, port int, up bool)
	Command(now time.Duration, command Command)
	Advance(now time.Duration)

	// Take returns what the inputs since the last call produced. It is valid until the next input.
	Take() Output
	Deadline() time.Duration
	// Idle reports whether nothing but periodic work is left.
	Idle() bool
	// Database returns the LSPs that the router holds, in order.
	Database() [][]byte
	// Remember replaces some routers' LSPs in the database that a warm start begins with.
	Remember(lsps [][]byte) error
	// FIB returns the routes written so far. The caller must not change them.
	FIB() *forwarding.FIB
}

// Journal is what one router did in a trial.
type Journal struct {
	// Start is the FIB before the trial.
	Start  forwarding.FIB
	Writes []Write
	Notes  []Note
	// Busy has the intervals in which our speaker was not idle, in order. The last may end at Never.
	Busy []Interval
	// Lateness has, for each time that the router acted, how long after its plan it had done so.
	Lateness []time.Duration
	// DaemonLateness has how long the daemons were kept from running, each time that they were asked.
	DaemonLateness []time.Duration
	// Restless names a daemon's program that ran between two steps of a stepped clock, or is empty.
	Restless string
	// Log has what a daemon's router has run and printed since the trial before.
	Log []LogLine
	// Dropped counts the frames for which the router's socket had no room.
	Dropped int
	// Mismatch is nil unless the router's kernel was found to hold other routes than these.
	Mismatch *Mismatch
}

// LogLine is one line of a daemon's log.
type LogLine struct {
	// At is BeforeTrial for a line from the start or from a reset.
	At   time.Duration
	Text string
}

// BeforeTrial is earlier than any time of a trial.
const BeforeTrial = -Never

// Mismatch is a difference between a kernel's routes and the journal's.
type Mismatch struct {
	// Target is nil for a route of the kernel that belongs to none of the journal's.
	Target *forwarding.Target
	What   string
}

// Interval is a time from Start until just before End.
type Interval struct {
	Start, End time.Duration
}

// Track takes in whether the router is idle after an input.
func (j *Journal) Track(at time.Duration, idle bool) {
	last := len(j.Busy) - 1
	wasIdle := last < 0 || j.Busy[last].End != Never
	if idle && !wasIdle {
		j.Busy[last].End = at
	} else if wasIdle && !idle {
		j.Busy = append(j.Busy, Interval{Start: at, End: Never})
	}
}

// BusyAt reports whether work that began before a time was still under way then.
func (j *Journal) BusyAt(at time.Duration) bool {
	return slices.ContainsFunc(j.Busy, func(busy Interval) bool { return busy.Start < at && at < busy.End })
}
