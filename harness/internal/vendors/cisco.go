package vendors

import "fmt"

var iosXE = System{
	Comment:  "!",
	opening:  []string{"configure terminal"},
	closing:  []string{"end"},
	metric:   xeMetric,
	overload: xeOverload,
}

// untagged is how IOS XE shows the tag of an instance that has none.
const untagged = "null"

func xeMetric(c *change) []string {
	section := "interface " + c.port()
	switch {
	case c.Protocol.OSPF:
		return []string{section, fmt.Sprintf("ip ospf cost %d", c.Metric)}
	case c.isIPv6():
		return []string{section, fmt.Sprintf("isis ipv6 metric %d%s", c.Metric, c.level("level-"))}
	}
	return []string{section, fmt.Sprintf("isis metric %d%s", c.Metric, c.level("level-"))}
}

func xeOverload(c *change) []string {
	if c.Protocol.OSPF {
		return ospfOverload(c)
	}
	lines := []string{"router isis"}
	if tag := c.tag(); tag != untagged {
		lines[0] += " " + tag
	}
	if c.isIPv6() {
		lines = append(lines, "address-family ipv6")
	}
	return append(lines, c.negated("set-overload-bit"))
}

func ospfOverload(c *change) []string {
	return []string{"router ospf " + c.process(), c.negated("max-metric router-lsa")}
}

var iosXR = System{
	Comment:  "!",
	Commits:  true,
	opening:  []string{"configure terminal"},
	closing:  []string{"commit", "end"},
	metric:   xrMetric,
	overload: xrOverload,
}

// xrMetric returns to the top of the configuration, where the step's next change begins.
func xrMetric(c *change) []string {
	if c.Protocol.OSPF {
		return []string{
			"router ospf " + c.process(),
			"area " + c.area(),
			"interface " + c.port(),
			fmt.Sprintf("cost %d", c.Metric),
			"exit", "exit", "exit",
		}
	}
	family := "ipv4"
	if c.isIPv6() {
		family = "ipv6"
	}
	return []string{
		"router isis " + c.tag(),
		"interface " + c.port(),
		"address-family " + family + " unicast",
		fmt.Sprintf("metric %d%s", c.Metric, c.level("level ")),
		"exit", "exit", "exit",
	}
}

func xrOverload(c *change) []string {
	if c.Protocol.OSPF {
		return ospfOverload(c)
	}
	return []string{"router isis " + c.tag(), c.negated("set-overload-bit")}
}
