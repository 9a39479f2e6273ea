package native

import (
	"microloop/internal/yamlfile"
	"microloop/topologies/internal/draft"
)

func readLAN(d *draft.Draft, n *yamlfile.Node) error {
	fields, err := n.Fields("a LAN", "name", "members", "delay", "srlg", "subnet", "also_in", "warnings")
	if err != nil {
		return err
	}
	lan := draft.LAN{Line: n.Line}
	if lan.Name, err = readName(fields["name"], "name"); err != nil {
		return err
	}
	if lan.SRLG, err = readTexts(fields["srlg"], "srlg", "a shared-risk group"); err != nil {
		return err
	}
	if lan.Bearings, err = readBearings(fields); err != nil {
		return err
	}
	if delay := fields["delay"]; delay != nil {
		if lan.Delay, err = draft.ParseDelay(delay.Text, ""); err != nil {
			return delay.Errorf("%w", err)
		}
	}
	members := fields["members"]
	if members == nil || members.Kind != yamlfile.Map {
		return n.Errorf("a LAN needs each member's metric, as in `members: {A: 10, B: 10, C: 20}`")
	}
	for _, pair := range members.Pairs {
		member, err := readMember(d, pair)
		if err != nil {
			return err
		}
		lan.Members = append(lan.Members, member)
	}
	return d.AddLAN(lan)
}

// readMember reads `A: 10`, or `A: {metric: 10, interface: eth1, address: 192.0.2.1}`.
func readMember(d *draft.Draft, pair yamlfile.Pair) (m draft.Member, err error) {
	if m.Router, err = d.Router(pair.Key.Line, pair.Key.Text); err != nil {
		return m, err
	}
	metric := pair.Value
	if pair.Value.Kind == yamlfile.Map {
		fields, err := pair.Value.Fields("a member", "metric", "interface", "address")
		if err != nil {
			return m, err
		}
		if m.Interface, err = readName(fields["interface"], "interface"); err != nil {
			return m, err
		}
		if m.Address, err = readName(fields["address"], "address"); err != nil {
			return m, err
		}
		metric = fields["metric"]
	}
	if metric == nil || metric.Kind != yamlfile.Scalar {
		return m, pair.Key.Errorf("the member %q needs a metric", pair.Key.Text)
	}
	if m.Metric, err = d.Metric(metric.Text); err != nil {
		return m, metric.Errorf("%w", err)
	}
	if m.Metric == nil {
		return m, pair.Key.Errorf("the member %q needs a metric", pair.Key.Text)
	}
	return m, nil
}
