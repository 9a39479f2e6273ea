package playback

import (
	"fmt"
	"slices"

	"microloop/internal/replay"
	"microloop/topologies"
)

// checker keeps the first fault that it meets.
type checker struct {
	*topologies.Topology
	fault error
}

// check makes sure that a figure or the page may use each index of a replay unexamined.
func check(r *replay.Replay, t *topologies.Topology) error {
	c := &checker{Topology: t}
	for _, d := range r.Destinations {
		c.destinations(d.Router)
		if len(d.Start) != len(t.Routers) {
			return fmt.Errorf("it has routes for %d routers, not %d", len(d.Start), len(t.Routers))
		}
		for router, route := range d.Start {
			c.route(router, route)
		}
		for _, w := range d.Writes {
			c.routers(w.Router)
			c.route(w.Router, w.Route)
		}
	}
	for _, change := range r.Links {
		c.within("link", len(t.Links), change.Link)
	}
	for _, m := range r.Marks {
		c.routers(m.Router)
		if m.Peer != noPeer {
			c.destinations(m.Peer)
		}
	}
	c.probe(r.Probe)
	c.probe(r.Steered)
	return c.fault
}

func (c *checker) probe(p *replay.Probe) {
	if p == nil {
		return
	}
	c.routers(p.Source)
	c.destinations(p.Destination)
	for _, hop := range p.Hops {
		c.routers(hop.From, hop.To)
		c.segments(hop.Segments)
	}
}

func (c *checker) segments(list []replay.Segment) {
	for _, s := range list {
		c.routers(s.To)
		if s.From != noPeer {
			c.routers(s.From)
		}
	}
}

func (c *checker) routers(indexes ...int) { c.within("router", len(c.Routers), indexes...) }

func (c *checker) destinations(indexes ...int) {
	if len(c.Destinations) == 0 {
		c.routers(indexes...)
	}
	c.within("destination", len(c.Routers)+len(c.Destinations), indexes...)
}

func (c *checker) route(router int, r replay.Route) {
	for _, list := range r.Lists {
		c.within("link", len(c.Links), list.Link)
		c.segments(list.Segments)
	}
	for _, k := range slices.Concat(r.Links, r.Tunnels, r.Discards) {
		c.within("link", len(c.Links), k)
		if c.fault == nil && router != c.Links[k].From && router != c.Links[k].To {
			c.fault = fmt.Errorf("a route of router %d uses link %d, which does not end there", router, k)
		}
	}
}

func (c *checker) within(what string, count int, indexes ...int) {
	for _, i := range indexes {
		if c.fault == nil && (i < 0 || i >= count) {
			c.fault = fmt.Errorf("it names %s %d of %d", what, i, count)
		}
	}
}
