package plan

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/spf"
	"microloop/topologies"
)

// comparison holds a fresh reading of a network against the states of a window.
type comparison struct {
	found reading
	// moving has the prefixes of the subnets that move with the window. Routers differ in how they advertise those.
	moving map[string]bool
}

// reading is a network by its names, which is all that two files have in common.
type reading struct {
	network
	// routers has those with a neighbour. One that is off may linger in a database until its LSP expires.
	routers map[string]spf.Router
	between map[ends][]spf.ArcID
}

type ends struct{ from, to string }

func read(n network) reading {
	r := reading{network: n, routers: map[string]spf.Router{}, between: map[ends][]spf.ArcID{}}
	for _, a := range n.arcs() {
		names := ends{n.name(a.From), n.name(a.To)}
		r.routers[names.from] = a.From
		r.between[names] = append(r.between[names], a.ID)
	}
	return r
}

func newComparison(w Window, fresh *topologies.Topology) comparison {
	c := comparison{found: read(inService(scenario.Intact(fresh), w[0].Protocol)), moving: map[string]bool{}}
	for _, p := range w {
		for _, dest := range p.start.subnetsOf(p.Touched()...) {
			for _, prefix := range p.start.prefixesOf(dest) {
				c.moving[prefix] = true
			}
		}
	}
	return c
}

// against lists what differs from one state, and reports whether the subnets that move agree too.
func (c comparison) against(state network) (differences []string, subnetsAgree bool) {
	expected := read(state)
	destinations, subnetsAgree := c.destinations(expected)
	differences = slices.Concat(c.routers(expected), c.links(expected), destinations)
	if limit := c.found.t.MaxMetric; limit != 0 && limit < state.rules.MaxMetric {
		differences = append(differences, fmt.Sprintf("the routers accept no metric above %d", limit))
	}
	return differences, subnetsAgree
}

func keysOfBoth[K comparable, V any](a, b map[K]V) []K {
	both := maps.Clone(a)
	maps.Copy(both, b)
	return slices.Collect(maps.Keys(both))
}

func (c comparison) routers(expected reading) (differences []string) {
	for _, name := range keysOfBoth(expected.routers, c.found.routers) {
		want, isExpected := expected.routers[name]
		got, isFound := c.found.routers[name]
		var verdict string
		switch {
		case !isFound:
			verdict = "is missing"
		case !isExpected:
			verdict = "is there, and should not be"
		case expected.rules.OSPF || expected.overloaded[want] == c.found.overloaded[got]:
			continue // OSPF's overload shows in the metrics.
		case c.found.overloaded[got]:
			verdict = "is overloaded, and should not be"
		default:
			verdict = "is not overloaded, and should be"
		}
		differences = append(differences, fmt.Sprintf("the router %q %s", name, verdict))
	}
	slices.Sort(differences)
	return differences
}

func (c comparison) links(expected reading) (differences []string) {
	for _, names := range keysOfBoth(expected.between, c.found.between) {
		pairs, missing, added := pairArcs(expected, c.found, names)
		for _, pair := range pairs {
			want := expected.advertised(pair.expected)
			got := c.found.advertised(pair.found)
			if want != got {
				differences = append(differences,
					fmt.Sprintf("%s has metric %d, and should have %d", expected.describe(pair.expected), got, want))
			}
		}
		// One direction speaks for a link that has come or gone.
		if names.from > names.to {
			continue
		}
		for _, arc := range missing {
			differences = append(differences, expected.describeLink(arc)+" is missing")
		}
		for _, arc := range added {
			differences = append(differences, c.found.describeLink(arc)+" is up, and should not be")
		}
	}
	slices.Sort(differences)
	return slices.Compact(differences)
}

func (r reading) describe(arc spf.ArcID) string {
	return scenario.ArcName(r.t, arc) + r.whichLink(arc)
}

func (r reading) describeLink(arc spf.ArcID) string {
	from, to := scenario.Ends(r.t, arc)
	if lan := r.link(arc).LAN; lan != "" {
		return fmt.Sprintf("the adjacency of %q and %q on the LAN %q", r.name(from), r.name(to), lan)
	}
	return fmt.Sprintf("the link between %q and %q%s", r.name(from), r.name(to), r.whichLink(arc))
}

// whichLink tells a link from those parallel to it.
func (r reading) whichLink(arc spf.ArcID) string {
	if r.link(arc).LAN != "" {
		return ""
	}
	if addresses := addressesOf(r.link(arc)); addresses != nil {
		return fmt.Sprintf(" (%v)", addresses[0])
	}
	if words := scenario.LinkWords(r.t, arc.Link()); len(words) > 2 {
		return fmt.Sprintf(" (%s)", words[2])
	}
	return ""
}

func (c comparison) destinations(expected reading) (differences []string, subnetsAgree bool) {
	// An overloaded border router may withdraw what it brings in, of which the plan warns.
	withdraws := func(name string) bool {
		r, isKnown := expected.routers[name]
		return isKnown && expected.overloaded[r] && expected.t.Routers[r].Border
	}
	wanted := expected.prefixes(withdraws)
	found := c.found.prefixes(withdraws)
	subnetsAgree = true
	for _, prefix := range keysOfBoth(wanted, found) {
		want, got := wanted[prefix], found[prefix]
		isUnmatched := (want == "" || got == "") && expected.t.AllPrefixes != c.found.t.AllPrefixes
		switch {
		case want == got || isUnmatched:
		case c.moving[prefix]:
			subnetsAgree = false
		case want == "":
			differences = append(differences, fmt.Sprintf("the destination %q is new, at %s", prefix, got))
		case got == "":
			differences = append(differences, fmt.Sprintf("the destination %q is no longer at %s", prefix, want))
		default:
			differences = append(differences,
				fmt.Sprintf("the destination %q is at %s, and should be at %s", prefix, got, want))
		}
	}
	slices.Sort(differences)
	return differences, subnetsAgree
}

// prefixes describes the origins of each that has several. Only the differences between their costs
// decide its paths, and a prefix with one origin goes where that router's own does.
func (r reading) prefixes(isIgnored func(router string) bool) map[string]string {
	described := map[string]string{}
	for i, origins := range r.origins() {
		lowest := spf.Unreachable
		costs := map[string]spf.Cost{}
		for _, origin := range origins {
			name := r.name(origin.Router)
			if _, isThere := r.routers[name]; isThere && !isIgnored(name) {
				costs[name] = origin.Cost
				lowest = min(lowest, origin.Cost)
			}
		}
		if len(costs) < 2 {
			continue
		}
		var words []string
		for _, name := range slices.Sorted(maps.Keys(costs)) {
			words = append(words, fmt.Sprintf("%q +%d", name, costs[name]-lowest))
		}
		for _, prefix := range r.prefixesOf(spf.Dest(len(r.t.Routers) + i)) {
			described[prefix] = strings.Join(words, ", ")
		}
	}
	return described
}

func (l *layout) prefixesOf(dest spf.Dest) []string {
	own := l.t.Destinations[l.place(dest)]
	return append([]string{own.Name}, own.Also...)
}
