package daemon

import (
	"errors"
	"reflect"
	"slices"
	"time"

	"microloop/internal/control"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/router/internal/driver"
	"microloop/router/internal/kernel"
)

// router is what the engines of both clocks share.
type router struct {
	*driver.Node
	suite  *suite
	routes *kernel.Written
	setup  *control.Daemon
	// booted is what the programs were last started or configured with. It is nil while the router is off.
	booted *control.Work
	// commanded says that a trial has changed the configuration since.
	commanded bool
	// worked is called when the programs have done what they were asked to. It returns the trial's time.
	worked func() time.Duration
}

func newRouter(n *driver.Node, install *control.Install) (*router, error) {
	if err := n.Kernel.FitPorts(install.IPv6); err != nil {
		return nil, err
	}
	routes, routesErr := n.Kernel.FollowDaemon()
	log, logErr := newLog()
	return &router{Node: n, suite: &suite{install: install, log: log}, routes: routes}, errors.Join(routesErr, logErr)
}

// needsRestart reports whether the router runs, and cannot be brought to a setup while it does.
func (r *router) needsRestart(setup *control.Daemon, now time.Duration) bool {
	if r.booted == nil {
		return false
	}
	if setup.RestartAfter > 0 && now-r.suite.launchedAt > setup.RestartAfter {
		return true
	}
	boot := &setup.Boot
	cannotConfigure := len(boot.Commands) == 0
	return !reflect.DeepEqual(boot.Start, r.booted.Start) || cannotConfigure && r.differs(boot)
}

func (r *router) differs(boot *control.Work) bool {
	return r.commanded || !slices.Equal(boot.Files, r.booted.Files)
}

// configure queues what brings the router to the start of a trial. Commands that would change nothing are left out,
// as they can take longer than the trial.
//
// It returns how long the router must be left alone even if it writes nothing.
func (r *router) configure(c *control.Configure) (caution time.Duration) {
	setup := c.Daemon
	r.setup = setup
	r.Expect(setup.Start)
	if r.advertisesUnseen(c.Disturbed) {
		// It may have to wait for an adjacency and for a timer, which then starts again.
		caution = setup.Hold + 2*setup.Settle
	}
	boot := &setup.Boot
	work := *boot
	if r.booted != nil {
		work.Start = nil
	}
	if r.booted != nil && !r.differs(boot) {
		work.Files = nil
		work.Commands = nil
		for i, command := range boot.Commands {
			if !reflect.DeepEqual(command, r.booted.Commands[i]) {
				work.Commands = append(work.Commands, command)
			}
		}
	}
	r.booted = boot
	r.commanded = false
	if len(work.Files)+len(work.Start)+len(work.Commands) > 0 {
		r.queue(&work, routing.Command{})
	}
	return caution
}

// advertisesUnseen reports whether the reset may make the router send an update that no write of its own will show.
// The timer which that starts would hold back the next trial's first update.
func (r *router) advertisesUnseen(disturbed int) bool {
	if r.booted == nil || disturbed > 1 {
		return true
	}
	return (r.commanded || disturbed == 1) && r.has(r.setup.Start, forwarding.Ports.Serves)
}

// has reports whether each route stands in some relation to the right next hops.
func (r *router) has(right []forwarding.Ports, relation func(hops, right forwarding.Ports) bool) bool {
	for route := range r.FIB.Routes {
		if !relation(route.NextHops, right[route.Dest]) {
			return false
		}
	}
	return true
}

// obey queues an order other than one to switch off.
func (r *router) obey(command routing.Command, work *control.Work) {
	if command.Kind == routing.PowerOn {
		r.booted = work
	}
	r.commanded = r.commanded || len(work.Files)+len(work.Commands) > 0 || command.Kind == routing.PowerOn
	r.queue(work, command)
}

func (r *router) queue(work *control.Work, command routing.Command) {
	r.suite.queueFiles(work.Files)
	r.suite.queue(work.Start)
	r.suite.queue(work.Commands)
	r.suite.then(func() error {
		r.noteMetrics(command, r.worked())
		return nil
	})
}

func (r *router) noteMetrics(c routing.Command, at time.Duration) {
	for _, change := range c.Metrics {
		if change.From == r.Number && r.Journal != nil {
			note := routing.Note{At: at, Kind: routing.NoteMetric, Peer: change.To, Value: int(change.Metric)}
			r.Journal.Notes = append(r.Journal.Notes, note)
		}
	}
}

// powerOff kills the programs and removes the routes that they leave.
func (r *router) powerOff() error {
	r.booted = nil
	return errors.Join(r.suite.kill(), r.routes.RemoveAll())
}
