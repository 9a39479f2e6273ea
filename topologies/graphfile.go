package topologies

import (
	"cmp"
	"fmt"
	"strings"

	"microloop/internal/suggest"
	"microloop/internal/yamlfile"
)

// graphFile is what GraphML, GML and node-link JSON have in common: nodes with identifiers, edges
// between them, and free attributes on both.
type graphFile struct {
	name         string
	directed     bool
	nodes, edges []*yamlfile.Node
}

// attribute returns the first of the keys that has a value, whatever its case.
func attribute(n *yamlfile.Node, keys ...string) string {
	for _, key := range keys {
		for _, p := range n.Pairs {
			if text := strings.TrimSpace(p.Value.Text); text != "" && strings.EqualFold(p.Key.Text, key) {
				return text
			}
		}
	}
	return ""
}

func isTrue(text string) bool { return text == "1" || strings.EqualFold(text, "true") }

func (d *draft) readGraph(g graphFile) error {
	d.name = cmp.Or(strings.Join(strings.Fields(g.name), " "), d.name)
	ids, err := d.readNodes(g.nodes)
	if err != nil {
		return err
	}
	ignored := map[string]bool{}
	for _, n := range g.edges {
		e := edge{line: n.Line, oneWay: g.directed}
		if own := attribute(n, "directed"); own != "" {
			e.oneWay = isTrue(own)
		}
		if e.from, err = d.graphEnd(n, "source", ids, g.nodes); err != nil {
			return err
		}
		if e.to, err = d.graphEnd(n, "target", ids, g.nodes); err != nil {
			return err
		}
		if err := d.readAttributes(&e, n, ignored); err != nil {
			return err
		}
		if err := d.add(e); err != nil {
			return err
		}
	}
	return d.reportBareDelays("ms")
}

func (d *draft) graphEnd(edge *yamlfile.Node, key string, ids map[string]int, nodes []*yamlfile.Node) (int, error) {
	id := attribute(edge, key)
	if r, known := ids[id]; known {
		return r, nil
	}
	if id == "" {
		return 0, edge.Errorf("the edge has no %s", key)
	}
	known := make([]string, len(nodes))
	for i, n := range nodes {
		known[i] = attribute(n, "id")
	}
	return 0, edge.Errorf("the edge's %s %.40q is no node's id%s", key, id, suggest.Hint(id, known))
}

// readAttributes takes each role from the first attribute of an edge that has it.
func (d *draft) readAttributes(e *edge, n *yamlfile.Node, ignored map[string]bool) error {
	taken := map[role]string{}
	for _, p := range n.Pairs {
		key, text := p.Key.Text, strings.TrimSpace(p.Value.Text)
		c := parseHeading(key)
		switch first := taken[c.role]; {
		case text == "" || c.role == roleFrom || c.role == roleTo:
		case c.role == "":
			if isMisspelt(key) && !ignored[key] {
				ignored[key] = true
				d.noticef("the attribute %q on line %d is ignored%s", key, p.Key.Line, suggest.Hint(key, headings()))
			}
		case first != "" && c.role == roleMetric && d.opts.Metrics == "":
			return p.Value.Errorf("both %q and %q could be the metric; remove or rename one", first, key)
		case first == "":
			taken[c.role] = key
			if err := d.setValue(e, c, text, "ms"); err != nil {
				return p.Value.Errorf("%w", err)
			}
		}
	}
	return nil
}

// readNodes returns the router of each identifier.
func (d *draft) readNodes(nodes []*yamlfile.Node) (map[string]int, error) {
	ids, labels := map[string]int{}, make([]labelled, len(nodes))
	for i, n := range nodes {
		id := cmp.Or(attribute(n, "id"), fmt.Sprint(i))
		if first, repeated := ids[id]; repeated {
			return nil, n.Errorf("the node id %.40q is already on line %d", id, nodes[first].Line)
		}
		ids[id] = i
		labels[i] = labelled{line: n.Line, id: id, label: attribute(n, "label", "name")}
		labels[i].lat, labels[i].lon = attribute(n, "latitude", "lat"), attribute(n, "longitude", "lon", "lng")
		if pos := n.Get("pos"); pos != nil && len(pos.Items) == 2 {
			labels[i].lon, labels[i].lat = pos.Items[0].Text, pos.Items[1].Text
		}
	}
	return ids, d.addLabelled(labels)
}

// labelled is a node whose label need not be unique.
type labelled struct {
	line                int
	id, label, lat, lon string
}

// addLabelled adds a router for each node. All that share a label get their identifier after it,
// so that a name does not depend on the order of the file.
func (d *draft) addLabelled(nodes []labelled) error {
	uses := map[string]int{}
	for i, n := range nodes {
		nodes[i].label = cmp.Or(strings.Join(strings.Fields(n.label), " "), n.id)
		uses[nodes[i].label]++
	}
	var renamed []string
	for _, n := range nodes {
		name := n.label
		if uses[name] > 1 {
			for uses[name] > 0 {
				name += "_" + n.id
			}
			uses[name]++
			renamed = append(renamed, fmt.Sprintf("%q", name))
		}
		if _, err := d.router(n.line, name); err != nil {
			return err
		}
	}
	if renamed != nil {
		d.noticef("routers that share a label are renamed with their id: %s", some(renamed))
	}
	d.place(nodes)
	return nil
}

// place sets positions, unless one shows that the coordinates are those of a drawing.
func (d *draft) place(nodes []labelled) {
	positions := make([]*Position, len(nodes))
	for r, n := range nodes {
		if n.lat == "" || n.lon == "" {
			continue
		}
		var err error
		if positions[r], err = parsePosition(n.lat, n.lon); err != nil {
			d.noticef("all coordinates are dropped, because on line %d %v", n.line, err)
			return
		}
	}
	for r, p := range positions {
		if p != nil && *p != (Position{}) { // 0 0 stands for unknown
			d.routers[r].Position = p
		}
	}
}

// valuesOf returns the values of a key that may repeat.
func valuesOf(n *yamlfile.Node, key string) []*yamlfile.Node {
	var values []*yamlfile.Node
	for _, p := range n.Pairs {
		if strings.EqualFold(p.Key.Text, key) {
			values = append(values, p.Value)
		}
	}
	return values
}
