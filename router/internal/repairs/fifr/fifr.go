// Package fifr is failure inferencing based fast rerouting. The router at a failure sends packets
// along its new path. A router that gets one from its own next hop infers which links may have failed,
// and avoids them all.
package fifr

import (
	"fmt"

	"microloop/internal/alternates"
	"microloop/internal/forwarding"
	"microloop/internal/segments"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
	"microloop/router/internal/repairs/alternate"
)

type repair struct {
	modekit.Unadvertised
	// local is the part of the router at the failure.
	local  modekit.Repair
	router modekit.Router
	trees  *trees
	cuts   alternates.Cuts
	// current is for the view that was last asked about, and uncut for the one before some cuts.
	current, uncut inference
}

// inference is what the router infers in one view.
type inference struct {
	view *spf.Graph
	// keys has the key links of each arrival that has any.
	keys map[arrival][]spf.Arc
	// hops has the first hops without each set of key links, by the set as it prints.
	hops map[string]func(dest spf.Dest) forwarding.Ports
}

// arrival is a packet for a destination that comes from a neighbour.
type arrival struct {
	from spf.Router
	dest spf.Dest
}

// New returns a factory whose repairs share their work on so many views. All must stay on one goroutine.
func New(views, links int) modekit.RepairFactory {
	shared := &trees{known: map[*spf.Graph]map[spf.ArcID][]spf.Cost{}, room: views}
	local := alternate.New(newNextHop, links)
	return func(r modekit.Router) modekit.Repair { return &repair{local: local(r), router: r, trees: shared} }
}

// newNextHop is the first hop of the path without the link. It pushes no list.
func newNextHop(l *alternates.Link, dest spf.Dest, r modekit.Router) (segments.Way, bool) {
	// Nobody infers failures toward a shared destination, so its packets would only come back.
	if isShared := int(dest) >= r.Config().Routers; isShared {
		return segments.Way{}, false
	}
	way, found := l.Around(dest)
	return segments.Way{Arc: way.Arc}, found
}

func (p *repair) Prepare(view *spf.Graph) []forwarding.Route {
	p.cuts.Follow(view)
	return p.local.Prepare(view)
}

func (p *repair) Apply(route forwarding.Route, dead forwarding.Ports) forwarding.Route {
	return p.local.Apply(route, dead)
}

// Complete leaves a route as it is if a cut has changed only its rules.
func (p *repair) Complete(view *spf.Graph, route forwarding.Route) forwarding.Route {
	if before, wasCut := p.cuts.Before(view); wasCut {
		if kept := p.withRules(&p.uncut, before, route); kept == p.router.Planned(route.Dest) {
			return kept
		}
	}
	return p.withRules(&p.current, view, route)
}

// withRules adds a view's rules to a route. It keeps its work on that view in known.
func (p *repair) withRules(known *inference, view *spf.Graph, route forwarding.Route) forwarding.Route {
	self := p.router.Config().Router
	if known.view != view {
		known.view = view
		known.keys = p.trees.keyLinks(view, self)
		known.hops = map[string]func(spf.Dest) forwarding.Ports{}
	}
	for _, back := range view.Out(self) {
		keys := known.keys[arrival{from: back.To, dest: route.Dest}]
		if keys == nil {
			continue
		}
		name := fmt.Sprint(keys)
		if known.hops[name] == nil {
			known.hops[name] = forwarding.FirstHopsTo(view.Without(keys), self, p.router.Port)
		}
		for port := range known.hops[name](route.Dest).All() {
			route.Rules = route.Rules.With(forwarding.Rule{
				When: forwarding.Arriving,
				Port: p.router.Port(back.ID),
				Hop:  forwarding.Hop{Port: port},
			})
		}
	}
	return route
}
