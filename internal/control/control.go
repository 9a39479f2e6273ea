// Package control is what the fabric and a router's process say to each other, as gob on a Unix socket.
package control

import (
	"time"

	"microloop/internal/bug"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// Request goes from the fabric to a router. One field is set.
type Request struct {
	// Prepare comes first, and only to a router that will run a daemon.
	Prepare   *Prepare
	Configure *Configure
	Arm       *Arm
	// Remember has LSPs of the converged network that have changed.
	Remember [][]byte
	// Orders are to be carried out at their times.
	Orders []Order
	// Step is an input on a stepped clock.
	Step *Step
	// Forward counts the probes that wait for a router that forwards in its process, on a stepped clock.
	Forward int
	// Verify has the kernel read back, and asks for the Routes that have changed since the last time.
	Verify bool
	// Collect ends the trial and asks for its journal.
	Collect bool
	// Weigh asks for the process's memory.
	Weigh bool
	// Explain asks a daemon's router for its Explanation.
	Explain bool
	// Host is all that is ever sent to a host's process.
	Host *Host
}

// Prepare readies a router for a daemon.
type Prepare struct {
	Install Install
	// Mount has the router make the folders and files that a container would bring.
	Mount bool
	// AskVersion has it run the command that prints the version.
	AskVersion bool
	// Wires is nil on the wall clock.
	Wires *Wires
}

// Configure starts a router, or returns it to the state in which a trial begins.
type Configure struct {
	Config routing.Config
	// Daemon is nil for a router that runs our speaker.
	Daemon *Daemon
	// Stepped puts the router on the fabric's clock. It is the same in all requests to one router.
	Stepped bool
	// Disturbed counts the links that the last trial cut or harmed, if one of them is this router's.
	Disturbed int
	// Ended is when the last trial did, on a stepped clock.
	Ended time.Duration
	// Scale stretches the time between trials too, since a daemon keeps one for as long as it runs.
	Scale float64
	// Yield has the router give way to the fabric, which on the wall clock must never fall behind.
	Yield bool
	// Open readies the router for the user's own packets, in a lab that stays up.
	Open bool
}

// Step tells a router the time and what to look for. Frames and carriers come through its kernel.
type Step struct {
	routing.Input
	// Frames counts those that are to be Received.
	Frames int
	// Arriving has those frames for a daemon, whose router takes them in by itself.
	Arriving []routing.Frame
	// Work is the command as a daemon takes it.
	Work *Work
	// Exact says that a write is still expected, so that a daemon's timers are worth following closely.
	Exact bool
	// Resume has the router go on with a step in which it has announced writes.
	Resume bool
}

// Arm starts a trial.
type Arm struct {
	Clock Clock
	// Lead is how long before the first event the modelled delays begin.
	Lead time.Duration
	// Settled is how long the lab has run since it was configured, on a stepped clock.
	Settled time.Duration
	// Announce has a router on a stepped clock stop before it writes, and report what is Upcoming.
	Announce bool
	// Again only begins a new journal, in a lab that stays up. Daemon then replaces a daemon's setup.
	Again  bool
	Daemon *Daemon
}

// Clock converts between the host's monotonic clock and a trial's unstretched time.
type Clock struct {
	// Origin is the host's time at trial time 0.
	Origin time.Duration
	Scale  float64
}

// Trial returns the trial time at a time of the host.
func (c Clock) Trial(host time.Duration) time.Duration {
	return time.Duration(float64(host-c.Origin) / c.Scale)
}

// Host returns a time of the host at which a trial time has been reached.
func (c Clock) Host(trial time.Duration) time.Duration {
	if trial == routing.Never {
		return trial
	}
	return c.Origin + time.Duration(float64(trial)*c.Scale) + time.Duration(c.Scale)
}

// Order is an operator's command, with its trial time.
type Order struct {
	At      time.Duration
	Command routing.Command
	// Work is the command as a daemon takes it.
	Work *Work
}

// Report goes from a router to the fabric: in answer to each request but Orders and Remember, and whenever the
// router turns busy or idle.
type Report struct {
	Router spf.Router
	// IsHost says that the report is from the host behind that router.
	IsHost bool
	// PID is in the first report. It is the process's number outside the lab, unless that is in containers.
	PID    int
	Answer bool
	routing.Status
	// Sent counts the frames of a Step or of Forward.
	Sent int
	// Upcoming, unless nil, says that the step is not over, and waits to be resumed.
	Upcoming    []Upcoming
	Routes      []forwarding.Route
	Journal     *routing.Journal
	Installed   *Installed
	Explanation *Explanation
	// PSS is the process's proportional share of memory, in kilobytes.
	PSS int
	// Error says why the router is about to exit.
	Error string
	// Unsteppable says that the error is an UnsteppableError.
	Unsteppable bool
	// Bug is the panic that the error is, if it is one.
	Bug *bug.Error
}
