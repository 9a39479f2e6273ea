// Package daemons turns a trial's script into one for routers that run somebody else's daemon: it gives them
// their configurations, and their orders as their drivers carry them out.
package daemons

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"microloop/harness/internal/advice/plan"
	"microloop/harness/internal/drivers"
	"microloop/harness/internal/trial/scenario"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/control"
	"microloop/internal/forwarding"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// Adapt changes a setup that has daemons for a lab on one of the clocks.
func Adapt(c *setup.Setup, stepped bool) error {
	used := c.Spec.Drivers()
	if used == nil {
		return nil
	}
	if !stepped && c.Slowest[timing.PerRoute] > 0 {
		return errors.New("per_route needs the stepped clock, and this lab runs on the wall clock")
	}
	protocol := protocolOf(used)
	if err := checkMetrics(c, protocol); err != nil {
		return err
	}
	if c.Spec.Described().ByPlan && len(c.Spec.Scenario) > 0 {
		if err := followPlan(c, protocol); err != nil {
			return err
		}
	}
	o := newOperator(c, protocol, stepped)
	if err := o.configure(); err != nil {
		return err
	}
	for _, d := range used {
		c.Remark("%s", remarkOnKeys(d))
		if !stepped && !d.HasPulse() {
			c.Remark("%s has no pulse, so the lab could not tell whether the host let it run", d.Name)
		}
	}
	c.Remark("%s", remarkOnClock(c, stepped))
	c.Script.Probes.CheckAnnounced = stepped && c.Spec.ProbeRate > 0
	return o.fillOrders()
}

// protocolOf returns what a plan must know of some drivers, which speak the same.
func protocolOf(used drivers.Set) plan.Protocol {
	protocol := plan.ISIS
	if used[0].Protocol == drivers.OSPF {
		protocol = plan.OSPF
	}
	lowest := used.Narrowest()
	if lowest.MaxMetric != protocol.MaxMetric {
		protocol.Name = lowest.Name
		protocol.MaxMetric = lowest.MaxMetric
	}
	return protocol
}

func checkMetrics(c *setup.Setup, protocol plan.Protocol) error {
	for _, state := range c.States {
		for arc, metric := range spf.ByArc(state.Metrics) {
			if metric > protocol.MaxMetric {
				return fmt.Errorf("link %s has the metric %d, and those of %s end at %d",
					scenario.LinkName(c.Spec.Topology, arc.Link()), metric, protocol.Name, protocol.MaxMetric)
			}
		}
	}
	return nil
}

// configure gives the daemons' routers their setups, and the trial the time that they need.
func (o *operator) configure() error {
	c := o.setup
	c.Script.Daemons = map[spf.Router]*control.Daemon{}
	var slowest time.Duration
	for r := range c.Wiring.AllRouters() {
		d := c.Spec.DriverOf(r)
		if d == nil {
			continue
		}
		router := o.router(r)
		boot, err := d.Boot(router)
		if err != nil {
			return err
		}
		settle, err := d.Settle(router)
		if err != nil {
			return err
		}
		linger, err := d.Linger(router)
		if err != nil {
			return err
		}
		remarks, err := d.Remarks(router)
		if err != nil {
			return err
		}
		for _, remark := range remarks {
			c.Remark("%s", remark)
		}
		// A router may write routes that are no destination's, and those stir nothing.
		unseen := time.Duration(len(c.Wiring.Delays)) * c.Script.Configs[r].Timing[timing.PerRoute]
		settle += unseen
		linger += unseen
		// A later event, or step, may find a daemon's timers running, and be held back by them.
		if len(c.Spec.Scenario) > 1 || len(c.Script.Phases) > 0 {
			linger = settle
		}
		slowest = max(slowest, settle)
		c.Script.Daemons[r] = &control.Daemon{
			Boot:         *boot,
			Settle:       settle,
			Linger:       min(linger, settle),
			Hold:         c.Slowest.Hold(),
			RestartAfter: d.RestartAfter,
			Tick:         d.Tick,
			Start:        routesOf(c.Start(), r),
			Final:        routesOf(c.Final(), r),
		}
	}
	c.Script.Stall += 10 * slowest
	c.Script.Limit += c.Script.Stall + time.Duration(20+5*len(c.Script.Phases))*slowest
	return nil
}

func routesOf(table *setup.Table, r spf.Router) []forwarding.Ports {
	routes := make([]forwarding.Ports, table.Graph().Dests())
	for dest := range spf.ByDest(routes) {
		routes[dest] = table.NextHops(dest, r)
	}
	return routes
}

func remarkOnKeys(d *drivers.Driver) string {
	var names []string
	for _, key := range d.Keys {
		names = append(names, timing.Names[key])
	}
	if names == nil {
		return fmt.Sprintf("%s keeps its own timers, and its driver uses no timing key", d.Name)
	}
	return fmt.Sprintf("the only timing keys that %s uses are %s", d.Name, strings.Join(names, ", "))
}

func remarkOnClock(c *setup.Setup, stepped bool) string {
	switch {
	case !stepped:
		return fmt.Sprintf("the daemons' FIB writes are timed to within %v plus the routers' lateness; "+
			"times include the start of each command", control.DaemonTick(c.Wiring.Routers()))
	case c.Slowest[timing.PerRoute] > 0:
		return "on the stepped clock a daemon's computing and its commands take no time, and each write of a route " +
			"takes per_route"
	}
	return "on the stepped clock a daemon's computing, its commands and its writes take no time; " +
		"the timing key per_route charges for writes"
}
