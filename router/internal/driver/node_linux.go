package driver

import (
	"bufio"
	"cmp"
	"encoding/gob"
	"errors"
	"io"
	"os"
	"runtime/debug"
	"time"

	"microloop/internal/bug"
	"microloop/internal/control"
	"microloop/internal/forwarding"
	"microloop/internal/linux"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/internal/kernel"
)

// Engine is what computes the routes. Its times are the host's.
type Engine interface {
	Configure(control.Configure) error
	Arm(control.Arm) error
	// Work takes in what has arrived and does what is due.
	Work() error
	Deadline() time.Duration
	Idle() bool
	// Finish completes the journal.
	Finish() error
}

// SteppedEngine is one on the fabric's clock. It does nothing between two steps.
type SteppedEngine interface {
	Engine
	// Step takes an input, and fills in the answer's Sent or Upcoming.
	Step(s *control.Step, answer *control.Report) error
	// Due returns when the router wants its next step.
	Due() time.Duration
}

// Daemon is somebody else's routing software, for which the router is ready.
type Daemon interface {
	// NewEngine makes the engine of a node whose kernel is open. On a stepped clock it is a SteppedEngine.
	NewEngine(*Node, *routing.Config) (Engine, error)
	// Explain adds what the daemon knows to an explanation.
	Explain(*control.Explanation)
}

// Preparer readies a router for a daemon.
type Preparer func(*control.Prepare) (Daemon, *control.Installed, error)

// Node is what all engines share.
type Node struct {
	Number  spf.Router
	speaker routing.Speaker
	engine  Engine
	// stepped is the engine too, on a stepped clock.
	stepped SteppedEngine
	prepare Preparer
	// daemon is nil on a router that runs our speaker.
	daemon Daemon
	// forwarder is nil while the kernel forwards.
	forwarder *forwarder
	Kernel    *kernel.Router
	Waiter    *kernel.Waiter
	reports   *gob.Encoder
	// reported is what the fabric last heard.
	reported routing.Status

	FIB    forwarding.FIB
	digest uint64
	// right has, on a daemon's router, the next hops that each destination should come to have.
	right []forwarding.Ports
	// told is the FIB as the fabric last heard it.
	told forwarding.FIB
	// unread has the targets that were written in this trial, since the kernel was last read back.
	unread map[forwarding.Target]bool
	// mismatchAtStart is what reading back found before the trial.
	mismatchAtStart *routing.Mismatch
	// tidied says that the memory of the start has been given back.
	tidied bool
	// handled counts the LSPs and routes taken in outside a trial, since memory was last looked at.
	handled int
	// Journal is nil outside a trial, and Clock is the trial's.
	Journal *routing.Journal
	Clock   control.Clock
	orders  []control.Order
}

// Serve runs a router until the fabric closes its socket.
func Serve(number spf.Router, socket *os.File, newSpeaker func() routing.Speaker, prepare Preparer) (err error) {
	defer socket.Close()
	fd := int(socket.Fd())
	n := &Node{Number: number, prepare: prepare, reports: gob.NewEncoder(kernel.Stream(fd))}
	defer func() {
		last := control.Report{Router: number, Error: err.Error(), Bug: bug.In(err)}
		last.Unsteppable = control.IsUnsteppable(err)
		// A router that has lost the fabric leaves in silence, or it would speak for the one that died.
		if errors.Is(err, io.EOF) || n.reports.Encode(last) != nil {
			err = nil
		}
	}()
	defer bug.Catch(&err)
	n.speaker = newSpeaker()
	debug.SetGCPercent(gcPercent)
	debug.SetMemoryLimit(trialMemory)
	if n.Waiter, err = kernel.NewWaiter(); err != nil {
		return err
	}
	hello := control.Report{Answer: true, PID: linux.OuterPID()}
	if err := errors.Join(n.Waiter.Watch(fd), n.report(hello)); err != nil {
		return err
	}
	return n.serve(fd)
}

// serve answers requests and lets the engine work, until something fails or the socket is closed.
func (n *Node) serve(fd int) error {
	input := bufio.NewReader(kernel.Stream(fd))
	requests := gob.NewDecoder(input)
	for {
		if err := n.Waiter.Wait(n.deadline()); err != nil {
			return err
		}
		for more := n.Waiter.Ready(fd); more; more = input.Buffered() > 0 {
			var request control.Request
			if err := requests.Decode(&request); err != nil {
				return err
			}
			if err := n.answer(request); err != nil {
				return err
			}
		}
		if n.engine == nil {
			continue
		}
		if err := n.engine.Work(); err != nil {
			return err
		}
		if n.hasNews() {
			if err := n.report(control.Report{}); err != nil {
				return err
			}
		}
	}
}

// hasNews reports whether the router has turned busy or idle, or rests on routes that the fabric has not heard of.
func (n *Node) hasNews() bool {
	idle := n.idle()
	if idle != n.reported.Idle {
		return true
	}
	return idle && n.digest != n.reported.Digest
}

func (n *Node) deadline() time.Duration {
	if n.engine == nil {
		return routing.Never
	}
	return min(n.engine.Deadline(), n.NextOrder())
}

// NextOrder returns when the next order is due.
func (n *Node) NextOrder() time.Duration {
	if len(n.orders) == 0 {
		return routing.Never
	}
	return n.Clock.Host(n.orders[0].At)
}

// TakeOrder removes the next order.
func (n *Node) TakeOrder() control.Order {
	order := n.orders[0]
	n.orders = n.orders[1:]
	return order
}

func (n *Node) idle() bool { return n.engine != nil && n.engine.Idle() && len(n.orders) == 0 }

func (n *Node) report(r control.Report) error {
	r.Router = n.Number
	r.Idle = n.idle()
	r.Digest = n.digest
	n.reported = r.Status
	if n.stepped != nil {
		r.Deadline = n.stepped.Due()
	}
	return n.reports.Encode(r)
}

func (n *Node) answer(request control.Request) (err error) {
	answer := control.Report{Answer: true}
	switch {
	case request.Orders != nil:
		n.orders = append(n.orders, request.Orders...)
		return nil
	case request.Remember != nil:
		n.handled += len(request.Remember)
		return n.speaker.Remember(request.Remember)
	case request.Step != nil:
		err = n.stepped.Step(request.Step, &answer)
		if n.handled >= bulk {
			n.giveBack()
		}
	case request.Forward > 0:
		answer.Sent, err = n.engine.(*steppedEngine).forward(request.Forward)
	case request.Prepare != nil:
		n.daemon, answer.Installed, err = n.prepare(request.Prepare)
	case request.Explain:
		answer.Explanation = n.explain()
	case request.Configure != nil:
		err = n.configure(*request.Configure)
		n.giveBack()
	case request.Arm != nil:
		n.Journal = &routing.Journal{Mismatch: n.mismatchAtStart}
		n.Clock = request.Arm.Clock
		err = n.engine.Arm(*request.Arm)
	case request.Verify:
		err = n.readBack()
		answer.Routes = n.changes()
		n.tidy()
	case request.Collect:
		err = errors.Join(n.readBack(), n.engine.Finish())
		answer.Journal = n.Journal
		n.Journal = nil
		n.orders = nil
		debug.SetGCPercent(gcPercent)
	case request.Weigh:
		answer.PSS, err = proportionalMemory()
	}
	if err != nil {
		return err
	}
	return n.report(answer)
}

// start opens the kernel and makes the engine, at the first configuration.
func (n *Node) start(c *control.Configure) (err error) {
	if c.Yield {
		linux.Yield()
	}
	if n.Kernel, err = kernel.Open(&c.Config, c.Open && n.daemon == nil); err != nil {
		return err
	}
	if c.Open {
		if err := n.Kernel.Welcome(); err != nil {
			return err
		}
	}
	n.FIB = forwarding.NewFIB(len(c.Config.Prefixes))
	n.told = n.FIB.Clone()
	n.unread = map[forwarding.Target]bool{}
	switch {
	case n.daemon != nil:
		n.engine, err = n.daemon.NewEngine(n, &c.Config)
	case c.Stepped:
		n.engine, err = newSteppedEngine(n)
	default:
		n.engine, err = newSpeakerEngine(n)
	}
	if err == nil && c.Stepped {
		n.stepped = n.engine.(SteppedEngine)
	}
	return err
}

func (n *Node) configure(c control.Configure) error {
	if n.engine == nil {
		if err := n.start(&c); err != nil {
			return err
		}
	}
	if c.Config.Needs&routing.Segments != 0 {
		if err := n.Kernel.CarrySegments(); err != nil {
			return err
		}
	}
	if err := cmp.Or(n.chooseForwarder(&c), n.engine.Configure(c)); err != nil {
		return err
	}
	return n.Kernel.ForgetTags(&n.FIB)
}

// Record notes a route that reached the kernel between two times of the host.
func (n *Node) Record(route forwarding.Route, before, after time.Duration) {
	n.digest ^= n.digestOf(n.FIB.Route(route.Target)) ^ n.digestOf(route)
	n.FIB.Set(route)
	if n.Journal != nil {
		write := routing.Write{Route: route, Before: n.Clock.Trial(before), After: n.Clock.Trial(after)}
		n.Journal.Writes = append(n.Journal.Writes, write)
	} else {
		n.handled++
	}
}

// RecordLateness notes that something planned for a time of the host has been done only now.
func (n *Node) RecordLateness(planned time.Duration) {
	if n.Journal != nil && planned >= n.Clock.Origin {
		n.Journal.Lateness = append(n.Journal.Lateness, n.Clock.Trial(linux.Now())-n.Clock.Trial(planned))
	}
}

// changes returns the routes that differ from those that the fabric has been told.
func (n *Node) changes() (routes []forwarding.Route) {
	for _, fib := range []*forwarding.FIB{&n.FIB, {Around: n.told.Around}} {
		for route := range fib.All {
			if now := n.FIB.Route(route.Target); now != n.told.Route(route.Target) {
				routes = append(routes, now)
			}
		}
	}
	n.FIB.Pack()
	n.told = n.FIB.Clone()
	return routes
}

// keepNotes journals what the speaker has said, and whether it is idle, at a time of the trial.
func (n *Node) keepNotes(notes []routing.Note, zero, at time.Duration) {
	if n.Journal == nil {
		return
	}
	n.Journal.Track(at, n.speaker.Idle())
	for _, note := range notes {
		note.At -= zero
		n.Journal.Notes = append(n.Journal.Notes, note)
	}
}
