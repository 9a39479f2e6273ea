package modekit

import (
	"fmt"
	"sync/atomic"
	"time"

	"microloop/internal/bug"
)

// longestCall is how many seconds of real time a mode may take to return.
const longestCall = 30

// mustReturn ends the program if some work of the mode runs for ever or ends its goroutine, since Go cannot
// return from either.
func (g *guard) mustReturn(work func() error) (err error) {
	name := g.router.Config().Name
	now := g.router.Now()
	abort := func(what string) {
		const format = "the mode %s has failed on router %q, whose clock shows %v: %s"
		bug.Abort(fmt.Sprintf(format, g.definition.Name, name, now.Round(time.Microsecond), what))
	}
	var returned atomic.Bool
	watchdog := bug.After(time.Second, func() error {
		// Single seconds are counted, so that a pause of the whole program is not held against the mode.
		for range longestCall - 1 {
			time.Sleep(time.Second)
			if returned.Load() {
				return nil
			}
		}
		abort(fmt.Sprintf("a call has not returned for %d s", longestCall))
		return nil
	}, bug.Log)
	defer func() {
		watchdog.Stop()
		if !returned.Load() {
			abort("it has ended its goroutine, as runtime.Goexit and a test's Fatal do")
		}
	}()
	err = bug.Try(work)
	returned.Store(true)
	return err
}
