package speaker

import (
	"container/heap"
	"time"

	"microloop/internal/routing"
)

type timer struct {
	owner *timers
	at    time.Duration
	// order keeps timers of the same instant first in, first out.
	order uint64
	call  func()
	// periodic timers do not keep the router from being idle.
	periodic bool
}

// Stop cancels the timer. A nil or spent timer may be stopped too.
func (t *timer) Stop() {
	if !t.pending() {
		return
	}
	t.call = nil
	if !t.periodic {
		t.owner.working--
	}
}

func (t *timer) pending() bool { return t != nil && t.call != nil }

// timers is the speaker's clock and agenda.
type timers struct {
	now     time.Duration
	agenda  agenda
	created uint64
	working int
}

func (ts *timers) after(d time.Duration, call func()) *timer {
	ts.working++
	return ts.add(&timer{at: ts.now + d, call: call})
}

func (ts *timers) periodically(d time.Duration, call func()) *timer {
	return ts.add(&timer{at: ts.now + d, call: call, periodic: true})
}

func (ts *timers) add(t *timer) *timer {
	ts.created++
	t.owner, t.order = ts, ts.created
	heap.Push(&ts.agenda, t)
	return t
}

func (ts *timers) next() time.Duration {
	for len(ts.agenda) > 0 && !ts.agenda[0].pending() {
		heap.Pop(&ts.agenda)
	}
	if len(ts.agenda) == 0 {
		return routing.Never
	}
	return ts.agenda[0].at
}

// advance runs each timer at its planned time, so that a late caller's lateness does not add up.
func (ts *timers) advance(to time.Duration) {
	to = max(to, ts.now)
	for ts.next() <= to {
		t := ts.agenda[0]
		call := t.call
		t.Stop()
		ts.now = max(ts.now, t.at)
		call()
	}
	ts.now = to
}

func (ts *timers) stopAll() {
	for _, t := range ts.agenda {
		t.Stop()
	}
	ts.agenda = nil
}

type agenda []*timer

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a agenda) Less(i, j int) bool {
	return a[i].at < a[j].at || a[i].at == a[j].at && a[i].order < a[j].order
}
func (a *agenda) Push(t any) { *a = append(*a, t.(*timer)) }
func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}
