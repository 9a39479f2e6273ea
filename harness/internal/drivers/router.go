package drivers

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"time"

	"microloop/internal/address"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

// Router is what a template knows. docs/daemons.md lists the fields.
type Router struct {
	// Name is one plain word, which means nothing else to any configuration or shell.
	Name   string
	Number int
	// Address is the router's own, in the Prefix of its destination, which lies behind the interface Host.
	Address, Prefix, Host string
	SystemID              string
	Overloaded            bool
	Ports                 []Port
	// Changed has those of the ports whose metrics are being set.
	Changed []Port
	// Destinations are those that it delivers beside its own.
	Destinations []Destination
	Timing       map[string]time.Duration
	Backoff      string
	// Stepped says that the lab is on the stepped clock.
	Stepped bool
	// Convergence is the longest that our own speaker would take under this timing.
	Convergence time.Duration

	// realName is behind a pointer, so that a template which prints the whole router does not show it.
	realName *string
}

// Port is a router's end of a link.
type Port struct {
	Name string
	// Address and Peer are those of the two ends, in the link's Prefix.
	Address, Peer, Prefix string
	// Metric is that of the direction that leaves through the port.
	Metric, ReverseMetric int
}

// Destination is a shared one, whose Prefix is on an Interface of its own.
type Destination struct {
	Interface, Prefix string
	Cost              int
}

var plainWord = regexp.MustCompile(`^[a-zA-Z0-9][a-zA-Z0-9_.-]{0,63}$`)

// NewRouter describes a router whose links have some metrics.
func NewRouter(config *routing.Config, metricOf func(spf.ArcID) uint32) *Router {
	r := &Router{
		Name:        config.Name,
		Number:      int(config.Router) + 1,
		Address:     address.Own(config.Router).String(),
		Prefix:      address.Prefix(config.Router.Dest()).String(),
		Host:        address.HostInterface,
		SystemID:    address.System(config.Router).String(),
		Overloaded:  config.Overloaded,
		Timing:      map[string]time.Duration{},
		Backoff:     timing.Schemes[config.Policy.Backoff],
		Convergence: config.Convergence,
		realName:    new(config.Name),
	}
	if !plainWord.MatchString(r.Name) {
		r.Name = fmt.Sprint("router-", r.Number)
	}
	for key, name := range timing.Names {
		r.Timing[name] = config.Timing[key]
	}
	for n, shared := range config.Shared {
		r.Destinations = append(r.Destinations, Destination{
			Interface: address.SharedInterface(n),
			Prefix:    address.Prefix(shared.Dest).String(),
			Cost:      int(shared.Cost),
		})
	}
	for number, p := range config.Ports {
		const linkBits = 31
		r.Ports = append(r.Ports, Port{
			Name:          address.Interface(number),
			Address:       address.Port(p.Arc).String(),
			Peer:          address.Port(p.Arc.Reverse()).String(),
			Prefix:        netip.PrefixFrom(address.Port(p.Arc), linkBits).Masked().String(),
			Metric:        int(metricOf(p.Arc)),
			ReverseMetric: int(metricOf(p.Arc.Reverse())),
		})
	}
	return r
}

// changing returns the router with some of its ports in Changed.
func (r *Router) changing(ports []int) *Router {
	changed := *r
	for number, p := range r.Ports {
		if slices.Contains(ports, number) {
			changed.Changed = append(changed.Changed, p)
		}
	}
	return &changed
}
