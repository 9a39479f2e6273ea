// Package cycles finds the strongly connected components of a graph, by Tarjan's algorithm.
package cycles

// Finder visits only what it is asked about and, unlike a library's, keeps its memory from one graph
// to the next, which matters over a million of them. Nodes are numbered from 0.
type Finder[Node ~int | ~int32] struct {
	// Next appends the nodes that follow one.
	Next func(into []Node, node Node) []Node
	// Found, unless nil, is given each component after all that it leads to, with its members in
	// the order in which they were reached. It must not keep them.
	Found func(members []Node)

	marks []mark
	// clock numbers the visits; those up to start belong to earlier graphs.
	clock, start uint64
	// stack has the visited nodes that are in no component yet.
	stack []Node
	// pending has the nodes that follow those being explored.
	pending []Node
}

type mark struct {
	// low is the earliest visit that the node is known to reach, and in the end its component's first.
	visit, low uint64
	onStack    bool
}

// Reset turns to another graph.
func (f *Finder[Node]) Reset(next func(into []Node, node Node) []Node) {
	f.Next = next
	f.start = f.clock
}

// Of returns a number that nodes share if each can reach the other.
func (f *Finder[Node]) Of(node Node) uint64 {
	if int(node) >= len(f.marks) || f.marks[node].visit <= f.start {
		f.explore(node)
	}
	return f.marks[node].low
}

// Together reports whether two nodes lie on one cycle, or are the same.
func (f *Finder[Node]) Together(a, b Node) bool { return f.Of(a) == f.Of(b) }

func (f *Finder[Node]) explore(node Node) {
	for int(node) >= len(f.marks) {
		f.marks = append(f.marks, mark{})
	}
	f.clock++
	visit := f.clock
	low := visit
	f.marks[node] = mark{visit: visit, low: low, onStack: true}
	below := len(f.stack)
	first := len(f.pending)
	f.stack = append(f.stack, node)
	f.pending = f.Next(f.pending, node)
	for i := first; i < len(f.pending); i++ {
		next := f.pending[i]
		reached := f.Of(next)
		if f.marks[next].onStack {
			low = min(low, reached)
		}
	}
	f.pending = f.pending[:first]
	f.marks[node].low = low
	if low != visit {
		return
	}
	for _, member := range f.stack[below:] {
		f.marks[member].low = visit
		f.marks[member].onStack = false
	}
	if f.Found != nil {
		f.Found(f.stack[below:])
	}
	f.stack = f.stack[:below]
}
