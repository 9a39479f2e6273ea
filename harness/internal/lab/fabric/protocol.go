// Package fabric is the process that holds every wire of a lab. It delays and captures the frames,
// sends the probes, and passes the command's requests on to the routers.
//
// It holds the frames itself because many kernels lack netem. The routers live in its PID namespace, and it
// exits when its input closes or falls silent for a minute, so a lab ends with its command.
//
// On the stepped clock, routers that are less than the shortest link's delay apart in time run at once. When a
// probe does not come out of a router, marker frames follow it, to be sure that the kernel has dropped it.
//
// In a lab that stays up, each event is a trial that starts from the state which the earlier ones have left.
// The relay then keeps no packet of the user's beyond its link. It lets the hosts' frames in only while no
// frame is overdue, so overload is shed at the edge, and neither stretches a delay nor costs a hello.
package fabric

import (
	"slices"
	"strings"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/roundabout"
	"microloop/internal/bug"
	"microloop/internal/control"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router"
)

// Greeting is the first line that the fabric writes. It changes whenever the messages do, so that
// two binaries of different versions refuse each other.
const Greeting = "microloop fabric, protocol 6\n"

// Each side writes at least every Heartbeat, and takes Silence for the other's death.
const (
	Heartbeat = time.Second
	Silence   = time.Minute
)

// Request goes from the command to the fabric, as gob. One without fields is a heartbeat.
type Request struct {
	// Check asks whether the kernel has what a lab needs.
	Check *Needs
	Build *Build
	// Reset brings the lab to the start of a trial, and Run runs that trial at a time scale.
	Reset *lab.Script
	Run   float64
	Weigh bool
	// Event is one in a lab that stays up. It finds the lab as the one before has left it.
	Event *lab.Script
}

// Needs lists what only some labs use.
type Needs struct {
	Routers int
	Kernel  routing.Needs
	// Daemons send more frames at once than our speaker, which paces its flooding.
	Daemons bool
	// Modes is the command's ForeignModes, if a trial has one of them.
	Modes string
}

// ForeignModes describes this program's modes from other modules. Two programs must agree on it, since a
// parameter goes by its place among all.
func ForeignModes() string {
	var modes []string
	for _, m := range router.Descriptions() {
		if m.Foreign {
			words := slices.Concat([]string{m.Name}, m.Messages, m.Counters)
			for _, parameter := range m.Parameters {
				words = append(words, parameter.Name)
			}
			modes = append(modes, strings.Join(words, " "))
		}
	}
	return strings.Join(modes, "; ")
}

// Build wires a lab.
type Build struct {
	Wiring *lab.Wiring
	// Names are the routers', for messages.
	Names []string
	// Spawn has the fabric start the routers; otherwise they dial in from their containers.
	Spawn bool
	// Daemons has what they need of the routers that run one.
	Daemons map[spf.Router]*control.Install
	// Stepped gives the lab a stepped clock in place of the wall clock.
	Stepped bool
	Share   Share
	// HostMTU, unless 0, has the lab stay up, with a host behind each router.
	HostMTU int
}

// Share is a lab's place among those that run at once. Routers that wake each other are much quicker on
// one processor than across several, so the labs divide the processors between them.
type Share struct {
	Place, Labs int
}

// Reply goes from the fabric to the command. A request's last one has Done or Error set.
type Reply struct {
	Done  bool
	Error string
	// Unsteppable says that the error is a control.UnsteppableError.
	Unsteppable bool
	// Died is one more than the number of the router whose death the error is.
	Died spf.Router
	// Bug is the panic that the error is, if it is one, and BugIn names the process that had it.
	Bug   *bug.Error
	BugIn string
	// Kernel answers Check.
	Kernel Kernel
	// Sysctls answers Check with those of a router's settings that the kernel has.
	Sysctls []string
	// Installed answers Build, with an entry for each driver.
	Installed map[string]control.Installed
	// RouterPIDs and HostPIDs answer Build too.
	RouterPIDs, HostPIDs []int
	// Changes answers Reset and Event.
	Changes Changes
	// Own answers nothing. It tells of the user's packets that have looped between two events.
	Own *roundabout.Seen
	// Chunk is the next part of the capture, encoded. Record has all else, and comes last.
	Chunk  []byte
	Record *lab.Record
	// PSS has each router's memory, in kilobytes.
	PSS []int
}

// KilledHint follows the news that a process was killed.
const KilledHint = ", as when it is killed; the kernel's log says if that was for memory"

// RouterEnvironment keeps a router's Go runtime small: it has one job.
var RouterEnvironment = []string{"GOMAXPROCS=1"}

// Changes has, for each router, the routes in which a trial starts otherwise than the one before.
type Changes [][]forwarding.Route

// Starts is the FIBs with which a trial starts. They are too large to send for each.
type Starts []forwarding.FIB

// Apply turns to the next trial.
func (s *Starts) Apply(changes Changes, dests int) {
	for r, routes := range changes {
		if r == len(*s) {
			*s = append(*s, forwarding.NewFIB(dests))
		}
		for _, route := range routes {
			(*s)[r].Set(route)
		}
	}
}

// Fill completes a record's journals.
func (s Starts) Fill(record *lab.Record) {
	for r := range record.Routers {
		record.Routers[r].Start = s[r].Clone()
	}
}
