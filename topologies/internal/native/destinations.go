package native

import (
	"microloop/internal/yamlfile"
	"microloop/topologies/internal/draft"
)

func readDestination(d *draft.Draft, n *yamlfile.Node) error {
	fields, err := n.Fields("a destination", "name", "at", "also")
	if err != nil {
		return err
	}
	dest := draft.Destination{Line: n.Line}
	if dest.Name, err = readName(fields["name"], "name"); err != nil {
		return err
	}
	if dest.Also, err = readTexts(fields["also"], "also", "an entry of also"); err != nil {
		return err
	}
	origins := fields["at"]
	if origins == nil || origins.Kind != yamlfile.Map {
		return n.Errorf("a destination needs each origin's cost, as in `at: {A: 0, B: 0}`")
	}
	for _, pair := range origins.Pairs {
		var origin draft.Origin
		if origin.Router, err = d.KnownRouter(pair.Key.Line, pair.Key.Text); err != nil {
			return err
		}
		if origin.Cost, err = readWhole(pair.Value, "the cost", 0, draft.MaxCost); err != nil {
			return err
		}
		dest.Origins = append(dest.Origins, origin)
	}
	d.Destinations = append(d.Destinations, dest)
	return nil
}
