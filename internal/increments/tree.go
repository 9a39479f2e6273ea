package increments

import "microloop/internal/spf"

// Tree is the reverse shortest-path graph of one destination, the paper's RSPDAG, with room to try
// raising one arc after another. It serves one goroutine.
type Tree struct {
	g     *spf.Graph
	dest  int
	costs []spf.Cost
	nodes []node
	// detours and upstream hold the nodes' slices of the same names.
	detours  []detour
	upstream []int32

	// The rest describes the latest Raise.
	arc     spf.Arc
	carried []int32
	queue   spf.Queue
	turns   []turn
	visit   uint64
}

type node struct {
	// detours are all the ways out of the router, its next hops included.
	detours []detour
	// upstream has an entry for each next hop that leads to the router.
	upstream []int32
	// delta is Δ, how much longer the router's paths get without the arc.
	delta spf.Cost
	// hops counts the next hops, and lost those that lead only over the arc.
	hops, lost int32
	visited    uint64
}

// detour is an arc with its slack: how much longer than the shortest the path through it is.
type detour struct {
	to    int32
	id    int
	slack spf.Cost
}

// NewTree prepares for work on g. Call Root before anything else.
func NewTree(g *spf.Graph) *Tree {
	arcs := 0
	for r := range g.Routers() {
		arcs += len(g.Out(r))
	}
	t := &Tree{g: g, nodes: make([]node, g.Routers()), detours: make([]detour, arcs), upstream: make([]int32, arcs)}
	detours, upstream := t.detours, t.upstream
	for r := range t.nodes {
		out, in := len(g.Out(r)), len(g.In(r))
		t.nodes[r].detours, detours = detours[:0:out], detours[out:]
		t.nodes[r].upstream, upstream = upstream[:0:in], upstream[in:]
	}
	return t
}

// Root turns to a destination. Costs are those of every router toward it.
func (t *Tree) Root(dest int, costs []spf.Cost) {
	t.forget()
	t.dest, t.costs = dest, costs
	for r := range t.nodes {
		n := &t.nodes[r]
		n.detours, n.upstream, n.hops = n.detours[:0], n.upstream[:0], 0
	}
	for r := range t.nodes {
		n := &t.nodes[r]
		for _, a := range t.g.Out(r) {
			if costs[a.To] == spf.Unreachable || a.To != dest && t.g.Overloaded(a.To) {
				continue
			}
			slack := spf.Cost(a.Metric) + costs[a.To] - costs[r]
			n.detours = append(n.detours, detour{int32(a.To), a.ID, slack})
			if slack == 0 {
				n.hops++
				t.nodes[a.To].upstream = append(t.nodes[a.To].upstream, int32(r))
			}
		}
	}
}

// Leads reports whether a is a next hop toward the destination.
func (t *Tree) Leads(a spf.Arc) bool {
	return t.costs[a.From] == spf.Cost(a.Metric)+t.costs[a.To] && (a.To == t.dest || !t.g.Overloaded(a.To))
}

// Carried returns the routers whose cost the latest Raise changed, until the next call.
func (t *Tree) Carried() []int32 { return t.carried }

// Delta returns by how much that Raise changed a router's cost. It holds only if there were hazards.
func (t *Tree) Delta(router int, target uint32) spf.Cost {
	return min(t.nodes[router].delta, spf.Cost(target-t.arc.Metric))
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
