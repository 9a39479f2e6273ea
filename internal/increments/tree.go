package increments

import "microloop/internal/spf"

// Tree is the reverse shortest-path graph of one destination, the paper's RSPDAG, with room to try
// raising one arc after another. It serves one goroutine.
type Tree struct {
	g     *spf.Graph
	costs []spf.Cost
	nodes []node

	// The rest describes the latest Raise.
	// arc is the first of arcs, which share their head and metric.
	arc     spf.Arc
	arcs    []spf.Arc
	limit   spf.Cost
	carried []spf.Router
	queue   spf.Queue
	turns   []turn
	// visit numbers the searches, in twos.
	visit uint64
}

type node struct {
	// detours are all the ways out of the router, its next hops included.
	detours []detour
	// upstream has an entry for each next hop that leads to the router.
	upstream []spf.Router
	// delivery is the slack of delivering the packet itself, which only an origin can.
	delivery spf.Cost
	// delta is Δ, how much longer the router's paths get without the arc.
	delta spf.Cost
	// hops counts the next hops, and lost those that lead only over the arc.
	hops, lost int32
	depth      int32
	// visited is the search that is at the router, or one more once that has left it.
	visited uint64
}

func (n *node) delivers() bool { return n.delivery != spf.Unreachable }

// detour is an arc with its slack: how much longer than the shortest the path through it is.
type detour struct {
	to    spf.Router
	id    spf.ArcID
	slack spf.Cost
}

// NewTree prepares for work on g. Call Root before anything else.
func NewTree(g *spf.Graph) *Tree {
	arcs := 0
	for r := range g.AllRouters() {
		arcs += len(g.Out(r))
	}
	t := &Tree{g: g, nodes: make([]node, g.Routers())}
	detours := make([]detour, arcs)
	upstream := make([]spf.Router, arcs)
	for r := range spf.ByRouter(t.nodes) {
		out := len(g.Out(r))
		in := len(g.In(r))
		t.nodes[r].detours = detours[:0:out]
		t.nodes[r].upstream = upstream[:0:in]
		detours = detours[out:]
		upstream = upstream[in:]
	}
	return t
}

// Root turns to a destination. Costs are those of every router toward it.
func (t *Tree) Root(dest spf.Dest, costs []spf.Cost) {
	t.forget()
	t.costs = costs
	for r := range t.nodes {
		n := &t.nodes[r]
		n.detours = n.detours[:0]
		n.upstream = n.upstream[:0]
		n.hops = 0
		n.delivery = spf.Unreachable
	}
	for _, origin := range t.g.Origins(dest) {
		n := &t.nodes[origin.Router]
		n.delivery = origin.Cost - costs[origin.Router]
		if n.delivery == 0 {
			n.hops++
		}
	}
	for r := range spf.ByRouter(t.nodes) {
		n := &t.nodes[r]
		if n.delivers() && t.g.Overloaded(r) {
			continue
		}
		for _, a := range t.g.Out(r) {
			if costs[a.To] == spf.Unreachable || !t.accepts(a.To) {
				continue
			}
			slack := spf.Cost(a.Metric) + costs[a.To] - costs[r]
			n.detours = append(n.detours, detour{to: a.To, id: a.ID, slack: slack})
			if slack == 0 {
				n.hops++
				t.nodes[a.To].upstream = append(t.nodes[a.To].upstream, r)
			}
		}
	}
}

// Leads reports whether a begins a shortest path toward the destination, as spf.Graph.IsShortest does.
func (t *Tree) Leads(a spf.Arc) bool {
	return t.costs[a.From] == spf.Cost(a.Metric)+t.costs[a.To] && t.accepts(a.To)
}

// accepts reports whether a router may be sent packets for the destination.
func (t *Tree) accepts(r spf.Router) bool {
	return t.nodes[r].delivers() || !t.g.Overloaded(r)
}

// Cost returns a router's cost once the latest Raise has reached its target. It and Turning hold
// only if that Raise found hazards.
func (t *Tree) Cost(router spf.Router) spf.Cost {
	return t.costs[router] + min(t.nodes[router].delta, t.limit)
}

// Turning appends the routers whose new next hop may close a loop, each once.
func (t *Tree) Turning(routers []spf.Router) []spf.Router {
	for i, turn := range t.turns {
		if i == 0 || turn.from != t.turns[i-1].from {
			routers = append(routers, turn.from)
		}
	}
	return routers
}

func (t *Tree) forget() {
	for _, r := range t.carried {
		t.nodes[r].delta = 0
		for _, up := range t.nodes[r].upstream {
			t.nodes[up].lost = 0
		}
	}
	t.carried = t.carried[:0]
}

// Depth returns the hops in the longest branch under a router.
func (t *Tree) Depth(router spf.Router) int {
	t.visit += 2
	return int(t.depth(router))
}

func (t *Tree) depth(r spf.Router) int32 {
	n := &t.nodes[r]
	if n.visited != t.visit {
		n.visited = t.visit
		n.depth = 0
		for _, up := range n.upstream {
			n.depth = max(n.depth, 1+t.depth(up))
		}
	}
	return n.depth
}
