package daemon

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"microloop/internal/control"
	"microloop/internal/forwarding"
	"microloop/internal/mix"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/router/internal/driver"
	"microloop/router/internal/kernel"
	"microloop/router/internal/timekeeper"
)

// spinLimit is how long a daemon may compute in one step.
const spinLimit = 5 * time.Second

// steppedEngine runs a daemon on the fabric's clock.
type steppedEngine struct {
	*router
	keeper timekeeper.Keeper
	wires  *kernel.Wires
	pace   timekeeper.Pace
	// perRoute is the trial's time for the write of one route.
	perRoute time.Duration
	// now and zero are the daemon's times at the last input, and at the fabric's time 0.
	now, zero time.Duration
	// The router is busy until busyUntil, and its timers may run until settledAt.
	busyUntil, settledAt time.Duration
	// workFrom is when the suite may begin with the work for a trial.
	workFrom time.Duration

	// arriving has the frames of the step at hand that the daemon has not had yet.
	arriving []routing.Frame
	// touched has the destinations whose routes may have changed in that step.
	touched []spf.Dest
	// proceed makes the writes that have been announced.
	proceed func() error
}

func newSteppedEngine(r *router, wires control.Wires, seed uint64) (_ driver.Engine, err error) {
	e := &steppedEngine{router: r}
	if e.wires, err = r.Kernel.TakeWires(wires); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(ownFolder, 0o755); err != nil {
		return nil, err
	}
	e.keeper, err = timekeeper.New(timekeeper.Options{
		Seed:       seed,
		Core:       int(r.Number),
		RandomFile: filepath.Join(ownFolder, "random"),
		SpinLimit:  spinLimit,
	})
	r.Waiter.InPlace = true
	r.suite.launcher = e.keeper
	r.worked = func() time.Duration {
		e.stir()
		return e.now - e.zero
	}
	return e, err
}

func (e *steppedEngine) Configure(c control.Configure) error {
	e.now = max(e.now, e.zero+c.Ended)
	tick := c.Daemon.Tick
	if e.booted == nil {
		// Routers that start together would keep in step for ever.
		tick = max(tick, time.Second)
	}
	e.shiftPhase(tick, c.Config.Seed)
	e.perRoute = c.Config.Timing[timing.PerRoute]
	e.setPace(timekeeper.Pace{})
	if e.needsRestart(c.Daemon, e.now) {
		if err := e.switchOff(); err != nil {
			return err
		}
	}
	if caution := e.configure(&c); caution > 0 {
		e.settledAt = max(e.settledAt, e.workFrom) + caution
	}
	e.busyUntil = e.settledAt
	e.record()
	return nil
}

// shiftPhase has the daemon's clock stand still for a part of a tick, and puts off starting or configuring it until
// that clock shows a whole one. So the trial's seed decides when its ticks come, and no earlier trial does.
func (e *steppedEngine) shiftPhase(tick time.Duration, seed uint64) {
	e.zero = e.now
	e.workFrom = e.now
	if tick == 0 {
		return
	}
	phase := time.Duration(mix.In(seed, 0) % uint64(tick)).Truncate(time.Microsecond)
	e.zero -= (e.now + phase) % tick
	e.workFrom = (e.now + tick - 1).Truncate(tick)
}

func (e *steppedEngine) setPace(pace timekeeper.Pace) {
	e.pace = pace
	e.keeper.SetPace(pace)
}

func (e *steppedEngine) Arm(a control.Arm) error {
	e.zero += a.Settled + a.Lead
	e.now = max(e.now, e.zero-a.Lead)
	if err := e.advance(false); err != nil {
		return err
	}
	e.setPace(timekeeper.Pace{Exact: true, HoldRoutes: a.Announce, PerRoute: e.perRoute})
	e.Expect(e.setup.Final)
	// Such a router counts as right, and yet may be about to add a next hop.
	if e.has(e.setup.Final, forwarding.Ports.Serves) && !e.hasFinal() {
		e.busyUntil = e.zero + e.setup.Settle
	}
	return nil
}

func (e *steppedEngine) Finish() error {
	err := e.advance(true)
	e.Journal.Log = e.suite.log.handOver()
	return err
}

func (*steppedEngine) Work() error             { return nil }
func (*steppedEngine) Deadline() time.Duration { return routing.Never }
func (e *steppedEngine) Idle() bool            { return !e.suite.busy() && e.now >= e.busyUntil }

func (e *steppedEngine) stir() {
	e.settledAt = max(e.settledAt, e.now+e.setup.Settle)
	e.busyUntil = e.settledAt
	if e.Journal != nil && e.hasFinal() {
		// The next reset waits out the rest, where that costs no probes.
		e.busyUntil = e.now + e.setup.Linger
	}
}

func (e *steppedEngine) hasFinal() bool {
	return e.has(e.setup.Final, func(hops, right forwarding.Ports) bool { return hops == right })
}

func (e *steppedEngine) Due() time.Duration {
	due := min(e.keeper.Next(), max(e.workFrom, e.suite.deadline(e.now)))
	if e.busyUntil > e.now {
		due = min(due, e.busyUntil)
	}
	if due == routing.Never {
		return due
	}
	return due - e.zero
}

// advance tells the daemon the time. One that should have been at rest, and was not, spoils the trial.
func (e *steppedEngine) advance(atRest bool) error {
	restless, err := e.keeper.Advance(e.now)
	if atRest && restless != "" && e.Journal != nil {
		e.Journal.Restless = restless
	}
	return err
}

func (e *steppedEngine) Step(s *control.Step, answer *control.Report) (err error) {
	if s.Resume {
		err = e.proceed()
	} else {
		answer.Upcoming, err = e.give(s)
	}
	if err == nil && answer.Upcoming == nil {
		answer.Upcoming, err = e.run()
	}
	if control.IsUnsteppable(err) {
		return fmt.Errorf("%s: %w\nthe log's last lines:\n%s", e.suite.install.Driver, err, e.suite.log.lastLines())
	}
	if err != nil || answer.Upcoming != nil {
		return err
	}
	e.record()
	e.suite.log.catchUp()
	// The fabric does not know how many frames there are, so all must have reached it.
	return e.wires.Pass()
}

// give takes a step's input. The fabric tells the time before it changes a carrier, which wakes the daemon at once.
func (e *steppedEngine) give(s *control.Step) (upcoming []control.Upcoming, err error) {
	e.now = max(e.now, e.zero+s.At)
	if e.Journal != nil {
		e.suite.log.at = s.At
	}
	e.pace.Exact = s.Exact
	e.keeper.SetPace(e.pace)
	if err := e.advance(s.Kind != routing.CarrierChanged); err != nil {
		return nil, err
	}
	e.arriving = s.Arriving
	switch {
	case s.Kind == routing.CarrierChanged:
		e.stir()
		err = errors.Join(e.Kernel.AwaitPorts(), e.keeper.Settle(), e.reread())
	case s.Kind != routing.Commanded:
	case s.Command.Kind == routing.PowerOff:
		e.proceed = e.switchOff
		upcoming = e.announceLoss()
		if upcoming == nil {
			err = e.proceed()
		}
	default:
		e.obey(*s.Command, s.Work)
	}
	return upcoming, err
}

// announceLoss returns the writes of a router that loses its power.
func (e *steppedEngine) announceLoss() (upcoming []control.Upcoming) {
	for route := range e.FIB.Routes {
		if route.NextHops != "" && e.pace.HoldRoutes {
			upcoming = append(upcoming, control.Upcoming{Old: route, New: forwarding.RouteTo(route.Dest, "")})
		}
	}
	return upcoming
}

func (e *steppedEngine) switchOff() error { return errors.Join(e.powerOff(), e.reread()) }

// run does one thing at a time, each once the programs are at rest, until nothing is left for this instant or
// writes are to be announced. That order is what makes two runs alike.
func (e *steppedEngine) run() (upcoming []control.Upcoming, err error) {
	for {
		held := e.keeper.Held()
		upcoming = e.announce(held)
		if upcoming != nil {
			e.proceed = e.release
			return upcoming, nil
		}
		if held != nil {
			if err := e.release(); err != nil {
				return nil, err
			}
			continue
		}
		moved, err := e.prod()
		if !moved || err != nil {
			return nil, err
		}
		if err := e.settle(); err != nil {
			return nil, err
		}
	}
}

// prod gives the programs the next thing that is due, and reports whether there was one.
func (e *steppedEngine) prod() (bool, error) {
	if e.now >= e.workFrom {
		if moved, err := e.suite.advance(e.now); moved || err != nil {
			return moved, err
		}
	}
	if fired, err := e.keeper.Fire(); fired || err != nil {
		return fired, err
	}
	if len(e.arriving) == 0 {
		return false, nil
	}
	frame := e.arriving[0]
	e.arriving = e.arriving[1:]
	return true, e.wires.Deliver(frame.Port, frame.Data)
}

func (e *steppedEngine) settle() error {
	if err := e.keeper.Settle(); err != nil {
		return err
	}
	before := len(e.touched)
	if err := e.look(); err != nil {
		return err
	}
	if e.pace.PerRoute > 0 && len(e.touched) > before {
		return fmt.Errorf("%s writes routes with a call other than sendto or sendmsg, so per_route cannot be charged",
			e.suite.install.Driver)
	}
	return nil
}

func (e *steppedEngine) announce(messages [][]byte) (upcoming []control.Upcoming) {
	if messages == nil || !e.pace.HoldRoutes {
		return nil
	}
	// A route may be deleted and then added, and it is the last that the checks must tell from the old one.
	proposed := map[spf.Dest]forwarding.Route{}
	for _, message := range messages {
		if route, counts := e.routes.Proposed(message); counts {
			proposed[route.Dest] = route
		}
	}
	for _, dest := range slices.Sorted(maps.Keys(proposed)) {
		old := e.FIB.To(dest)
		next := proposed[dest]
		// The addition may come in a later call of the same instant, and is likely to be the final route.
		if final := e.setup.Final[dest]; next.NextHops == "" && final != old.NextHops {
			next.NextHops = final
		}
		if next != old {
			upcoming = append(upcoming, control.Upcoming{Old: old, New: next})
		}
	}
	return upcoming
}

func (e *steppedEngine) release() error {
	if err := errors.Join(e.keeper.Release(), e.look()); err != nil {
		return err
	}
	return e.settle()
}

func (e *steppedEngine) look() error {
	err := e.routes.Drain(func(dest spf.Dest) { e.touched = append(e.touched, dest) })
	if errors.Is(err, kernel.ErrMissed) {
		return e.reread()
	}
	return err
}

func (e *steppedEngine) reread() error {
	e.touched = slices.AppendSeq(e.touched, spf.Below(spf.Dest(e.FIB.Dests())))
	return e.routes.Reread()
}

// record journals what the step has changed in all. A route that is deleted and added at one instant is replaced.
func (e *steppedEngine) record() {
	slices.Sort(e.touched)
	written := false
	for _, dest := range slices.Compact(e.touched) {
		if route := e.routes.Route(dest); route != e.FIB.To(dest) {
			e.Record(route, e.now-e.zero, e.now-e.zero)
			written = true
		}
	}
	if written {
		e.stir()
	}
	e.touched = e.touched[:0]
}
