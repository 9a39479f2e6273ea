package memory

import (
	"os"

	"github.com/shirou/gopsutil/v4/process"
	"golang.org/x/sys/unix"
)

// mappedAhead is about how much data Go maps beyond what it uses.
const mappedAhead = 120 * MB

// resourceLimits returns what `ulimit` leaves to this process. Go has by now reserved much address space
// that it will never fill, and that counts.
func resourceLimits() (caps []Cap) {
	self := process.Process{Pid: int32(os.Getpid())}
	used, err := self.MemoryInfoEx()
	if err != nil {
		return nil
	}
	add := func(resource int, taken uint64, words string) {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur != unix.RLIM_INFINITY {
			left := max(0, Bytes(limit.Cur)-Bytes(taken))
			caps = append(caps, Cap{Most: left, Free: left, Words: words, Command: true, Set: true})
		}
	}
	add(unix.RLIMIT_AS, used.VMS-used.RSS, "`ulimit -v` leaves it")
	add(unix.RLIMIT_DATA, uint64(mappedAhead), "`ulimit -d` leaves it")
	return caps
}
