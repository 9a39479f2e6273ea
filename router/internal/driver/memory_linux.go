package driver

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
)

const (
	// gcPercent keeps the heap small, since a lab has hundreds of them.
	gcPercent = 35
	// trialMemory is how far a router may grow during a trial before it collects all the same.
	trialMemory = 64 << 20
)

// holdGarbage collects now, so that all routers do not do so at once when the news comes.
func holdGarbage() {
	debug.SetGCPercent(-1)
	runtime.GC()
}

// proportionalMemory returns the process's PSS in kilobytes.
func proportionalMemory() (kilobytes int, err error) {
	rollup, err := os.ReadFile("/proc/self/smaps_rollup")
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(rollup), "\nPss:")
	_, err = fmt.Sscan(rest, &kilobytes)
	return kilobytes, err
}
