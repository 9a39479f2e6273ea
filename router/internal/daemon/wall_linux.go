package daemon

import (
	"errors"
	"fmt"
	"time"

	"microloop/internal/control"
	"microloop/internal/linux"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/internal/driver"
	"microloop/router/internal/kernel"
)

// wallEngine runs a daemon in the host's time.
type wallEngine struct {
	*router
	carriers *kernel.Monitor
	scale    float64
	routers  int
	// looked is when the notifications were last seen to be empty. They carry no time of their own,
	// so a route was written between then and when it is read.
	looked    time.Duration
	busyUntil time.Duration
	pulses    []*pulse
	// lost marks the ports without a carrier, in a lab that stays up. It is nil in any other.
	lost map[int]bool
}

func newWallEngine(r *router) (driver.Engine, error) {
	carriers, err := r.Kernel.Monitor()
	if err != nil {
		return nil, err
	}
	e := &wallEngine{router: r, carriers: carriers}
	r.suite.launcher = &children{}
	r.suite.readingTime = 100 * time.Millisecond
	r.worked = func() time.Duration {
		e.stir()
		return e.Clock.Trial(linux.Now())
	}
	return e, errors.Join(r.Waiter.Watch(carriers.FD()), r.Waiter.Watch(r.routes.FD()))
}

func (e *wallEngine) Configure(c control.Configure) error {
	if e.booted != nil && (c.Scale != e.scale || e.needsRestart(c.Daemon, e.now())) {
		if err := e.switchOff(); err != nil {
			return err
		}
	}
	e.scale = c.Scale
	if c.Open {
		e.lost = map[int]bool{}
	}
	e.routers = c.Config.Routers
	e.suite.stretching = nil
	if c.Scale != 1 {
		e.suite.stretching = []string{
			"LD_PRELOAD=" + control.FindFaketime(),
			fmt.Sprintf("FAKETIME=+0 x%.12f", 1/c.Scale),
		}
	}
	e.busyUntil = max(e.busyUntil, linux.Now()+e.stretched(e.configure(&c)))
	return nil
}

func (e *wallEngine) switchOff() error {
	e.dropPulses()
	return errors.Join(e.powerOff(), e.look())
}

func (e *wallEngine) Arm(a control.Arm) error {
	if a.Again {
		e.setup = a.Daemon
	}
	e.Expect(e.setup.Final)
	e.suite.log.catchUp()
	return nil
}

func (e *wallEngine) Finish() error {
	e.dropPulses()
	e.Journal.Log = e.suite.log.handOver()
	return nil
}

func (e *wallEngine) stretched(d time.Duration) time.Duration {
	return time.Duration(float64(d) * e.scale)
}

// now returns the time as the daemon counts it.
func (e *wallEngine) now() time.Duration { return time.Duration(float64(linux.Now()) / e.scale) }

func (e *wallEngine) Idle() bool { return !e.suite.busy() && e.looked >= e.busyUntil }

// tick is the longest time between two looks, and so the precision of the journal.
func (e *wallEngine) tick() time.Duration {
	switch {
	case e.Journal != nil:
		return e.stretched(control.DaemonTick(e.routers))
	case e.suite.busy():
		return 10 * time.Millisecond
	}
	return 50 * time.Millisecond
}

func (e *wallEngine) Deadline() time.Duration { return e.looked + e.tick() }

func (e *wallEngine) stir() { e.busyUntil = max(e.busyUntil, linux.Now()+e.stretched(e.setup.Settle)) }

func (e *wallEngine) Work() error {
	if e.Journal != nil {
		e.suite.log.at = e.Clock.Trial(linux.Now())
	}
	for e.NextOrder() <= linux.Now() {
		order := e.TakeOrder()
		if order.Command.Kind != routing.PowerOff {
			e.obey(order.Command, order.Work)
		} else if err := e.switchOff(); err != nil {
			return err
		}
	}
	for moved := true; moved; {
		var err error
		if moved, err = e.suite.advance(e.now()); err != nil {
			return err
		}
	}
	e.suite.log.catchUp()
	return errors.Join(e.carriers.Drain(e.noteCarrier), e.look(), e.takePulses())
}

// noteCarrier passes over news of a port that changes nothing for the daemon, as when the user starts tcpdump.
func (e *wallEngine) noteCarrier(port int, up bool) {
	if e.lost == nil {
		e.stir()
	} else if e.lost[port] == up {
		e.lost[port] = !up
		e.stir()
	}
}

func (e *wallEngine) look() error {
	began := linux.Now()
	written := false
	err := e.routes.Drain(func(dest spf.Dest) {
		e.stir()
		if route := e.routes.Route(dest); route != e.FIB.To(dest) {
			e.Record(route, e.looked, linux.Now())
			written = true
		}
	})
	if written {
		e.RecordLateness(min(e.Deadline(), began))
	}
	e.looked = began
	return err
}
