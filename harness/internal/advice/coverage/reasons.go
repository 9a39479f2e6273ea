package coverage

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"microloop/internal/alternates"
	"microloop/internal/spf"
)

// Reasons returns a function that says why one of a link's routes lacks an LFA, and any further
// repair. It returns nothing for a route with an LFA. A shortest path is never longer than another,
// so an inequality fails by being an equation, or for want of any path.
func (n *Network) Reasons(l Link) func(Route) []string {
	f := newFailure(n.graph, l)
	noRemote := map[*farEnd]string{}
	return func(r Route) (reasons []string) {
		if r.LFA {
			return nil
		}
		if r.Segments == NoRepair {
			return []string{"no repair: every path crosses this link"}
		}
		hops := f.nextHops(r.Dest)
		reasons = []string{"no LFA: " + n.whyNoLFA(l, hops[0].link(), r.Dest)}
		if r.RemoteLFA {
			return reasons
		}
		for _, end := range hops {
			if noRemote[end] == "" {
				noRemote[end] = "no remote LFA: " + n.whyNoRemote(end)
			}
			reasons = append(reasons, noRemote[end])
		}
		return slices.Compact(reasons)
	}
}

func (n *Network) whyNoLFA(l Link, link *alternates.Link, dest spf.Dest) string {
	var failing []string
	d := n.names[dest]
	s := n.names[l.Arc.From]
	if l.lan != "" {
		s = "lan:" + l.lan
	}
	for _, q := range link.Candidates(dest) {
		neighbour := n.names[q.Router]
		inequality := "d(" + neighbour + "," + d + ") < d(" + neighbour + "," + s + ") + d(" + s + "," + d + ")"
		failing = append(failing, inequality+whyItFails(q))
	}
	if failing != nil {
		return strings.Join(slices.Compact(failing), ", and ")
	}
	toOverloaded := func(a spf.Arc) bool { return n.graph.Overloaded(a.To) && !slices.Contains(l.arcs, a) }
	if slices.ContainsFunc(n.graph.Out(l.Arc.From), toOverloaded) {
		return "the other links are drained, or lead to overloaded routers"
	}
	return "the other links are drained"
}

func (n *Network) whyNoRemote(end *farEnd) string {
	q, found := end.link().FarthestInP()
	if !found {
		return "the extended P-space is empty"
	}
	const inQ = "d(%[1]s,%[2]s) < d(%[1]s,%[3]s) + w(%[3]s,%[2]s)"
	inequality := fmt.Sprintf(inQ, n.names[q.Router], n.names[end.arc.To], n.names[end.arc.From])
	return "no router of the extended P-space is in the Q-space; for the farthest, " + inequality + whyItFails(q)
}

func whyItFails(q alternates.Inequality) string {
	if q.Direct == spf.Unreachable {
		return " fails as every path would pass an overloaded router"
	}
	direct := strconv.FormatInt(q.Direct, 10)
	first := strconv.FormatInt(q.First, 10)
	second := strconv.FormatInt(q.Second, 10)
	return " fails as " + direct + " = " + first + " + " + second
}
