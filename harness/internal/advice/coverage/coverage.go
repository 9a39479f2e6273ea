// Package coverage finds, without a lab, which routes each kind of repair protects against the
// failure of their link.
package coverage

import (
	"cmp"
	"context"
	"runtime"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/bug"
	"microloop/internal/forwarding"
	"microloop/internal/spf"
	"microloop/topologies"
)

// NoRepair is the number of segments where TI-LFA has no path.
const NoRepair = -1

// Route is one of a link's destinations. Each kind of repair includes those before it.
type Route struct {
	Dest                 spf.Dest
	ECMP, LFA, RemoteLFA bool
	// AvoidsRouter says that an LFA also survives the failure of the router beyond the link.
	// On a LAN it must avoid all the next hops there.
	AvoidsRouter bool
	// Segments is the length of TI-LFA's list.
	Segments int16
}

// Link is a router's interface to a link or a LAN, with the destinations for which it leads to a next hop.
type Link struct {
	// Arc is the first of arcs, which leave the interface.
	Arc    spf.Arc
	Routes []Route

	arcs []spf.Arc
	lan  string
}

// Network is the coverage of a topology.
type Network struct {
	topology *topologies.Topology
	graph    *spf.Graph
	// names are those of the destinations, which begin with the routers.
	names []string
	// Links has those of each router.
	Links [][]Link
}

// Of examines every router, on all cores.
func Of(ctx context.Context, t *topologies.Topology) (*Network, error) {
	n := &Network{
		topology: t,
		graph:    scenario.Intact(t).ProtocolsGraph(),
		names:    scenario.DestNames(t),
		Links:    make([][]Link, len(t.Routers)),
	}
	var workers bug.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for r := range n.graph.AllRouters() {
		if ctx.Err() != nil {
			break
		}
		workers.Go(func() error {
			n.Links[r] = n.examine(r)
			return nil
		})
	}
	return n, cmp.Or(workers.Wait(), ctx.Err())
}

func (n *Network) examine(router spf.Router) []Link {
	interfaces := scenario.ByInterface(n.topology, n.graph.Out(router))
	links := make([]Link, len(interfaces))
	portOf := map[spf.ArcID]int{}
	for port, arcs := range interfaces {
		links[port] = Link{Arc: arcs[0], arcs: arcs, lan: n.topology.Links[arcs[0].ID.Link()].LAN}
		for _, a := range arcs {
			portOf[a.ID] = port
		}
	}
	hops := forwarding.FirstHops(n.graph, router, func(id spf.ArcID) int { return portOf[id] })
	for dest, ports := range spf.ByDest(hops) {
		for port := range ports.All() {
			links[port].Routes = append(links[port].Routes, Route{Dest: dest, ECMP: ports.Count() > 1})
		}
	}
	for i := range links {
		f := newFailure(n.graph, links[i])
		for k := range links[i].Routes {
			f.protect(&links[i].Routes[k])
		}
	}
	return links
}

// Tally counts the routes that each kind of repair protects.
type Tally struct {
	Routes    int `json:"routes"`
	ECMP      int `json:"ecmp"`
	LFA       int `json:"lfa"`
	RemoteLFA int `json:"remote_lfa"`
	TILFA     int `json:"ti_lfa"`
	// MostSegments is the length of TI-LFA's longest list.
	MostSegments int `json:"most_segments"`
}

// Add counts one more route.
func (t *Tally) Add(r Route) {
	count := func(total *int, protected bool) {
		if protected {
			*total++
		}
	}
	t.Routes++
	count(&t.ECMP, r.ECMP)
	count(&t.LFA, r.LFA)
	count(&t.RemoteLFA, r.RemoteLFA)
	count(&t.TILFA, r.Segments != NoRepair)
	t.MostSegments = max(t.MostSegments, int(r.Segments))
}
