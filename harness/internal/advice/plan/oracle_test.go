package plan

import (
	"fmt"
	"maps"
	"slices"

	"microloop/harness/internal/trial/scenario"
	"microloop/topologies"
)

// oracle is a network as the standards describe it. It shares no code with the planner.
type oracle struct {
	t    *topologies.Topology
	ospf bool
	// ports has every interface. Its segment is a link's number or a LAN's name.
	ports           map[port]portState
	off, overloaded map[int]bool
}

type port struct {
	router  int
	segment string
}

type portState struct {
	metric      int
	shut, onLAN bool
	subnet      string
}

const far = 1 << 50

func segmentOf(t *topologies.Topology, link int) string {
	if lan := t.Links[link].LAN; lan != "" {
		return lan
	}
	return fmt.Sprint(link)
}

func newOracle(t *topologies.Topology, ospf bool) oracle {
	o := oracle{t: t, ospf: ospf, ports: map[port]portState{}, off: map[int]bool{}, overloaded: map[int]bool{}}
	for k, l := range t.Links {
		for router, metric := range map[int]int{l.From: int(l.Metric), l.To: int(l.ReverseMetric)} {
			o.ports[port{router, segmentOf(t, k)}] =
				portState{metric: metric, onLAN: l.LAN != "", subnet: l.Subnet}
		}
	}
	for r, router := range t.Routers {
		o.overloaded[r] = router.Overloaded
	}
	return o
}

func (o oracle) clone() oracle {
	o.ports = maps.Clone(o.ports)
	o.off = maps.Clone(o.off)
	o.overloaded = maps.Clone(o.overloaded)
	return o
}

func (o oracle) change(p port, edit func(*portState)) {
	state := o.ports[p]
	edit(&state)
	o.ports[p] = state
}

func (o oracle) after(step []Step) oracle {
	o = o.clone()
	for _, s := range step {
		if s.Action == SetMetric {
			o.change(port{int(s.Router), segmentOf(o.t, s.Arc.Link())}, func(p *portState) { p.metric = int(s.Metric) })
		} else {
			o.overloaded[int(s.Router)] = s.Action == SetOverload
		}
	}
	return o
}

func (o oracle) isUp(p port) bool { return !o.ports[p].shut && !o.off[p.router] }

func (o oracle) cost(p port) int {
	if o.ospf && o.overloaded[p.router] {
		return 65535
	}
	return o.ports[p].metric
}

type hop struct{ from, to, cost int }

func (o oracle) hops() (hops []hop) {
	for a := range o.ports {
		for b := range o.ports {
			if a.segment == b.segment && a != b && o.isUp(a) && o.isUp(b) {
				hops = append(hops, hop{a.router, b.router, o.cost(a)})
			}
		}
	}
	return hops
}

// origins has each destination's by its name.
func (o oracle) origins() map[string]map[int]int {
	all := map[string]map[int]int{}
	for r, router := range o.t.Routers {
		all[router.Name] = map[int]int{r: 0}
	}
	for _, dest := range o.t.Destinations {
		all[dest.Name] = map[int]int{}
		for _, origin := range dest.Origins {
			all[dest.Name][origin.Router] = int(origin.Cost)
		}
	}
	for p, state := range o.ports {
		switch {
		case state.subnet == "":
		case !o.isUp(p) && state.onLAN:
			delete(all[state.subnet], p.router)
		case !o.isUp(p):
			delete(all, state.subnet)
		case all[state.subnet] != nil && state.onLAN:
			all[state.subnet][p.router] = o.cost(p)
		case all[state.subnet] != nil:
			all[state.subnet][p.router] = state.metric
		}
	}
	return all
}

// nextHops finds those toward some origins, by Bellman and Ford's method.
func (o oracle) nextHops(hops []hop, origins map[int]int) (next []hop) {
	costs := slices.Repeat([]int{far}, len(o.t.Routers))
	for r, cost := range origins {
		costs[r] = cost
	}
	through := func(h hop) int {
		if o.ospf || !o.overloaded[h.to] {
			return h.cost + costs[h.to]
		}
		if own, delivers := origins[h.to]; delivers {
			return h.cost + own
		}
		return 2 * far
	}
	for range costs {
		for _, h := range hops {
			costs[h.from] = min(costs[h.from], through(h))
		}
	}
	for _, h := range hops {
		if _, delivers := origins[h.from]; !delivers && costs[h.from] < far && through(h) == costs[h.from] {
			next = append(next, h)
		}
	}
	return next
}

// loopsTo returns the destinations that can loop on the way to another state. Those whose costs move are skipped.
func (o oracle) loopsTo(next oracle) (names []string) {
	oldHops := o.hops()
	newHops := next.hops()
	newOrigins := next.origins()
	for name, origins := range o.origins() {
		if !maps.Equal(origins, newOrigins[name]) {
			continue
		}
		union := slices.Concat(o.nextHops(oldHops, origins), next.nextHops(newHops, origins))
		// A hop into a router with no way on is on no cycle. What is left after all such have gone is.
		for range o.t.Routers {
			left := slices.Clone(union)
			union = slices.DeleteFunc(union, func(h hop) bool {
				return !slices.ContainsFunc(left, func(on hop) bool { return on.from == h.to })
			})
		}
		if len(union) > 0 {
			names = append(names, name)
		}
	}
	return names
}

// switched turns an event's links or router on, at a metric or overloaded, or off.
func (o oracle) switched(p *Plan, on bool) oracle {
	o = o.clone()
	if p.Event.Kind.OnRouter() {
		o.off[int(p.Event.Router)] = !on
		o.overloaded[int(p.Event.Router)] = true
	}
	for _, arc := range p.Event.Arcs {
		from, to := scenario.Ends(o.t, arc)
		for _, router := range []int{int(from), int(to)} {
			if router == int(from) || o.t.Links[arc.Link()].LAN == "" {
				o.change(port{router, segmentOf(o.t, arc.Link())}, func(state *portState) {
					state.shut = !on
					state.metric = int(p.Protocol.MaxMetric)
				})
			}
		}
	}
	return o
}

// database returns what a router would show, with everything in another order.
func (o oracle) database() *topologies.Topology {
	last := len(o.t.Routers) - 1
	fresh := &topologies.Topology{AllPrefixes: o.t.AllPrefixes}
	for r, router := range slices.Backward(o.t.Routers) {
		shown := topologies.Router{Name: router.Name, Overloaded: o.overloaded[r] && !o.ospf}
		fresh.Routers = append(fresh.Routers, shown)
	}
	for k, l := range slices.Backward(o.t.Links) {
		from := port{l.From, segmentOf(o.t, k)}
		to := port{l.To, segmentOf(o.t, k)}
		if o.isUp(from) && o.isUp(to) {
			fresh.Links = append(fresh.Links, topologies.Link{
				From: last - l.To, To: last - l.From, Metric: uint32(o.cost(to)), ReverseMetric: uint32(o.cost(from)),
				Name: l.Name,
			})
		}
	}
	origins := o.origins()
	for _, dest := range slices.Backward(o.t.Destinations) {
		shown := topologies.Destination{Name: dest.Name}
		for r, cost := range origins[dest.Name] {
			shown.Origins = append(shown.Origins, topologies.Origin{Router: last - r, Cost: uint32(cost)})
		}
		fresh.Destinations = append(fresh.Destinations, shown)
	}
	return fresh
}
