package sweep

import (
	"cmp"
	"fmt"
	"slices"

	"microloop/harness/internal/drivers"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/event"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// checkDriversCan refuses trials that ask more of a driver than it can do. They have one network and one timing.
func (p *Sweep) checkDriversCan(specs []trial.Spec) error {
	tried := map[string]bool{}
	for i := range specs {
		spec := &specs[i]
		if !spec.HasDaemons() || spec.Repeat > 0 {
			continue
		}
		if !tried[spec.Mode] {
			tried[spec.Mode] = true
			if err := cmp.Or(tryTemplates(spec), p.checkPerRoute(spec)); err != nil {
				return err
			}
		}
		if err := p.checkEvents(spec); err != nil {
			return err
		}
	}
	return nil
}

// checkEvents refuses a trial whose events need a command that a driver lacks.
func (p *Sweep) checkEvents(spec *trial.Spec) error {
	states := spec.States()
	for i, e := range spec.Scenario {
		if err := checkEvent(spec, e, states[i], states[i+1]); err != nil {
			return p.Errorf("scenarios", "event %q: %w", e.Text, err)
		}
	}
	return nil
}

func checkEvent(spec *trial.Spec, e event.Event, before, after scenario.State) (err error) {
	need := func(r spf.Router, key string, able func(*drivers.Driver) bool) {
		if d := spec.DriverOf(r); d != nil && !able(d) && err == nil {
			err = fmt.Errorf("it needs a command at %q, and the driver %s has no key %s; "+
				"failures, such as link-fail and router-fail, need none", spec.Topology.Routers[r].Name, d.Name, key)
		}
	}
	if e.Kind.Overloads() || e.Kind == event.RouterUp && !before.Off[e.Router] {
		need(e.Router, "overload", (*drivers.Driver).SetsOverload)
		if spec.Described().ByPlan {
			need(e.Router, "metric", (*drivers.Driver).SetsMetrics)
		}
	}
	for arc := range spf.ByArc(before.Metrics) {
		if before.Metric(arc) != after.Metric(arc) {
			head, _ := scenario.Ends(spec.Topology, arc)
			need(head, "metric", (*drivers.Driver).SetsMetrics)
		}
	}
	return err
}

// tryTemplates fills them in for each router of a trial, so that a fault shows before any lab starts.
func tryTemplates(spec *trial.Spec) error {
	intact := scenario.Intact(spec.Topology)
	configs := make([]routing.Config, len(spec.Topology.Routers))
	for arc := range spf.ByArc(intact.Metrics) {
		head, _ := scenario.Ends(spec.Topology, arc)
		configs[head].Ports = append(configs[head].Ports, routing.Port{Arc: arc})
	}
	originated := setup.Originated(spec.Topology)
	for r, config := range spf.ByRouter(configs) {
		d := spec.DriverOf(r)
		if d == nil {
			continue
		}
		if err := checkOrigin(spec, d, r, originated[r]); err != nil {
			return err
		}
		if router := spec.Topology.Routers[r]; router.Overloaded && !d.SetsOverload() {
			return fmt.Errorf("%q is overloaded, and the driver %s has no key overload", router.Name, d.Name)
		}
		config.Router = r
		config.Shared = originated[r]
		config.Name = spec.Topology.Routers[r].Name
		config.Policy = spec.Timing.PolicyOf(r)
		for key, span := range spec.Timing.Of(r) {
			config.Timing[key] = span.High
		}
		if err := d.Try(drivers.NewRouter(&config, intact.Metric)); err != nil {
			return err
		}
	}
	return nil
}

// checkOrigin refuses shared destinations that a router's daemon would not advertise as they are.
func checkOrigin(spec *trial.Spec, d *drivers.Driver, r spf.Router, originated []routing.Originated) error {
	router := spec.Topology.Routers[r].Name
	for _, shared := range originated {
		name := scenario.DestName(spec.Topology, shared.Dest)
		if !d.AdvertisesDestinations {
			return fmt.Errorf("%q is an origin of %q, and no template of the driver %s uses .Destinations",
				router, name, d.Name)
		}
		if shared.Cost >= d.MaxMetric {
			return fmt.Errorf("%q has the cost %d at %q, and the driver %s takes at most %d",
				name, shared.Cost, router, d.Name, d.MaxMetric-1)
		}
	}
	return nil
}

// checkPerRoute refuses a charge for writes where there is none.
func (p *Sweep) checkPerRoute(spec *trial.Spec) error {
	// One daemon that cannot be stepped puts the whole lab on the wall clock.
	needsWall := func(d *drivers.Driver) bool { return d.WallClock }
	if !spec.WallClock && !slices.ContainsFunc(spec.Drivers(), needsWall) {
		return nil
	}
	for r := range spf.ByRouter(spec.Topology.Routers) {
		if spec.DriverOf(r) != nil && spec.Timing.Of(r)[timing.PerRoute].High > 0 {
			return p.Errorf("timing.per_route", "per_route needs the stepped clock")
		}
	}
	return nil
}
