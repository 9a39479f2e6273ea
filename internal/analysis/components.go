package analysis

// components finds strongly connected components by Tarjan's algorithm. Unlike a library's, it
// visits only what it is asked about and allocates nothing, which matters over a million calls.
type components struct {
	// next appends the routers that follow one.
	next  func(into []int, router int) []int
	marks []mark
	// clock numbers the visits; those up to start belong to earlier searches.
	clock, start   uint64
	stack, pending []int
}

type mark struct {
	visit, low uint64
	onStack    bool
}

func (c *components) reset(next func([]int, int) []int) { c.next, c.start = next, c.clock }

// of returns a number that routers share if each can reach the other.
func (c *components) of(r int) uint64 {
	if c.marks[r].visit <= c.start {
		c.explore(r)
	}
	return c.marks[r].low
}

func (c *components) together(a, b int) bool { return c.of(a) == c.of(b) }

func (c *components) explore(r int) {
	c.clock++
	m := &c.marks[r]
	*m = mark{c.clock, c.clock, true}
	below, first := len(c.stack), len(c.pending)
	c.stack, c.pending = append(c.stack, r), c.next(c.pending, r)
	for i := first; i < len(c.pending); i++ {
		next := c.pending[i]
		if c.marks[next].visit <= c.start {
			c.explore(next)
		}
		if c.marks[next].onStack {
			m.low = min(m.low, c.marks[next].low)
		}
	}
	c.pending = c.pending[:first]
	if m.low == m.visit {
		for _, member := range c.stack[below:] {
			c.marks[member].low, c.marks[member].onStack = m.visit, false
		}
		c.stack = c.stack[:below]
	}
}
