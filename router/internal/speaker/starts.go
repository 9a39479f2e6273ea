package speaker

import (
	"sync"
	"sync/atomic"

	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// Starts lets simulators share the state with which trials begin, which is most of a large network's memory.
// It is safe for concurrent use.
type Starts struct {
	mutex  sync.Mutex
	latest *start
}

// start is a converged network. Each part is filled in by whoever first needs it, and then never changes.
type start struct {
	key  uint64
	view *spf.Graph
	// references has an entry for each router.
	references []atomic.Pointer[forwarding.Reference]

	mutex sync.Mutex
	// fibs has what each router last began with, where its routes have more than next hops.
	fibs map[beginner]forwarding.FIB
}

// beginner is a router under a mode and a repair.
type beginner struct {
	router       spf.Router
	mode, repair string
}

// beginWith returns the start of a network with some adverts, and makes its view theirs.
func (v *Views) beginWith(t *topology) *start {
	if v.Starts == nil {
		v.Starts = &Starts{}
	}
	if v.start == nil || v.start.key != t.key() {
		v.start = v.Starts.of(t)
	}
	v.current[t.key()] = v.start.view
	t.view = nil
	t.graph()
	return v.start
}

func (s *Starts) of(t *topology) *start {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.latest == nil || s.latest.key != t.key() {
		s.latest = &start{
			key:        t.key(),
			view:       t.graph(),
			references: make([]atomic.Pointer[forwarding.Reference], t.routers()),
			fibs:       map[beginner]forwarding.FIB{},
		}
	}
	return s.latest
}

func (s *start) reference(router spf.Router, ports ports) *forwarding.Reference {
	slot := &s.references[router]
	if slot.Load() == nil {
		slot.Store(forwarding.NewReference(s.view, router, ports.indexOf))
	}
	return slot.Load()
}

func beginnerOf(config *routing.Config) beginner {
	return beginner{config.Router, config.Mode, config.Protect}
}

func (s *start) lastFIB(config *routing.Config) (forwarding.FIB, bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	fib, known := s.fibs[beginnerOf(config)]
	return fib.Clone(), known
}

func (s *start) keepFIB(config *routing.Config, fib *forwarding.FIB) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.fibs[beginnerOf(config)] = fib.Clone()
}
