package spf

// Leads reports whether a is a next hop of its head toward dest. An origin has none.
func (g *Graph) Leads(a Arc, dest Dest) bool { return g.LeadsBy(g.To(dest), a, dest) }

// LeadsBy is Leads for a caller that has the costs toward dest.
func (g *Graph) LeadsBy(costs []Cost, a Arc, dest Dest) bool {
	return g.isShortestBy(costs, a, dest) && !g.Originates(a.From, dest)
}

// IsShortest reports whether a begins a shortest path toward dest. From an origin it then carries
// no packet, but still decides the costs of the routers behind it.
func (g *Graph) IsShortest(a Arc, dest Dest) bool { return g.isShortestBy(g.To(dest), a, dest) }

func (g *Graph) isShortestBy(costs []Cost, a Arc, dest Dest) bool {
	return costs[a.From] == Cost(a.Metric)+costs[a.To] && g.Accepts(a.To, dest)
}

// passes reports whether r may lie on a path that starts or ends at end.
func (g *Graph) passes(r, end Router) bool { return r == end || !g.overloaded[r] }

// NextHops returns the arcs on which r forwards toward dest.
func (g *Graph) NextHops(r Router, dest Dest) []Arc {
	var hops []Arc
	for _, a := range g.out[r] {
		if g.Leads(a, dest) {
			hops = append(hops, a)
		}
	}
	return hops
}

// Uses reports whether a shortest path from source to some destination crosses a.
func (g *Graph) Uses(source Router, a Arc) bool {
	if !g.passes(a.From, source) {
		return false
	}
	throughArc := g.ToRouter(a.From)[source] + Cost(a.Metric)
	return throughArc == g.ToRouter(a.To)[source]
}

// Crosses reports whether a shortest path from source to dest crosses a. That path may pass an origin,
// which would deliver the packet on the way.
func (g *Graph) Crosses(source Router, dest Dest, a Arc) bool {
	if !g.passes(a.From, source) || !g.Accepts(a.To, dest) {
		return false
	}
	throughArc := g.From(source)[a.From] + Cost(a.Metric) + g.Cost(a.To, dest)
	return throughArc == g.Cost(source, dest)
}

// Depth returns the hops in the longest branch under r in the reverse shortest-path graph of root.
// It is oFIB's rank for a change downward.
func (g *Graph) Depth(r, root Router) int { return g.longest(r, root, g.in, map[Router]int{}) }

// Hops returns the length of the longest equal-cost path from r to root. It is oFIB's rank for a
// change upward.
func (g *Graph) Hops(r, root Router) int { return g.longest(r, root, g.out, map[Router]int{}) }

func (g *Graph) longest(r, root Router, arcs [][]Arc, known map[Router]int) int {
	hops, ok := known[r]
	if ok {
		return hops
	}
	for _, a := range arcs[r] {
		if g.Leads(a, root.Dest()) {
			hops = max(hops, 1+g.longest(a.otherEnd(r), root, arcs, known))
		}
	}
	known[r] = hops
	return hops
}

// Component returns the routers that links join to r, through overloaded routers too, as LSPs travel.
func (g *Graph) Component(r Router) []Router {
	seen := make([]bool, g.Routers())
	seen[r] = true
	members := make([]Router, 0, len(seen))
	members = append(members, r)
	for i := 0; i < len(members); i++ {
		for _, a := range g.out[members[i]] {
			if !seen[a.To] {
				seen[a.To] = true
				members = append(members, a.To)
			}
		}
	}
	return members
}
