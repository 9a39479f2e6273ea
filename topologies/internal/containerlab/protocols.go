package containerlab

import "microloop/topologies/internal/lsdb"

func (c *config) readISIS(cmd *command) {
	switch {
	case cmd.is("net", 1):
		// The system ID and the selector follow the area.
		net := cmd.words[0]
		areaLength := max(0, len(net)-len(".0000.0000.0000.00"))
		c.isis.areas = append(c.isis.areas, net[:areaLength])
	case cmd.is("is-type", 1):
		c.isis.lacks = cmd.lacks()
	case cmd.is("set-overload-bit", 0):
		// With more words it holds only for a time after the start.
		if len(cmd.words) == 0 {
			c.isis.overloaded = true
		}
	case cmd.is("metric-style narrow", 0), cmd.is("metric-style transition", 0):
		c.isis.narrow = true
	case cmd.is("advertise-high-metrics", 0):
		c.isis.highMetrics = true
	case cmd.is("no attached-bit send", 0):
		c.isis.hidesAttached = true
	case cmd.is("topology ipv6-unicast", 0):
		c.isis.hasIPv6Topology = true
		c.isis.overloadedIPv6 = cmd.has("overload")
	case cmd.is("redistribute", 2):
		c.redistributeIntoISIS(cmd, cmd.words[1])
	case cmd.is("default-information originate", 0):
		c.redistributeIntoISIS(cmd, fromDefault)
	}
}

func (c *config) readOSPF(cmd *command) {
	setPassive := func(passive bool) {
		p := c.ports[cmd.words[0]]
		p.ospfPassive = &passive
		c.ports[cmd.words[0]] = p
	}
	switch {
	case cmd.is("network", 3):
		c.ospf.networks[cmd.prefix().Masked()] = cmd.words[2]
	case cmd.is("passive-interface default", 0):
		c.ospf.passive = true
	case cmd.is("passive-interface", 1):
		setPassive(true)
	case cmd.is("no passive-interface", 1):
		setPassive(false)
	case cmd.is("auto-cost reference-bandwidth", 1):
		c.ospf.reference = cmd.number()
	case cmd.is("max-metric router-lsa administrative", 0):
		c.ospf.stub = true
	case cmd.is("redistribute", 1):
		c.redistributeIntoOSPF(cmd, cmd.words[0])
	case cmd.is("default-information originate", 0):
		c.redistributeIntoOSPF(cmd, fromDefault)
	case cmd.is("default-metric", 0), cmd.is("distribute-list", 0), cmd.is("summary-address", 0):
		c.ospf.altersExternals = true
	case cmd.is("area", 2):
		c.readArea(lsdb.Area(cmd.words[0]), cmd)
	}
}

func (c *config) readArea(area string, cmd *command) {
	switch setting := cmd.words[1]; setting {
	case "stub", "nssa":
		c.ospf.stubs[area] = max(c.ospf.stubs[area], withoutExternals)
		if cmd.has("no-summary") {
			c.ospf.stubs[area] = withoutSummaries
		}
		c.ospf.isNSSA[area] = setting == "nssa"
		c.ospf.filters = c.ospf.filters || setting == "nssa"
	case "authentication":
	default:
		c.ospf.filters = true
	}
}
