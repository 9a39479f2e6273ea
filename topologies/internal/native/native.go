// Package native reads Microloop's own form of a topology.
package native

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"microloop/internal/suggest"
	"microloop/internal/yamlfile"
	"microloop/topologies/internal/draft"
)

const maxPrefixes = 10_000_000

// Read reads a document of YAML or JSON.
func Read(d *draft.Draft, root *yamlfile.Node) error {
	fields, err := root.Fields("a topology", "name", "protocol", "area", "family", "max_metric", "all_prefixes",
		"warnings", "routers", "links", "lans", "destinations")
	if err != nil {
		return err
	}
	if name := fields["name"]; name != nil && name.Kind != yamlfile.Null {
		if d.Name, err = name.Scalar("name"); err != nil {
			return err
		}
		if err := draft.CheckName(d.Name); err != nil {
			return name.Errorf("%w", err)
		}
	}
	if err := readSource(d, fields); err != nil {
		return err
	}
	if routers := fields["routers"]; routers != nil {
		if err := readRouters(d, routers); err != nil {
			return err
		}
	}
	listed := len(d.Routers)
	if fields["links"] == nil && fields["lans"] == nil {
		return root.Errorf("the topology has no links")
	}
	if err := readEach(d, fields["links"], "links", readLink); err != nil {
		return err
	}
	if err := readEach(d, fields["lans"], "lans", readLAN); err != nil {
		return err
	}
	listsAll := listed > 0 && fields["routers"].Kind == yamlfile.List
	if err := checkSpelling(d, listed, listsAll); err != nil {
		return err
	}
	return readEach(d, fields["destinations"], "destinations", readDestination)
}

// readEach reads the entries of a list, which may be absent.
func readEach(d *draft.Draft, list *yamlfile.Node, key string, read func(*draft.Draft, *yamlfile.Node) error) error {
	if list == nil {
		return nil
	}
	return list.Each(key, func(entry *yamlfile.Node) error { return read(d, entry) })
}

func readRouters(d *draft.Draft, routers *yamlfile.Node) error {
	if routers.Kind == yamlfile.Scalar {
		return routers.Expect(yamlfile.Map, "routers")
	}
	if routers.Kind == yamlfile.List {
		return routers.Each("routers", func(item *yamlfile.Node) error {
			name, err := item.Scalar("an entry in a list of routers")
			if err != nil {
				return err
			}
			listed := len(d.Routers)
			r, err := d.Router(item.Line, name)
			if err == nil && r < listed {
				return item.Errorf("the router %q is listed twice", name)
			}
			return err
		})
	}
	for _, p := range routers.Pairs {
		r, err := d.Router(p.Key.Line, p.Key.Text)
		if err != nil {
			return err
		}
		if err := readRouter(p.Value, &d.Routers[r]); err != nil {
			return err
		}
	}
	return nil
}

func readRouter(n *yamlfile.Node, r *draft.Router) error {
	fields, err := n.Fields("a router", "lat", "lon", "prefixes", "isis_tag", "overloaded", "border", "withdraws")
	if err != nil {
		return err
	}
	if r.Overloaded, err = readFlag(fields["overloaded"], "overloaded"); err != nil {
		return err
	}
	if r.Border, err = readFlag(fields["border"], "border"); err != nil {
		return err
	}
	if r.Withdraws, err = readName(fields["withdraws"], "withdraws"); err != nil {
		return err
	}
	lat := fields["lat"]
	lon := fields["lon"]
	switch {
	case lat != nil && lon != nil:
		if r.Position, err = draft.ParsePosition(lat.Text, lon.Text); err != nil {
			return lat.Errorf("%w", err)
		}
	case lat != nil || lon != nil:
		return n.Errorf("the router %q needs both lat and lon, or neither", r.Name)
	}
	if tag := fields["isis_tag"]; tag != nil {
		if r.ISISTag, err = tag.Scalar("isis_tag"); err != nil {
			return err
		}
		if err := draft.CheckName(r.ISISTag); err != nil {
			return tag.Errorf("%w", err)
		}
	}
	if count := fields["prefixes"]; count != nil {
		r.Prefixes, err = strconv.Atoi(strings.TrimSuffix(count.Text, ".0"))
		if err != nil || r.Prefixes < 1 || r.Prefixes > maxPrefixes {
			return count.Errorf("prefixes %.40q is not a whole number from 1 to %d", count.Text, maxPrefixes)
		}
	}
	return nil
}

func readLink(d *draft.Draft, n *yamlfile.Node) error {
	fields, err := n.Fields("a link", "from", "to", "metric", "reverse_metric", "delay", "name", "srlg", "capacity",
		"from_interface", "to_interface", "from_address", "to_address", "subnet", "also_in", "warnings")
	if err != nil {
		return err
	}
	if fields["from"] == nil || fields["to"] == nil {
		return n.Errorf("a link needs both from and to")
	}
	if fields["metric"] == nil && fields["reverse_metric"] != nil {
		return n.Errorf("a link with a reverse_metric needs a metric too")
	}
	e := draft.Edge{Line: n.Line}
	if e.From, err = linkEnd(d, fields["from"], "from"); err != nil {
		return err
	}
	if e.To, err = linkEnd(d, fields["to"], "to"); err != nil {
		return err
	}
	if e.From == e.To {
		return n.Errorf("the link joins %q to itself", d.Routers[e.From].Name)
	}
	if e.Bearings, err = readBearings(fields); err != nil {
		return err
	}
	if e.SRLG, err = readTexts(fields["srlg"], "srlg", "a shared-risk group"); err != nil {
		return err
	}
	for _, p := range n.Pairs {
		if err := readField(d, &e, p.Key.Text, p.Value); err != nil {
			return err
		}
	}
	return d.Add(e)
}

func linkEnd(d *draft.Draft, n *yamlfile.Node, key string) (int, error) {
	name, err := n.Scalar(key)
	if err != nil {
		return 0, err
	}
	return d.Router(n.Line, name)
}

func readField(d *draft.Draft, e *draft.Edge, key string, n *yamlfile.Node) error {
	if isList := key == "srlg" || key == "also_in" || key == "warnings"; isList {
		return nil
	}
	text, err := n.Scalar(key)
	if err != nil {
		return err
	}
	switch key {
	case "metric":
		e.Metric, err = d.Metric(text)
	case "reverse_metric":
		e.Reverse, err = d.Metric(text)
	case "delay":
		e.Delay, err = draft.ParseDelay(text, "")
	case "capacity":
		err = d.SetValue(e, draft.Column{Role: draft.RoleCapacity}, text, "")
	case "name":
		e.Name = text
	case "from_interface":
		e.End(0).Interface = text
	case "to_interface":
		e.End(1).Interface = text
	case "from_address":
		e.End(0).Address = text
	case "to_address":
		e.End(1).Address = text
	}
	if err != nil {
		return n.Errorf("%w", err)
	}
	return nil
}

// checkSpelling refuses a link to a router that looks misspelt. The first routers are listed, and
// unless that list is complete it may rightly leave out those with nothing to state.
func checkSpelling(d *draft.Draft, listed int, complete bool) error {
	degrees := make([]int, len(d.Routers))
	for _, e := range d.Edges {
		degrees[e.From]++
		degrees[e.To]++
	}
	for _, lan := range d.LANs() {
		for _, m := range lan.Members {
			degrees[m.Router]++
		}
	}
	names := make([]string, listed)
	folded := map[string]bool{}
	for r := range names {
		names[r] = d.Routers[r].Name
		folded[strings.ToLower(names[r])] = true
	}
	// A listed router with no link is probably the one that a link misspells.
	complete = complete || slices.Contains(degrees[:listed], 0)
	check := func(line, r int) error {
		name := d.Routers[r].Name
		stray := degrees[r] == 1 && 2*listed > len(d.Routers)
		differsInCase := folded[strings.ToLower(name)]
		if r >= listed && (complete || stray || differsInCase) {
			return d.Errorf(line, "the router %q is not under routers (add it there if it is right)%s",
				name, suggest.Hint(name, names))
		}
		return nil
	}
	for _, e := range d.Edges {
		if err := cmp.Or(check(e.Line, e.From), check(e.Line, e.To)); err != nil {
			return err
		}
	}
	for _, lan := range d.LANs() {
		for _, m := range lan.Members {
			if err := check(lan.Line, m.Router); err != nil {
				return err
			}
		}
	}
	return nil
}
