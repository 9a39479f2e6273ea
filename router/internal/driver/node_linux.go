package driver

import (
	"bufio"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"time"

	"microloop/internal/control"
	"microloop/internal/linux"
	"microloop/internal/routing"
	"microloop/router/internal/kernel"
)

// engine is what computes the routes. Its times are the host's.
type engine interface {
	configure(control.Configure) error
	arm(control.Arm) error
	// work takes in what has arrived and does what is due.
	work() error
	deadline() time.Duration
	idle() bool
	// finish completes the journal.
	finish() error
}

// node is what both engines share.
type node struct {
	number  int
	speaker routing.Speaker
	engine  engine
	kernel  *kernel.Router
	waiter  *kernel.Waiter
	reports *gob.Encoder
	// reported is what the fabric last heard.
	reported control.Report

	fib    []routing.Route
	digest uint64
	// journal is nil outside a trial, and clock is the trial's.
	journal *routing.Journal
	clock   control.Clock
	orders  []control.Order
}

// Serve runs a router until the fabric closes its socket.
func Serve(number int, socket *os.File, speaker routing.Speaker) (err error) {
	defer socket.Close()
	fd := int(socket.Fd())
	n := &node{number: number, speaker: speaker, reports: gob.NewEncoder(kernel.Stream(fd))}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
		if errors.Is(err, io.EOF) {
			err = nil
		} else {
			_ = n.reports.Encode(control.Report{Router: number, Error: err.Error()}) // the exit tells the rest
		}
	}()
	debug.SetGCPercent(gcPercent)
	debug.SetMemoryLimit(trialMemory)
	if n.waiter, err = kernel.NewWaiter(); err != nil {
		return err
	}
	if err := errors.Join(n.waiter.Watch(fd), n.report(control.Report{Answer: true})); err != nil {
		return err
	}
	input := bufio.NewReader(kernel.Stream(fd))
	requests := gob.NewDecoder(input)
	for {
		if err := n.waiter.Wait(n.deadline()); err != nil {
			return err
		}
		for more := n.waiter.Ready(fd); more; more = input.Buffered() > 0 {
			var request control.Request
			if err := requests.Decode(&request); err != nil {
				return err
			}
			if err := n.answer(request); err != nil {
				return err
			}
		}
		if err := n.engine.work(); err != nil {
			return err
		}
		if idle := n.idle(); idle != n.reported.Idle || idle && n.digest != n.reported.Digest {
			if err := n.report(control.Report{}); err != nil {
				return err
			}
		}
	}
}

func (n *node) deadline() time.Duration {
	if n.engine == nil {
		return routing.Never
	}
	return min(n.engine.deadline(), n.nextOrder())
}

func (n *node) nextOrder() time.Duration {
	if len(n.orders) == 0 {
		return routing.Never
	}
	return n.clock.Host(n.orders[0].At)
}

func (n *node) takeOrder() control.Order {
	order := n.orders[0]
	n.orders = n.orders[1:]
	return order
}

func (n *node) idle() bool { return n.engine != nil && n.engine.idle() && len(n.orders) == 0 }

func (n *node) report(r control.Report) error {
	r.Router, r.Idle, r.Digest = n.number, n.idle(), n.digest
	n.reported = control.Report{Idle: r.Idle, Digest: r.Digest}
	return n.reports.Encode(r)
}

func (n *node) answer(request control.Request) (err error) {
	answer := control.Report{Answer: true}
	switch {
	case request.Orders != nil:
		n.orders = append(n.orders, request.Orders...)
		return nil
	case request.Configure != nil:
		err = n.configure(*request.Configure)
	case request.Arm != nil:
		n.journal, n.clock = &routing.Journal{}, request.Arm.Clock
		err = n.engine.arm(*request.Arm)
	case request.Verify:
		answer.Journal = &routing.Journal{}
		answer.Journal.Start, err = n.readBack()
		holdGarbage()
	case request.Collect:
		if err = n.engine.finish(); err == nil {
			_, err = n.readBack()
		}
		answer.Journal, n.journal, n.orders = n.journal, nil, nil
		debug.SetGCPercent(gcPercent)
	case request.Weigh:
		answer.PSS, err = proportionalMemory()
	}
	if err != nil {
		return err
	}
	return n.report(answer)
}

func (n *node) configure(c control.Configure) (err error) {
	if n.engine == nil {
		if n.kernel, err = kernel.Open(&c.Config); err != nil {
			return err
		}
		if n.fib = routing.EmptyFIB(len(c.Config.Prefixes)); c.FRR != nil {
			n.engine, err = newFRREngine(n)
		} else {
			n.engine, err = newSpeakerEngine(n)
		}
		if err != nil {
			return err
		}
	}
	if err := n.engine.configure(c); err != nil {
		return err
	}
	return n.kernel.SetTunnels(&c.Config)
}

// record notes a route that reached the kernel between two times of the host.
func (n *node) record(route routing.Route, before, after time.Duration) {
	n.digest ^= n.fib[route.Dest].Digest() ^ route.Digest()
	n.fib[route.Dest] = route
	if n.journal != nil {
		n.journal.Writes = append(n.journal.Writes, routing.Write{Route: route, Before: n.clock.Trial(before), After: n.clock.Trial(after)})
	}
}

// recordLateness notes that something planned for a time of the host has been done only now.
func (n *node) recordLateness(planned time.Duration) {
	if n.journal != nil && planned >= n.clock.Origin {
		n.journal.Lateness = append(n.journal.Lateness, n.clock.Trial(linux.Now())-n.clock.Trial(planned))
	}
}

// readBack returns the kernel's routes, and checks that no change to them was missed.
func (n *node) readBack() ([]routing.Route, error) {
	// FRR can write between the two looks, which only a second try tells from a missed change.
	for range 3 {
		if err := n.engine.work(); err != nil {
			return nil, err
		}
		if fib, err := n.kernel.Read(); err != nil || slices.Equal(fib, n.fib) {
			return fib, err
		}
	}
	return nil, errors.New("the kernel's routes are not those in the journal")
}
