package kernel

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// ReadBack returns the first way in which the kernel forwards otherwise than a FIB says, or nil.
func (k *Router) ReadBack(fib *forwarding.FIB) (*routing.Mismatch, error) {
	dump, err := k.dumpTables()
	if err != nil {
		return nil, fmt.Errorf("reading the routes back: %w", err)
	}
	c := &comparison{kernel: dump, model: k.Model()}
	c.model.Route = func(forwarding.Target) forwarding.Route { return c.route }
	for route := range fib.All {
		if !c.agreesOn(route) {
			return &routing.Mismatch{Target: &c.route.Target, What: c.describe()}, nil
		}
	}
	if dump.hasSurplus() {
		return &routing.Mismatch{What: "it has a route that the journal lacks"}, nil
	}
	return nil, nil
}

// comparison holds the kernel's tables against the model, one packet at a time.
type comparison struct {
	kernel *tables
	model  forwarding.Router
	// route is the one in hand. got and want are the outcomes for the last packet.
	route     forwarding.Route
	got, want []forwarding.Outcome
}

// agreesOn tries each kind of packet that a route can tell apart.
func (c *comparison) agreesOn(route forwarding.Route) bool {
	// Paths are followed by the router's process, and never reach the kernel.
	route.Paths = ""
	c.route = route
	if !route.IsDest() {
		return c.agreesAround(route.Around)
	}
	if c.model.Delivers(route.Dest) {
		return true
	}
	bare := forwarding.Packet{Dest: route.Dest}
	// No segment leads to a shared destination, but the kernel has the same entry for it.
	inSegment := forwarding.Packet{Segments: bare.Segments.Then(forwarding.Node(spf.Router(route.Dest)))}
	if !c.agrees(forwarding.NoPort, bare) || !c.agrees(forwarding.NoPort, inSegment) {
		return false
	}
	for port := range c.model.Arcs {
		if route.Minds(port) && !c.agrees(port, bare) {
			return false
		}
	}
	return true
}

func (c *comparison) agreesAround(link forwarding.Segment) bool {
	arc, _ := link.Arc()
	if slices.Contains(c.model.Arcs, arc) {
		return true // the connected route serves
	}
	agrees := c.agrees(forwarding.NoPort, forwarding.Packet{Segments: forwarding.Segments("").Then(link)})
	// At the link's far end the segment's address is local, whatever route there is for it.
	return agrees || slices.Contains(c.model.Arcs, arc.Reverse())
}

func (c *comparison) agrees(in int, p forwarding.Packet) bool {
	c.got = c.kernel.step(c.got[:0], in, p)
	c.want = c.model.Step(c.want[:0], "", in, p)
	// A daemon chooses its own order of the hops.
	slices.SortFunc(c.got, compareOutcomes)
	slices.SortFunc(c.want, compareOutcomes)
	return slices.Equal(c.got, c.want)
}

func compareOutcomes(a, b forwarding.Outcome) int {
	return cmp.Or(cmp.Compare(a.Port, b.Port), cmp.Compare(a.Packet.Segments, b.Packet.Segments))
}

func (c *comparison) describe() string {
	return fmt.Sprintf("it has [%s] where the journal has [%s]", describeOutcomes(c.got), describeOutcomes(c.want))
}

func describeOutcomes(outcomes []forwarding.Outcome) string {
	var words []string
	for _, o := range outcomes {
		words = append(words, describeOutcome(o))
	}
	return strings.Join(words, ", ")
}

func describeOutcome(o forwarding.Outcome) string {
	switch {
	case o.Fate != forwarding.Forwarded:
		return string(o.Fate)
	case o.Port == unknownPort:
		return "a hop to no neighbour"
	case o.Packet.Segments != "":
		return fmt.Sprintf("port %d in the segments %x", o.Port, string(o.Packet.Segments))
	}
	return fmt.Sprint("port ", o.Port)
}
