// Package memory tells how much a run may use.
package memory

import (
	"fmt"
	"math"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/shirou/gopsutil/v4/mem"
)

// Bytes is an amount of memory.
type Bytes float64

// The units.
const (
	KB Bytes = 1e3
	MB Bytes = 1e6
	GB Bytes = 1e9
)

func (b Bytes) String() string {
	if b < GB {
		return fmt.Sprintf("%.0f MB", float64(b/MB))
	}
	return fmt.Sprintf("%.1f GB", float64(b/GB))
}

// Cap is a limit on memory.
type Cap struct {
	// Most is all that it allows, and Free what can be had now without harm to other programs.
	Most, Free Bytes
	// Words go between "and" and the amount, in a sentence that says why a run does not fit.
	Words string
	// Command and Labs say what counts toward it.
	Command, Labs bool
	// Set says that somebody has chosen it.
	Set bool
}

// Caps returns those that this process is under. One that the system will not tell is left out.
func Caps() (caps []Cap) {
	if host, err := mem.VirtualMemory(); err == nil {
		caps = append(caps, Cap{
			Most:    Bytes(host.Total + host.SwapTotal),
			Free:    Bytes(host.Available),
			Words:   "this machine has",
			Command: true,
			Labs:    true,
		})
	}
	// Without a limit, the first version of cgroups gives a huge one.
	if limit, err := memlimit.FromCgroup(); err == nil && limit < math.MaxInt64/2 {
		most := Bytes(limit)
		caps = append(caps, Cap{
			Most:    most,
			Free:    most,
			Words:   "its cgroup allows",
			Command: true,
			Labs:    true,
			Set:     true,
		})
	}
	return append(caps, resourceLimits()...)
}

// Room returns the most that this process may have.
func Room() Bytes {
	room := Bytes(math.Inf(1))
	for _, c := range Caps() {
		room = min(room, c.Most)
	}
	return room
}
