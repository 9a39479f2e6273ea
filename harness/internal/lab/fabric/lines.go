package fabric

import (
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/roundabout"
	"microloop/internal/spf"
)

// mostHeld bounds the user's packets on all links together, at about 50 MB.
const mostHeld = 32768

// held is a frame on a link.
type held struct {
	arc          spf.ArcID
	entered, due time.Duration
	frame        []byte
	// isOwn says that it is the user's, and has a trail.
	isOwn bool
	trail *roundabout.Trail
	next  *held
}

// lines delays frames, and keeps those of each arc in order. Their memory is used again.
type lines struct {
	wiring *lab.Wiring
	// agenda has an event for each arc that holds frames, ranked by the arc.
	agenda      lab.Agenda
	first, last []*held
	spare       *held
	count       int
}

func newLines(wiring *lab.Wiring) *lines {
	arcs := len(wiring.Heads)
	return &lines{wiring: wiring, first: make([]*held, arcs), last: make([]*held, arcs)}
}

// add puts a copy of a frame on an arc.
func (l *lines) add(arc spf.ArcID, entered time.Duration, frame []byte) *held {
	h := l.spare
	if h == nil {
		h = &held{}
	}
	l.spare = h.next
	*h = held{arc: arc, entered: entered, frame: append(h.frame[:0], frame...)}
	h.due = entered + l.wiring.Delays[arc.Link()]
	if l.first[arc] == nil {
		l.first[arc] = h
		l.announce(h)
	} else {
		l.last[arc].next = h
	}
	l.last[arc] = h
	l.count++
	return h
}

func (l *lines) announce(h *held) { l.agenda.Push(lab.Event{At: h.due, Rank: uint64(h.arc)}) }

// due returns when the next frame is, or routing.Never.
func (l *lines) due() time.Duration { return l.agenda.Next() }

// take removes that frame. It stays valid until the next add.
func (l *lines) take() *held {
	arc := l.agenda.Pop().Rank
	h := l.first[arc]
	l.first[arc] = h.next
	if h.next != nil {
		l.announce(h.next)
	}
	h.next = l.spare
	l.spare = h
	l.count--
	return h
}
