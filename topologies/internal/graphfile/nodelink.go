package graphfile

import (
	"cmp"
	"io"
	"slices"
	"unique"

	"microloop/internal/yamlfile"
	"microloop/topologies/internal/draft"
)

func nodeLinkEdges(root *yamlfile.Node) *yamlfile.Node {
	return cmp.Or(root.Get("edges"), root.Get("links"))
}

// IsNodeLink tells NetworkX's and D3's form from ours with `nodes` typed for `routers`.
func IsNodeLink(root *yamlfile.Node) bool {
	edges := nodeLinkEdges(root)
	if root.Get("nodes") == nil || edges == nil {
		return false
	}
	isOurs := false
	// The error stops the visits after the first edge.
	_ = edges.Each("edges", func(first *yamlfile.Node) error {
		isOurs = first.Get("from") != nil && root.Get("edges") == nil
		return io.EOF
	})
	return !isOurs
}

// ReadNodeLink reads a document for which IsNodeLink holds.
func ReadNodeLink(d *draft.Draft, root *yamlfile.Node) error {
	nodes := root.Get("nodes")
	edges := nodeLinkEdges(root)
	if err := cmp.Or(nodes.Expect(yamlfile.List, "nodes"), edges.Expect(yamlfile.List, "edges")); err != nil {
		return err
	}
	g := graph{Draft: d, sense: senseOf(recordOf(root).get("directed"))}
	if about := root.Get("graph"); about != nil {
		g.name = recordOf(about).get("name", "label")
	}
	addNode := func(n *yamlfile.Node) error { return cmp.Or(n.Expect(yamlfile.Map, "a node"), g.addNode(nodeOf(n))) }
	if err := nodes.Each("nodes", addNode); err != nil {
		return err
	}
	if err := edges.Each("edges", func(n *yamlfile.Node) error { return g.addEdge(recordOf(n)) }); err != nil {
		return err
	}
	return g.read()
}

// nodeOf lets a node's pos win over its other coordinates.
func nodeOf(n *yamlfile.Node) record {
	r := recordOf(n)
	if pos := n.Get("pos"); pos != nil && len(pos.Items) == 2 {
		place := []attribute{{"longitude", pos.Items[0].Text}, {"latitude", pos.Items[1].Text}}
		r.attributes = slices.Concat(place, r.attributes)
	}
	return r
}

// dataGroups are the keys under which some programs put all attributes.
var dataGroups = []string{"data", "attributes", "properties"}

// recordOf also takes in the attributes that some programs put one level down.
func recordOf(n *yamlfile.Node) record {
	r := record{line: n.Line}
	for _, p := range n.Pairs {
		r.set(unique.Make(p.Key.Text).Value(), p.Value.Text)
		for _, inner := range p.Value.Pairs {
			if slices.Contains(dataGroups, p.Key.Text) && !rivalsOwnMetric(n, inner.Key.Text) {
				r.set(inner.Key.Text, inner.Value.Text)
			} else {
				r.setNested(p.Key.Text, inner.Key.Text, inner.Value.Text)
			}
		}
	}
	return r
}

// rivalsOwnMetric reports whether a key from one level down gives the metric, as an edge's own attribute does.
func rivalsOwnMetric(edge *yamlfile.Node, key string) bool {
	isOwnMetric := func(p yamlfile.Pair) bool {
		return draft.UsualRole(p.Key.Text) == draft.RoleMetric && draft.IsNumber(p.Value.Text)
	}
	return draft.UsualRole(key) == draft.RoleMetric && slices.ContainsFunc(edge.Pairs, isOwnMetric)
}
