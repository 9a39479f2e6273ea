package vendors

import (
	"fmt"

	"microloop/harness/internal/advice/plan"
	"microloop/harness/internal/frr"
)

// A private configuration keeps other users' edits out of the commit.
var junos = System{
	Comment:  "#",
	Commits:  true,
	opening:  []string{"configure private"},
	closing:  []string{"commit and-quit"},
	metric:   junosMetric,
	overload: junosOverload,
}

func junosMetric(c *change) []string {
	if c.Protocol.OSPF {
		return []string{fmt.Sprintf("set protocols ospf area %s interface %s metric %d", c.area(), c.port(), c.Metric)}
	}
	level := frr.Level(c.Topology)
	if level == "" {
		level = c.guess("2", "the IS-IS level is taken to be 2; give another with --area")
	}
	statement := "metric"
	if c.isIPv6() {
		statement = "ipv6-unicast-metric"
	}
	return []string{fmt.Sprintf("set protocols isis interface %s level %s %s %d", c.port(), level, statement, c.Metric)}
}

func junosOverload(c *change) []string {
	verb := "set"
	if c.Action == plan.ClearOverload {
		verb = "delete"
	}
	protocol := "isis"
	if c.Protocol.OSPF {
		protocol = "ospf"
	}
	return []string{verb + " protocols " + protocol + " overload"}
}
