package fabric

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"microloop/internal/linux"
	"microloop/internal/routing"
)

// shortestSleep gathers the frames that fall due close together into one wake-up.
const shortestSleep = 40 * time.Microsecond

// pump drives a relay on the wall clock.
type pump struct {
	// mutex guards all of the relay.
	mutex sync.Mutex
	// bell wakes the pump when the relay's work has changed.
	bell int
}

func newPump() (*pump, error) {
	bell, err := unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK)
	return &pump{bell: bell}, err
}

// change does something to the relay between two of its steps.
func (p *pump) change(apply func()) {
	p.mutex.Lock()
	apply()
	p.mutex.Unlock()
	_, _ = unix.Write(p.bell, []byte{1, 0, 0, 0, 0, 0, 0, 0}) // fails only if it has been rung
}

// run takes steps for ever. After one that had no work it sleeps until the time that it gives, or a ring has a frame.
func (p *pump) run(step func() (wake time.Duration, worked bool), rings ...*ring) error {
	descriptors := []unix.PollFd{{Fd: int32(p.bell), Events: unix.POLLIN}}
	for _, r := range rings {
		descriptors = append(descriptors, unix.PollFd{Fd: int32(r.fd), Events: unix.POLLIN})
	}
	thread := 0
	for {
		// A goroutine that is locked to its thread needs a second one to resume it whenever Go preempts
		// it, every 10 ms, and on a busy host waits long for that. So the relay hurries where it finds itself.
		if now := unix.Gettid(); now != thread {
			thread = now
			linux.Hurry(linux.RelaySlice)
		}
		p.mutex.Lock()
		wake, worked := step()
		p.mutex.Unlock()
		if worked {
			continue
		}
		var timeout *unix.Timespec
		if wake != routing.Never {
			timeout = new(unix.NsecToTimespec(int64(max(shortestSleep, wake-linux.Now()))))
		}
		if _, err := unix.Ppoll(descriptors, timeout, nil); err != nil && !errors.Is(err, unix.EINTR) {
			return fmt.Errorf("waiting for frames: %w", err)
		}
		if descriptors[0].Revents != 0 {
			_, _ = unix.Read(p.bell, make([]byte, 8))
		}
	}
}
