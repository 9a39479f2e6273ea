package topologies

import (
	"slices"
	"strconv"
	"strings"

	"microloop/internal/suggest"
	"microloop/internal/yamlfile"
)

const maxPrefixes = 10_000_000

// readNative reads our own form, from YAML or JSON.
func (d *draft) readNative(root *yamlfile.Node) error {
	fields, err := root.Fields("a topology", "name", "routers", "links")
	if err != nil {
		return err
	}
	if name := fields["name"]; name != nil && name.Kind != yamlfile.Null {
		if d.name, err = name.Scalar("name"); err != nil {
			return err
		}
		if err := checkName(d.name); err != nil {
			return name.Errorf("%w", err)
		}
	}
	if routers := fields["routers"]; routers != nil {
		if err := d.readRouters(routers); err != nil {
			return err
		}
	}
	listed := len(d.routers)
	if fields["links"] == nil {
		return root.Errorf("the topology has no links")
	}
	links, err := fields["links"].List("links")
	if err != nil {
		return err
	}
	for _, link := range links {
		if err := d.readLink(link); err != nil {
			return err
		}
	}
	return d.checkSpelling(listed, listed > 0 && fields["routers"].Kind == yamlfile.List)
}

func (d *draft) readRouters(routers *yamlfile.Node) error {
	if routers.Kind == yamlfile.Scalar {
		return routers.Expect(yamlfile.Map, "routers")
	}
	for _, item := range routers.Items {
		name, err := item.Scalar("an entry in a list of routers")
		if err != nil {
			return err
		}
		if _, repeated := d.index[name]; repeated {
			return item.Errorf("the router %q is listed twice", name)
		}
		if _, err := d.router(item.Line, name); err != nil {
			return err
		}
	}
	for _, p := range routers.Pairs {
		r, err := d.router(p.Key.Line, p.Key.Text)
		if err != nil {
			return err
		}
		if err := readRouter(p.Value, &d.routers[r]); err != nil {
			return err
		}
	}
	return nil
}

func readRouter(n *yamlfile.Node, r *Router) error {
	fields, err := n.Fields("a router", "lat", "lon", "prefixes")
	if err != nil {
		return err
	}
	switch lat, lon := fields["lat"], fields["lon"]; {
	case lat != nil && lon != nil:
		if r.Position, err = parsePosition(lat.Text, lon.Text); err != nil {
			return lat.Errorf("%w", err)
		}
	case lat != nil || lon != nil:
		return n.Errorf("the router %q needs both lat and lon, or neither", r.Name)
	}
	if count := fields["prefixes"]; count != nil {
		if r.Prefixes, err = strconv.Atoi(strings.TrimSuffix(count.Text, ".0")); err != nil || r.Prefixes < 1 || r.Prefixes > maxPrefixes {
			return count.Errorf("prefixes %.40q is not a whole number from 1 to %d", count.Text, maxPrefixes)
		}
	}
	return nil
}

func (d *draft) readLink(n *yamlfile.Node) error {
	fields, err := n.Fields("a link", "from", "to", "metric", "reverse_metric", "delay", "name", "srlg")
	if err != nil {
		return err
	}
	if fields["from"] == nil || fields["to"] == nil {
		return n.Errorf("a link needs both from and to")
	}
	if fields["metric"] == nil && fields["reverse_metric"] != nil {
		return n.Errorf("a link with a reverse_metric needs a metric too")
	}
	e := edge{line: n.Line}
	if e.from, err = d.linkEnd(fields["from"], "from"); err != nil {
		return err
	}
	if e.to, err = d.linkEnd(fields["to"], "to"); err != nil {
		return err
	}
	if e.from == e.to {
		return n.Errorf("the link joins %q to itself", d.routers[e.from].Name)
	}
	for _, p := range n.Pairs {
		if err := e.readField(p.Key.Text, p.Value); err != nil {
			return err
		}
	}
	return d.add(e)
}

func (d *draft) linkEnd(n *yamlfile.Node, key string) (int, error) {
	name, err := n.Scalar(key)
	if err != nil {
		return 0, err
	}
	return d.router(n.Line, name)
}

func (e *edge) readField(key string, n *yamlfile.Node) error {
	if key == "srlg" {
		return e.readGroups(n)
	}
	text, err := n.Scalar(key)
	if err != nil {
		return err
	}
	switch key {
	case "metric":
		e.metric, err = parseMetric(text)
	case "reverse_metric":
		e.reverse, err = parseMetric(text)
	case "delay":
		e.delay, err = parseDelay(text, "")
	case "name":
		e.name = text
	}
	if err != nil {
		return n.Errorf("%w", err)
	}
	return nil
}

func (e *edge) readGroups(n *yamlfile.Node) error {
	groups, err := n.List("srlg")
	for _, group := range groups {
		if err := group.Expect(yamlfile.Scalar, "a shared-risk group"); err != nil {
			return err
		}
		e.srlg = append(e.srlg, group.Text)
	}
	return err
}

// checkSpelling refuses a link to a router that looks misspelt. The first routers are listed, and
// unless that list is complete it may rightly leave out those with nothing to state.
func (d *draft) checkSpelling(listed int, complete bool) error {
	degrees := make([]int, len(d.routers))
	for _, e := range d.edges {
		degrees[e.from]++
		degrees[e.to]++
	}
	names, folded := make([]string, listed), map[string]bool{}
	for r := range names {
		names[r] = d.routers[r].Name
		folded[strings.ToLower(names[r])] = true
	}
	complete = complete || slices.Contains(degrees[:listed], 0)
	for _, e := range d.edges {
		for _, r := range []int{e.from, e.to} {
			name := d.routers[r].Name
			stray := degrees[r] == 1 && 2*listed > len(d.routers)
			if r >= listed && (complete || stray || folded[strings.ToLower(name)]) {
				return d.errorf(e.line, "the router %q is not under routers (add it there if it is right)%s",
					name, suggest.Hint(name, names))
			}
		}
	}
	return nil
}
