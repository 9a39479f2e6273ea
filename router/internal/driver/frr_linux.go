package driver

import (
	"errors"
	"time"

	"microloop/internal/control"
	"microloop/internal/linux"
	"microloop/internal/routing"
	"microloop/router/internal/frr"
	"microloop/router/internal/kernel"
)

// frrEngine runs FRR, and journals the kernel's notifications of its routes.
type frrEngine struct {
	*node
	monitor *kernel.Monitor
	setup   control.Configure
	// suite is nil while the router is off.
	suite *frr.Suite
	// looked is when the notifications were last seen to be empty. They carry no time of their own,
	// so a route was written between then and when it is read.
	looked    time.Duration
	busyUntil time.Duration
	// typed has the orders that vtysh is still busy with.
	typed []control.Order
}

func newFRREngine(n *node) (engine, error) {
	monitor, err := n.kernel.Monitor(true)
	if err != nil {
		return nil, err
	}
	return &frrEngine{node: n, monitor: monitor}, n.waiter.Watch(monitor.FD())
}

func (e *frrEngine) configure(c control.Configure) error {
	e.setup = c
	return e.powerOn()
}

func (e *frrEngine) powerOn() (err error) {
	if e.suite == nil {
		if e.suite, err = frr.Start(e.setup.FRR.Daemon, e.setup.FRR.Hostname); err != nil {
			return err
		}
	}
	e.enter(control.Order{Lines: e.setup.FRR.Lines})
	return nil
}

func (e *frrEngine) enter(order control.Order) {
	e.typed = append(e.typed, order)
	e.suite.Enter(order.Lines)
}

// powerOff kills the daemons and removes the routes that they leave.
func (e *frrEngine) powerOff() error {
	e.suite.Kill()
	e.suite, e.typed = nil, nil
	err := e.look()
	for _, route := range e.fib {
		err = errors.Join(err, e.kernel.Write(route, routing.Route{Dest: route.Dest}))
	}
	return errors.Join(err, e.look())
}

func (e *frrEngine) arm(control.Arm) error { return nil }

func (e *frrEngine) finish() error { return nil }

func (e *frrEngine) idle() bool { return len(e.typed) == 0 && e.looked >= e.busyUntil }

// tick is the longest time between two looks, and so the precision of the journal.
func (e *frrEngine) tick() time.Duration {
	if e.journal == nil {
		return 50 * time.Millisecond
	}
	return control.FRRTick(len(e.fib))
}

func (e *frrEngine) deadline() time.Duration { return e.looked + e.tick() }

func (e *frrEngine) stir() { e.busyUntil = linux.Now() + e.setup.FRR.Settle }

func (e *frrEngine) work() error {
	for e.nextOrder() <= linux.Now() {
		if err := e.obey(e.takeOrder()); err != nil {
			return err
		}
	}
	for e.suite != nil {
		entered, err := e.suite.Poll()
		if err != nil {
			return err
		} else if !entered {
			break
		}
		e.noteMetrics(e.typed[0].Command)
		e.typed = e.typed[1:]
		e.stir()
	}
	return e.look()
}

func (e *frrEngine) obey(order control.Order) (err error) {
	switch order.Command.Kind {
	case routing.PowerOff:
		return e.powerOff()
	case routing.PowerOn:
		err = e.powerOn()
	}
	if err == nil && len(order.Lines) > 0 {
		e.enter(order)
	}
	return err
}

func (e *frrEngine) noteMetrics(c routing.Command) {
	for _, change := range c.Metrics {
		if change.From == e.number && e.journal != nil {
			e.journal.Notes = append(e.journal.Notes, routing.Note{
				At: e.clock.Trial(linux.Now()), Kind: routing.NoteMetric, Peer: change.To, Value: int(change.Metric),
			})
		}
	}
}

func (e *frrEngine) look() error {
	began, written := linux.Now(), false
	err := e.monitor.Drain(func(int, bool) { e.stir() }, func(route routing.Route) {
		if e.stir(); route != e.fib[route.Dest] {
			e.record(route, e.looked, linux.Now())
			written = true
		}
	})
	if written {
		e.recordLateness(min(e.deadline(), began))
	}
	e.looked = began
	return err
}
