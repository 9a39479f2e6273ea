package fabric

import (
	"cmp"
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/roundabout"
	"microloop/internal/bug"
	"microloop/internal/control"
	"microloop/internal/linux"
	"microloop/internal/spf"
)

// restLimit is how long an event waits for routers that are at work.
const restLimit = time.Minute

// openUp sets up the hosts of a lab that stays up, and starts its relay.
func (f *fabric) openUp(hostMTU int) (err error) {
	if f.open, err = newOpenRelay(f.wiring, f.relay); err != nil {
		return err
	}
	bug.Go(f.open.run, f.fail)
	bug.Go(f.keepHouse, f.fail)
	_, err = f.hosts.ask(func(r spf.Router) control.Request {
		return control.Request{Host: &control.Host{Shared: f.wiring.Shared[r], MTU: hostMTU}}
	})
	return err
}

// keepHouse tells of loops between events, and reaps the user's programs that have outlived their parents.
func (f *fabric) keepHouse() error {
	isOurs := func(pid int) bool { return slices.Contains(f.routers.pids, pid) || slices.Contains(f.hosts.pids, pid) }
	for range time.Tick(time.Second) {
		f.tellOfLoops(f.open.between())
		linux.ReapOrphans(isOurs)
	}
	return nil
}

func (f *fabric) tellOfLoops(own roundabout.Seen) {
	if own.Looped > 0 {
		f.reply(Reply{Own: &own})
	}
}

// startOpen lets the routers converge, and then switches on their modes for good.
func (f *fabric) startOpen(script *lab.Script) (Changes, error) {
	changes, err := f.reset(script)
	if err != nil {
		return nil, err
	}
	arm := &control.Arm{Clock: control.Clock{Origin: linux.Now(), Scale: 1}}
	if _, err := f.routers.ask(func(spf.Router) control.Request { return control.Request{Arm: arm} }); err != nil {
		return nil, err
	}
	return changes, f.collect(&lab.Record{})
}

// runEvent records one from the moment before it until the network has settled.
func (f *fabric) runEvent(script *lab.Script) (Changes, *lab.Record, error) {
	f.script = script
	surprise := f.awaitRest()
	changes := make(Changes, len(script.Configs))
	if _, err := f.verifyStart(changes); err != nil {
		return nil, nil, err
	}
	outlet, finish := f.openOutlet()
	record, err := f.followEvent(lab.CaptureThrough(outlet))
	if err != nil {
		return nil, nil, err
	}
	finish()
	if err := f.collect(record); err != nil {
		return nil, nil, err
	}
	record.Failure = cmp.Or(surprise, record.Failure)
	return changes, record, nil
}

// awaitRest returns why the network is not as the events so far should have left it, or "".
func (f *fabric) awaitRest() string {
	giveUp := time.After(restLimit)
	for {
		busy, wrong := f.routers.survey(f.script.StartDigests)
		switch {
		case busy == spf.NoRouter && wrong == spf.NoRouter:
			return ""
		case busy == spf.NoRouter:
			return "before the event, " + f.routers.name(wrong) + " had other routes than the topology and the " +
				"earlier events give; was a router changed by hand?"
		}
		select {
		case <-f.routers.changed:
		case <-giveUp:
			return "before the event, " + f.routers.name(busy) + " did not come to rest"
		}
	}
}

func (f *fabric) followEvent(capture lab.Capture) (*lab.Record, error) {
	clock := f.newClock(1)
	carriers := make(chan []lab.Action, len(f.script.Actions)+len(f.script.Phases))
	f.tellOfLoops(f.open.begin(clock, &capture, carriers))
	switched := f.startSwitching(carriers)
	_, err := f.routers.ask(func(r spf.Router) control.Request {
		return control.Request{Arm: &control.Arm{Clock: clock, Again: true, Daemon: f.script.Daemons[r]}}
	})
	if err != nil {
		return nil, err
	}
	record := &lab.Record{Slack: slack, Epoch: time.Unix(0, int64(clock.Origin+linux.WallOffset()))}
	if err := f.follow(clock, f.open.schedule, record); err != nil {
		return nil, err
	}
	if err := f.open.end(record); err != nil {
		return nil, err
	}
	close(carriers)
	<-switched
	capture.Seal()
	return record, nil
}
