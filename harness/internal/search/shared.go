package search

import (
	"fmt"
	"reflect"
	"slices"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/spf"
	"microloop/topologies"
)

// addDestination draws one with a few origins. Some are so dear that their own paths lead to another.
func (d *dice) addDestination(t *topologies.Topology) {
	dest := topologies.Destination{Name: fmt.Sprint("anycast", len(t.Destinations)+1)}
	if slices.Contains(scenario.DestNames(t), dest.Name) {
		return
	}
	origins := min(len(t.Routers), pick(d, 2, 2, 2, 3))
	for _, router := range d.Perm(len(t.Routers))[:origins] {
		origin := topologies.Origin{Router: router}
		if d.chance(0.4) {
			origin.Cost = min(d.newMetrics(t)[0], spf.Drained/2)
		}
		dest.Origins = append(dest.Origins, origin)
	}
	t.Destinations = append(slices.Clip(t.Destinations), dest)
}

// addLAN joins a few routers, with metrics like those of the network's links.
func (d *dice) addLAN(t *topologies.Topology) {
	members := d.Perm(len(t.Routers))[:min(len(t.Routers), pick(d, 3, 3, 4))]
	metrics := make([]uint32, len(members))
	for i := range metrics {
		metrics[i] = pick(d, t.Links...).Metric
	}
	if d.chance(0.5) {
		metrics = slices.Repeat(metrics[:1], len(members))
	}
	l := topologies.Link{LAN: fmt.Sprint("lan", len(t.Links)), Delay: pick(d, t.Links...).Delay}
	for i := range members {
		for j := i + 1; j < len(members); j++ {
			l.From, l.To = members[i], members[j]
			l.Metric, l.ReverseMetric = metrics[i], metrics[j]
			t.Links = append(t.Links, l)
		}
	}
}

// fitsAFile reports whether one can say what an edit has made of a network's LANs and subnets.
func fitsAFile(t *topologies.Topology) bool {
	if !slices.ContainsFunc(t.Links, func(l topologies.Link) bool { return l.LAN != "" || l.Subnet != "" }) {
		return true
	}
	text, err := t.MarshalJSON()
	var read topologies.Topology
	return err == nil && read.UnmarshalJSON(text) == nil && reflect.DeepEqual(read.Links, t.Links)
}

// fewerDestinations takes away one, and then one of its origins.
func fewerDestinations(c *candidate, yield func(*candidate) bool) {
	for n, dest := range slices.Backward(c.topology().Destinations) {
		with := func(origins []topologies.Origin) *candidate {
			d := draftOf(c)
			d.destinations[n].Origins = origins
			return d.without(nil, nil)
		}
		if !yield(with(nil)) {
			return
		}
		for i := 0; i < len(dest.Origins) && len(dest.Origins) > 1; i++ {
			if !yield(with(slices.Delete(slices.Clone(dest.Origins), i, i+1))) {
				return
			}
		}
	}
}

// fewerLANs takes away one, or makes ordinary links of it.
func fewerLANs(c *candidate, yield func(*candidate) bool) {
	links := c.topology().Links
	for first, l := range links {
		if l.LAN == "" || first > 0 && links[first-1].LAN == l.LAN {
			continue
		}
		var onLAN []int
		plain := draftOf(c)
		for k := range links {
			if links[k].LAN == l.LAN {
				onLAN = append(onLAN, k)
				plain.links[k].LAN = ""
				plain.links[k].Subnet = ""
			}
		}
		if !yield(draftOf(c).without(nil, onLAN)) || !yield(plain.without(nil, nil)) {
			return
		}
	}
}

// keepDestinations gives a smaller network those that still have an origin. It returns the new number of
// every old destination, or spf.NoDest.
func (d draft) keepDestinations(t *topologies.Topology, routerAt []spf.Router) (destAt []spf.Dest) {
	for _, r := range routerAt {
		destAt = append(destAt, r.Dest())
	}
	for _, dest := range d.destinations {
		kept := topologies.Destination{Name: dest.Name, Also: dest.Also}
		for _, origin := range dest.Origins {
			origin.Router = int(routerAt[origin.Router])
			if origin.Router >= 0 {
				kept.Origins = append(kept.Origins, origin)
			}
		}
		if kept.Origins != nil {
			destAt = append(destAt, spf.Dest(len(t.Routers)+len(t.Destinations)))
			t.Destinations = append(t.Destinations, kept)
			continue
		}
		destAt = append(destAt, spf.NoDest)
		for k, l := range t.Links {
			if l.Subnet == dest.Name {
				t.Links[k].Subnet = ""
			}
		}
	}
	return destAt
}
