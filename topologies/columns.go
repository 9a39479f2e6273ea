package topologies

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// role is what a table's column, or an attribute of a graph file's edge, says about a link.
type role string

const (
	roleFrom     role = "from"
	roleTo       role = "to"
	roleMetric   role = "metric"
	roleReverse  role = "reverse_metric"
	roleDelay    role = "delay"
	roleDistance role = "distance"
	roleCapacity role = "capacity"
	roleName     role = "name"
	roleSRLG     role = "srlg"
)

var roles = map[string]role{
	"from": roleFrom, "source": roleFrom, "src": roleFrom, "node1": roleFrom, "node_a": roleFrom, "router_a": roleFrom,
	"to": roleTo, "target": roleTo, "dst": roleTo, "dest": roleTo, "destination": roleTo,
	"node2": roleTo, "node_b": roleTo, "router_b": roleTo,
	"metric": roleMetric, "weight": roleMetric, "cost": roleMetric, "igp_metric": roleMetric,
	"reverse_metric": roleReverse, "reverse_weight": roleReverse, "reverse_cost": roleReverse,
	"delay": roleDelay, "latency": roleDelay,
	"distance": roleDistance, "dist": roleDistance, "length": roleDistance, "km": roleDistance,
	"capacity": roleCapacity, "bandwidth": roleCapacity, "bw": roleCapacity, "linkspeedraw": roleCapacity,
	"name": roleName, "srlg": roleSRLG,
}

var (
	units = map[role][]string{
		roleDelay: {"s", "ms", "us", "µs", "μs", "ns"}, roleDistance: {"km"}, roleCapacity: {"bps", "kbps", "mbps", "gbps"},
	}
	headingWord = regexp.MustCompile(`[\pL\d]+`)
)

// column is a heading understood. Its role is empty if the heading means nothing to us.
type column struct {
	role role
	unit string
}

// parseHeading reads "Reverse Metric", "delay_ms" and "Delay (ms)" alike.
func parseHeading(heading string) column {
	words := headingWord.FindAllString(strings.ToLower(heading), -1)
	if last := len(words) - 1; last > 0 {
		if r := roles[strings.Join(words[:last], "_")]; slices.Contains(units[r], words[last]) {
			return column{r, words[last]}
		}
	}
	return column{role: roles[strings.Join(words, "_")]}
}

func headings() []string { return slices.Sorted(maps.Keys(roles)) }

func isHeading(cell string) bool { return parseHeading(cell).role != "" }

func isHeader(r row) bool {
	has := func(wanted role) bool {
		return slices.ContainsFunc(r.cells, func(cell string) bool { return parseHeading(cell).role == wanted })
	}
	return !slices.ContainsFunc(r.cells, looksNumeric) && has(roleFrom) && has(roleTo)
}

// setValue gives an edge one value, other than its ends. DelayUnit is the format's usual one.
func (d *draft) setValue(e *edge, c column, text, delayUnit string) (err error) {
	switch c.role {
	case roleMetric:
		e.metric, err = parseMetric(text)
	case roleReverse:
		e.reverse, err = parseMetric(text)
		e.oneWay = false
	case roleDelay:
		if !decimal.MatchString(text) {
			d.fullDelay = cmp.Or(d.fullDelay, e.line)
		} else if c.unit == "" && text != "0" {
			d.bareDelay = cmp.Or(d.bareDelay, e.line)
		}
		e.delay, err = parseDelay(text, cmp.Or(c.unit, d.opts.DelayUnit, delayUnit))
	case roleDistance:
		e.km = new(float64)
		*e.km, err = parseNumber("the distance in km", text, 0, float64(maxDelay/delayPerKM))
	case roleCapacity:
		if decimal.MatchString(text) {
			text += c.unit
		}
		e.capacity, err = parseCapacity(text)
	case roleName:
		e.name = text
	case roleSRLG:
		e.srlg = strings.FieldsFunc(text, func(c rune) bool { return strings.ContainsRune(" ,;|", c) })
	}
	return err
}

// reportBareDelays accepts a file that states no unit at all, as published data often does.
func (d *draft) reportBareDelays(assumed string) error {
	switch {
	case d.bareDelay == 0 || d.opts.DelayUnit != "" || d.opts.Delays != "":
	case d.fullDelay > 0:
		return d.errorf(d.bareDelay, "the delay has no unit, though the one on line %d has; add it, as in 2ms", d.fullDelay)
	default:
		d.noticef("the delays state no unit; read as %s (--delay-unit sets another)", assumed)
	}
	return nil
}
