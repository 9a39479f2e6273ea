package native

import (
	"strconv"
	"strings"

	"microloop/internal/spf"
	"microloop/internal/suggest"
	"microloop/internal/yamlfile"
	"microloop/topologies/internal/draft"
)

const maxWarnings = 100

// readSource reads what a topology says of the real network that it stands for.
func readSource(d *draft.Draft, fields map[string]*yamlfile.Node) (err error) {
	if d.Protocol, err = readChoice(fields["protocol"], "protocol", "isis", "ospf"); err != nil {
		return err
	}
	if d.Family, err = readChoice(fields["family"], "family", "ipv4", "ipv6"); err != nil {
		return err
	}
	if d.Family == "ipv4" {
		d.Family = ""
	}
	if d.Area, err = readName(fields["area"], "area"); err != nil {
		return err
	}
	if d.Protocol == "ospf" && strings.HasPrefix(d.Area, "level-") {
		return fields["area"].Errorf("%q is a level of IS-IS, and the protocol is ospf", d.Area)
	}
	if d.AllPrefixes, err = readFlag(fields["all_prefixes"], "all_prefixes"); err != nil {
		return err
	}
	if n := fields["max_metric"]; n != nil {
		if d.MaxMetric, err = readWhole(n, "max_metric", 1, spf.Drained); err != nil {
			return err
		}
	}
	warnings, err := readWarnings(fields["warnings"])
	for _, warning := range warnings {
		d.Warn(warning)
	}
	return err
}

func readBearings(fields map[string]*yamlfile.Node) (b draft.Bearings, err error) {
	if b.Subnet, err = readName(fields["subnet"], "subnet"); err != nil {
		return b, err
	}
	if b.AlsoIn, err = readTexts(fields["also_in"], "also_in", "an entry of also_in"); err != nil {
		return b, err
	}
	for _, other := range b.AlsoIn {
		if err := suggest.OneOf("also_in", other, "level-1", "level-2", "ipv4", "ipv6"); err != nil {
			return b, fields["also_in"].Errorf("%w", err)
		}
	}
	b.Warnings, err = readWarnings(fields["warnings"])
	return b, err
}

func readWarnings(n *yamlfile.Node) (warnings []string, err error) {
	if n == nil {
		return nil, nil
	}
	err = n.Each("warnings", func(entry *yamlfile.Node) error {
		if len(warnings) == maxWarnings {
			return entry.Errorf("there are more warnings than the limit of %d", maxWarnings)
		}
		warnings = draft.AppendWarning(warnings, entry.Text)
		return entry.Expect(yamlfile.Scalar, "a warning")
	})
	return warnings, err
}

// The readers below take nil for a key that is absent.

func readTexts(n *yamlfile.Node, key, entryName string) (texts []string, err error) {
	if n == nil {
		return nil, nil
	}
	err = n.Each(key, func(entry *yamlfile.Node) error {
		texts = append(texts, entry.Text)
		return entry.Expect(yamlfile.Scalar, entryName)
	})
	return texts, err
}

func readName(n *yamlfile.Node, key string) (string, error) {
	if n == nil {
		return "", nil
	}
	if err := draft.CheckName(n.Text); err != nil {
		return "", n.Errorf("%w", err)
	}
	return n.Scalar(key)
}

func readChoice(n *yamlfile.Node, key string, choices ...string) (string, error) {
	if n == nil {
		return "", nil
	}
	if err := suggest.OneOf(key, n.Text, choices...); err != nil {
		return "", n.Errorf("%w", err)
	}
	return n.Text, nil
}

func readFlag(n *yamlfile.Node, key string) (bool, error) {
	if n == nil {
		return false, nil
	}
	word := strings.ToLower(n.Text)
	if err := suggest.OneOf(key, word, "true", "false"); err != nil {
		return false, n.Errorf("%w", err)
	}
	return word == "true", nil
}

func readWhole(n *yamlfile.Node, what string, least, most uint32) (uint32, error) {
	value, err := strconv.ParseUint(strings.TrimSuffix(n.Text, ".0"), 10, 32)
	if err != nil || uint32(value) < least || uint32(value) > most {
		return 0, n.Errorf("%s %.40q is not a whole number from %d to %d", what, n.Text, least, most)
	}
	return uint32(value), nil
}
