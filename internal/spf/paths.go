package spf

// Leads reports whether a is a next hop of its head toward dest.
func (g *Graph) Leads(a Arc, dest int) bool {
	costs := g.To(dest)
	return g.passes(a.To, dest) && costs[a.From] == Cost(a.Metric)+costs[a.To]
}

func (g *Graph) passes(r, end int) bool { return r == end || !g.overloaded[r] }

// NextHops returns the arcs on which r forwards toward dest.
func (g *Graph) NextHops(r, dest int) []Arc {
	var hops []Arc
	for _, a := range g.out[r] {
		if g.Leads(a, dest) {
			hops = append(hops, a)
		}
	}
	return hops
}

// Uses reports whether a shortest path from source to some destination crosses a.
func (g *Graph) Uses(source int, a Arc) bool {
	return g.passes(a.From, source) && g.To(a.From)[source]+Cost(a.Metric) == g.To(a.To)[source]
}

// Crosses reports whether a shortest path from source to dest crosses a.
func (g *Graph) Crosses(source, dest int, a Arc) bool {
	costs := g.From(source)
	return g.passes(a.From, source) && g.passes(a.To, dest) &&
		costs[a.From]+Cost(a.Metric)+g.From(a.To)[dest] == costs[dest]
}

// Depth returns the hops in the longest branch under r in the reverse shortest-path graph of root.
// It is oFIB's rank for a change downward.
func (g *Graph) Depth(r, root int) int { return g.longest(r, root, g.in, map[int]int{}) }

// Hops returns the length of the longest equal-cost path from r to root. It is oFIB's rank for a
// change upward.
func (g *Graph) Hops(r, root int) int { return g.longest(r, root, g.out, map[int]int{}) }

func (g *Graph) longest(r, root int, arcs [][]Arc, known map[int]int) int {
	hops, ok := known[r]
	if ok {
		return hops
	}
	for _, a := range arcs[r] {
		if g.Leads(a, root) {
			hops = max(hops, 1+g.longest(a.From+a.To-r, root, arcs, known))
		}
	}
	known[r] = hops
	return hops
}

// Component returns the routers that links join to r, through overloaded routers too, as LSPs travel.
func (g *Graph) Component(r int) []int {
	seen := make([]bool, g.Routers())
	seen[r] = true
	members := append(make([]int, 0, len(seen)), r)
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
