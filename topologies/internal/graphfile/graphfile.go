// Package graphfile reads the formats of graph tools: GML, GraphML, node-link JSON, DOT, SNDlib's and
// NetworkX's edge lists.
package graphfile

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unique"

	"microloop/internal/suggest"
	"microloop/topologies/internal/draft"
)

// record is a node or an edge, with its attributes in the file's order.
type record struct {
	line       int
	attributes []attribute
}

type attribute struct{ key, text string }

// mostValues bounds the attributes of a file, and so its memory.
const mostValues = 6_000_000

// get returns the first of the keys that has a value, whatever its case.
func (r record) get(keys ...string) string {
	for _, key := range keys {
		for _, a := range r.attributes {
			if a.text != "" && strings.EqualFold(a.key, key) {
				return a.text
			}
		}
	}
	return ""
}

func (r *record) set(key, text string) {
	r.attributes = append(r.attributes, attribute{key, strings.TrimSpace(text)})
}

// setNested keeps a value from a group, such as the metric in `isis: {metric: 10}`, if it may be a metric.
func (r *record) setNested(group, key, text string) {
	styles := []string{"graphics", "labelgraphics", "style", "font"}
	key = group + "." + key
	if draft.IsNumber(text) && !slices.Contains(styles, strings.ToLower(group)) && mayBeMetric.MatchString(key) {
		r.set(unique.Make(key).Value(), text)
	}
}

var mayBeMetric = regexp.MustCompile(`(?i)metric|cost|weight`)

// graph is what the formats have in common: nodes with identifiers, edges between them, and free
// attributes on both.
type graph struct {
	*draft.Draft
	name         string
	sense        draft.Sense
	nodes, edges []record
	values       int
	inference    *draft.Inference
	// drawn says that the format is for drawings, where a label is as likely a metric as a weight is.
	drawn bool
}

func (g *graph) addNode(r record) error {
	g.nodes = append(g.nodes, r)
	if len(g.nodes) > draft.MaxRouters {
		return g.Errorf(r.line, "there are more routers than the limit of %d", draft.MaxRouters)
	}
	return g.count(r.line, len(r.attributes))
}

func (g *graph) addEdge(r record) error {
	g.edges = append(g.edges, record{line: r.line, attributes: slices.Clone(r.attributes)})
	if len(g.edges) > 2*draft.MaxLinks {
		return g.Errorf(r.line, "there are more links than the limit of %d", draft.MaxLinks)
	}
	return g.count(r.line, len(r.attributes))
}

func (g *graph) count(line, values int) error {
	g.values += values
	if g.values > mostValues {
		return g.Errorf(line, "there are more attributes than the limit of %d", mostValues)
	}
	return nil
}

// senseOf reads a flag that says whether a graph is directed.
func senseOf(directed string) draft.Sense {
	switch strings.ToLower(directed) {
	case "1", "true", "directed":
		return draft.OneWay
	case "":
		return draft.Unmarked
	}
	return draft.Undirected
}

func (g *graph) read() error {
	g.Name = cmp.Or(strings.Join(strings.Fields(g.name), " "), g.Name)
	ids, err := g.readNodes()
	if err != nil {
		return err
	}
	columns, err := g.columns()
	if err != nil {
		return err
	}
	g.Edges = make([]draft.Edge, 0, len(g.edges))
	for k, r := range g.edges {
		e := draft.Edge{Line: r.line, Sense: g.sense}
		if e.From, err = g.end(r, "source", ids); err != nil {
			return err
		}
		if e.To, err = g.end(r, "target", ids); err != nil {
			return err
		}
		if err := g.readAttributes(&e, r, columns); err != nil {
			return err
		}
		if err := g.inference.Add(e); err != nil {
			return err
		}
		g.edges[k].attributes = nil
	}
	g.inference.Settle()
	return g.ReportBareDelays("ms")
}

var endKeys = map[string][]string{"source": {"source", "from"}, "target": {"target", "to"}}

func (g *graph) end(edge record, key string, ids map[string]int) (int, error) {
	id := edge.get(endKeys[key]...)
	if r, known := ids[id]; known {
		return r, nil
	}
	if id == "" {
		return 0, g.Errorf(edge.line, "the edge has no %s", key)
	}
	hint := suggest.Hint(id, slices.Sorted(maps.Keys(ids)))
	return 0, g.Errorf(edge.line, "the edge's %s %.40q is no node's id%s", key, id, hint)
}

// readNodes returns the router for each word by which an edge may name one.
func (g *graph) readNodes() (map[string]int, error) {
	ids := map[string]int{}
	names := map[string]int{}
	labels := make([]draft.Labelled, len(g.nodes))
	for i, n := range g.nodes {
		id := cmp.Or(n.get("id"), strconv.Itoa(i))
		if first, repeated := ids[id]; repeated {
			return nil, g.Errorf(n.line, "the node id %.40q is already on line %d", id, g.nodes[first].line)
		}
		ids[id] = i
		names[n.get("name", "label")] = i
		labels[i] = draft.Labelled{
			Line:  n.line,
			ID:    id,
			Label: n.get("label", "name"),
			Lat:   n.get("latitude", "lat"),
			Lon:   n.get("longitude", "lon", "lng"),
		}
	}
	delete(names, "")
	eachHasOwnName := len(ids) > 0 && len(names) == len(ids)
	if eachHasOwnName && !maps.Equal(names, ids) && g.namesAll(names) {
		if !g.namesAll(ids) {
			ids = names
		} else if g.nodes[0].get("id") == "" {
			g.Warnf("the edges are read as naming nodes by their positions, though they may mean their names; " +
				"if so, give each node its name as its id")
		}
	}
	return ids, g.AddLabelled(labels)
}

// namesAll reports whether both ends of every edge are among some words.
func (g *graph) namesAll(words map[string]int) bool {
	return !slices.ContainsFunc(g.edges, func(r record) bool {
		_, hasSource := words[r.get(endKeys["source"]...)]
		_, hasTarget := words[r.get(endKeys["target"]...)]
		return !hasSource || !hasTarget
	})
}

// nameNodes adds the nodes that only edges name, in a format that needs no list of them.
func (g *graph) nameNodes() error {
	known := map[string]bool{}
	for _, n := range g.nodes {
		known[n.get("id")] = true
	}
	for _, e := range g.edges {
		for _, id := range []string{e.get("source"), e.get("target")} {
			if known[id] {
				continue
			}
			known[id] = true
			if err := g.addNode(record{line: e.line, attributes: []attribute{{"id", id}}}); err != nil {
				return err
			}
		}
	}
	return nil
}
