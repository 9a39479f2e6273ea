package runtimes

import (
	"sync"
	"time"

	"microloop/internal/bug"
)

// shortestPause is longer than a busy host keeps a program waiting, and shorter than any part of a lab
// waits for another.
const shortestPause = 4 * time.Second

// pauses notices when this program has stood still, as after Ctrl-Z or in a laptop's sleep.
type pauses struct {
	done chan struct{}

	mutex sync.Mutex
	// awake is when the program was last seen to run.
	awake time.Time
	// ended and lasted describe the latest pause.
	ended  time.Time
	lasted time.Duration
}

func watchPauses() *pauses {
	p := &pauses{done: make(chan struct{}), awake: time.Now()}
	bug.Go(func() error {
		for ticks := time.Tick(shortestPause / 8); ; p.look() {
			select {
			case <-ticks:
			case <-p.done:
				return nil
			}
		}
	}, bug.Log)
	return p
}

func (p *pauses) stop() { close(p.done) }

func (p *pauses) look() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	now := time.Now()
	// The monotonic clock stands still in some systems' sleep, and Round(0) leaves only the calendar's.
	if gap := max(now.Sub(p.awake), now.Round(0).Sub(p.awake.Round(0))); gap >= shortestPause {
		p.ended = now
		p.lasted = gap
	}
	p.awake = now
}

// since returns the length of the latest pause if that has ended after a time, and otherwise 0.
func (p *pauses) since(t time.Time) time.Duration {
	p.look()
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.ended.Before(t) {
		return 0
	}
	return p.lasted
}
