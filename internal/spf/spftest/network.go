// Package spftest lets tests write a small network in one line.
package spftest

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"microloop/internal/forwarding"
	"microloop/internal/spf"
)

// Network has routers that are named by one letter each. A test may change it between views.
type Network struct {
	// Names has each router's letter at its number.
	Names string
	// Arcs is by ID. An arc with metric 0 is absent from views.
	Arcs       []spf.Arc
	Overloaded []bool
	Risks      map[spf.ArcID][]uint32
	Shared     [][]spf.Origin
}

// Parse builds a network from words, and panics at one that it cannot read.
//
//	AB3        a link between A and B with metric 3; "drained" is a metric too
//	AB3/5      the same with metric 5 from B to A
//	AB3#1      the same in shared-risk group 1
//	!A         A is overloaded
//	@A0,B5     a shared destination, which A delivers at cost 0 and B at 5
func Parse(names, words string) *Network {
	n := &Network{Names: names, Overloaded: make([]bool, len(names)), Risks: map[spf.ArcID][]uint32{}}
	for _, word := range strings.Fields(words) {
		switch word[0] {
		case '!':
			n.Overloaded[n.Router(word[1:])] = true
		case '@':
			n.addShared(word[1:])
		default:
			n.addLink(word)
		}
	}
	return n
}

func (n *Network) addShared(word string) {
	var origins []spf.Origin
	for origin := range strings.SplitSeq(word, ",") {
		origins = append(origins, spf.Origin{Router: n.Router(origin[:1]), Cost: spf.Cost(number(origin[1:]))})
	}
	n.Shared = append(n.Shared, origins)
}

func (n *Network) addLink(word string) {
	metrics, group, atRisk := strings.Cut(word[2:], "#")
	there, back, asymmetric := strings.Cut(metrics, "/")
	if !asymmetric {
		back = there
	}
	if atRisk {
		for _, id := range spf.ArcsOf(len(n.Arcs) / 2) {
			n.Risks[id] = []uint32{number(group)}
		}
	}
	n.Arcs = Join(n.Arcs, n.Router(word[:1]), n.Router(word[1:2]), Metric(there), Metric(back))
}

// Join appends the two arcs of one more link.
func Join(arcs []spf.Arc, from, to spf.Router, there, back uint32) []spf.Arc {
	ids := spf.ArcsOf(len(arcs) / 2)
	return append(arcs,
		spf.Arc{From: from, To: to, ID: ids[0], Metric: there},
		spf.Arc{From: to, To: from, ID: ids[1], Metric: back})
}

// Metric reads a number, or "drained".
func Metric(word string) uint32 {
	if word == "drained" {
		return spf.Drained
	}
	return number(word)
}

func number(word string) uint32 {
	value, err := strconv.ParseUint(word, 10, 32)
	if err != nil {
		panic(err)
	}
	return uint32(value)
}

// View returns the network as it stands.
func (n *Network) View() *spf.Graph {
	absent := func(a spf.Arc) bool { return a.Metric == 0 }
	view := spf.New(slices.DeleteFunc(slices.Clone(n.Arcs), absent), slices.Clone(n.Overloaded))
	view.Risks = n.Risks
	return view.Sharing(slices.Clone(n.Shared))
}

// Router returns the one that has a name.
func (n *Network) Router(name string) spf.Router {
	r := strings.Index(n.Names, name)
	if r < 0 || len(name) != 1 {
		panic(fmt.Sprintf("%q is none of the routers %s", name, n.Names))
	}
	return spf.Router(r)
}

// Name is the inverse of Router.
func (n *Network) Name(r spf.Router) string { return n.Names[r : r+1] }

// Arc returns the first arc between two routers, such as "AB".
func (n *Network) Arc(ends string) spf.Arc {
	for _, a := range n.Arcs {
		if n.ends(a) == ends {
			return a
		}
	}
	panic(fmt.Sprintf("there is no arc %q", ends))
}

func (n *Network) ends(a spf.Arc) string { return n.Name(a.From) + n.Name(a.To) }

// List writes a segment to router B and one over the link from B to C as "[B BC]", and none as "".
func (n *Network) List(list forwarding.Segments) string {
	if list == "" {
		return ""
	}
	var words []string
	for i := range list.Depth() {
		if id, isLink := list.At(i).Arc(); isLink {
			words = append(words, n.ends(n.Arcs[id]))
		} else {
			words = append(words, n.Name(list.At(i).Router()))
		}
	}
	return "[" + strings.Join(words, " ") + "]"
}
