package driver

import (
	"fmt"
	"os"
	"strings"
)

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
