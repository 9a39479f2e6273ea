package sim

import (
	"time"

	"microloop/harness/internal/lab"
)

// event is a frame's arrival or, without a crossing, a router's deadline.
type event struct {
	at       time.Duration
	order    uint64
	crossing *lab.Crossing
	frame    []byte
	router   int
}

func (e *event) before(other *event) bool {
	return e.at < other.at || e.at == other.at && e.order < other.order
}

// agenda is a heap of events, first in first out at equal times. container/heap would allocate for
// each of a trial's many hops.
type agenda struct {
	events []event
	added  uint64
}

func (a *agenda) push(e event) {
	a.added++
	e.order = a.added
	a.events = append(a.events, e)
	i := len(a.events) - 1
	for ; i > 0 && e.before(&a.events[(i-1)/2]); i = (i - 1) / 2 {
		a.events[i] = a.events[(i-1)/2]
	}
	a.events[i] = e
}

func (a *agenda) pop() event {
	n := len(a.events) - 1
	first, last, i := a.events[0], a.events[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && a.events[child+1].before(&a.events[child]) {
			child++
		}
		if !a.events[child].before(&last) {
			break
		}
		a.events[i], i = a.events[child], child
	}
	a.events[i] = last
	a.events = a.events[:n]
	return first
}
