package fabric

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"time"

	"microloop/harness/internal/lab"
	"microloop/internal/bug"
	"microloop/internal/control"
	"microloop/internal/linux"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

const (
	// resetLimit is how long a reset waits while all routers are idle and some have wrong routes.
	resetLimit = time.Minute
	// slack covers the error in tying the packets' timestamps to the monotonic clock, and the moment
	// between a route taking effect and its notification.
	slack = 100 * time.Microsecond
	// trialMemory is how far the heap may grow during a trial before it is collected.
	trialMemory = 512 << 20
)

func (f *fabric) awaitStart() error {
	// Daemons can turn busy and idle for ever without getting anywhere.
	stretch := time.Duration(max(1, f.script.DaemonScale))
	giveUp := time.After(stretch * (resetLimit + time.Duration(f.wiring.Routers())*time.Second))
	for {
		busy, wrong := f.routers.survey(f.script.StartDigests)
		if busy == spf.NoRouter && wrong == spf.NoRouter {
			return nil
		}
		// In a large lab all can be busy flooding for minutes.
		var stalled <-chan time.Time
		if busy == spf.NoRouter {
			stalled = time.After(stretch * resetLimit)
		}
		select {
		case <-f.routers.changed:
			continue
		case <-giveUp:
		case <-stalled:
		}
		if busy != spf.NoRouter {
			return f.unconverged(f.routers.name(busy) + " is still busy")
		}
		return f.unconverged(f.routers.name(wrong) + " has other routes than the topology gives")
	}
}

// newClock returns that of a trial which begins as soon as all routers can have heard of it.
func (f *fabric) newClock(scale float64) control.Clock {
	arming := 2*time.Millisecond + time.Duration(f.wiring.Routers())*200*time.Microsecond
	return control.Clock{Origin: linux.Now() + arming + time.Duration(float64(f.script.Quiet)*scale), Scale: scale}
}

func (f *fabric) runOnWallClock(scale float64, capture lab.Capture) (*lab.Record, error) {
	// A collection would hold up the relay.
	runtime.GC()
	debug.SetMemoryLimit(trialMemory)
	usualPercent := debug.SetGCPercent(-1)
	defer debug.SetGCPercent(usualPercent)

	script := f.script
	clock := f.newClock(scale)
	t := newTraffic(f.wiring, script, clock)
	t.capture = capture
	f.relay.begin(t)
	switched := f.startSwitching(t.carriers)
	_, err := f.routers.ask(func(spf.Router) control.Request {
		return control.Request{Arm: &control.Arm{Clock: clock, Lead: script.Quiet}}
	})
	if err != nil {
		return nil, err
	}
	record := &lab.Record{
		Slack: time.Duration(float64(slack) / scale),
		Epoch: time.Unix(0, int64(clock.Origin+t.wallOffset)),
	}
	if err := f.follow(clock, f.relay.schedule, record); err != nil {
		return nil, err
	}
	if record.Dropped, err = f.relay.end(); err != nil {
		return nil, err
	}
	close(t.carriers)
	<-switched
	t.capture.Seal()
	record.Links = t.conditions.Changes
	return record, nil
}

// follow hands out the actions, to the routers and to a relay, and returns when the trial is over.
func (f *fabric) follow(clock control.Clock, toRelay func([]lab.Action), record *lab.Record) error {
	ending := lab.NewEnding(f.script)
	actions := f.script.Actions
	alarm := time.NewTimer(0)
	for {
		if len(actions) > 0 {
			toRelay(actions)
		}
		if err := f.sendOrders(actions); err != nil {
			return err
		}
		select {
		case <-f.routers.changed:
		case <-alarm.C:
		}
		now := clock.Trial(linux.Now())
		busy, wrong := f.routers.survey(f.script.FinalDigests)
		actions = ending.Observe(now, busy == spf.NoRouter, wrong == spf.NoRouter)
		if ending.Over {
			record.End = now
			record.Began = ending.Began
			record.Failure = ending.Failure
			return nil
		}
		alarm.Reset(clock.Host(ending.Next) - linux.Now())
	}
}

func (f *fabric) sendOrders(actions []lab.Action) error {
	orders := map[spf.Router][]control.Order{}
	for _, a := range actions {
		if a.Kind == lab.Order {
			orders[a.Router] = append(orders[a.Router], control.Order{At: a.At, Command: a.Command, Work: a.Work})
		}
	}
	for router, list := range orders {
		if err := f.routers.send(router, control.Request{Orders: list}); err != nil {
			return err
		}
	}
	return nil
}

// startSwitching runs switchCarriers, and returns a channel that is closed when that has ended.
func (f *fabric) startSwitching(batches <-chan []lab.Action) <-chan struct{} {
	switched := make(chan struct{})
	bug.Go(func() error {
		f.switchCarriers(batches)
		close(switched)
		return nil
	}, f.fail)
	return switched
}

// switchCarriers carries out the actions that the relay has reached. It tells first those routers that
// still have power, since each change takes the kernel a while.
func (f *fabric) switchCarriers(batches <-chan []lab.Action) {
	off := make([]bool, f.wiring.Routers())
	for batch := range batches {
		for _, a := range batch {
			if a.Kind == lab.Order && (a.Command.Kind == routing.PowerOff || a.Command.Kind == routing.PowerOn) {
				off[a.Router] = a.Command.Kind == routing.PowerOff
			}
		}
		f.switchAt(batch, func(r spf.Router) bool { return !off[r] })
		f.switchAt(batch, func(r spf.Router) bool { return off[r] })
	}
}

// switchAt changes the carriers of the actions' links at some of the routers.
func (f *fabric) switchAt(actions []lab.Action, chosen func(spf.Router) bool) {
	for _, a := range actions {
		if a.Kind == lab.Order {
			continue
		}
		for _, arc := range spf.ArcsOf(a.Link) {
			if !chosen(f.wiring.Heads[arc]) {
				continue
			}
			if err := f.cables.setCarrier(arc, a.Kind == lab.Restore); err != nil {
				f.fail(fmt.Errorf("changing the carrier of link %d: %w", a.Link+1, err))
			}
		}
	}
}
