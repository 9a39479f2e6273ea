package containerlab

import (
	"cmp"
	"math"
	"net/netip"

	"microloop/internal/spf"
	"microloop/topologies/internal/lsdb"
)

func levelIndex(scope lsdb.Scope) int {
	if scope == level(1) {
		return 0
	}
	return 1
}

// entries returns what an interface would advertise in each level or area in which it forms adjacencies.
func (e endpoint) entries() map[lsdb.Scope]lsdb.Entry {
	entries := map[lsdb.Scope]lsdb.Entry{}
	if e.config == nil || e.config.ports[e.port].isDown {
		return entries
	}
	c := e.config
	p := c.ports[e.port]
	own := lsdb.Entry{Interface: e.port, LinkKey: lsdb.LinkKey{Local: p.address()}}
	for i := range 2 {
		if c.runsISIS(cmp.Or(p.tag, p.tag6), p, i) && !p.isisPassive {
			entry := own
			entry.Metric = c.metric(p, i)
			entry.Narrow = c.isis.narrow
			entries[level(i+1)] = entry
		}
	}
	if area := c.areaOf(p, p.address()); area != "" && !c.isOSPFPassive(p) {
		own.Metric = c.cost(p)
		if c.ospf.stub {
			own.Metric = math.MaxUint16
		}
		entries[areaScope(area)] = own
	}
	return entries
}

// topologies returns those of IS-IS that an interface is in. A bridge's port is in all.
func (e endpoint) topologies() map[lsdb.Topology]bool {
	if e.isBridge {
		return map[lsdb.Topology]bool{lsdb.Standard: true, lsdb.IPv6Unicast: true}
	}
	p := e.config.ports[e.port]
	if !e.config.isis.hasIPv6Topology {
		return map[lsdb.Topology]bool{lsdb.Standard: true}
	}
	return map[lsdb.Topology]bool{lsdb.Standard: p.tag != "", lsdb.IPv6Unicast: p.tag6 != ""}
}

func (c *config) ipv6Topology() lsdb.Topology {
	if c.isis.hasIPv6Topology {
		return lsdb.IPv6Unicast
	}
	return lsdb.Standard
}

// runsISIS reports whether an interface with some tag is in the level of an index.
func (c *config) runsISIS(tag string, p port, i int) bool {
	return tag != "" && tag == c.isis.tag && !c.isis.lacks[i] && !p.lacks[i]
}

func (c *config) metric(p port, i int) uint32 {
	switch {
	case c.isis.highMetrics && c.isis.narrow:
		return lsdb.NarrowMax
	case c.isis.highMetrics:
		return spf.Drained
	}
	return cmp.Or(p.metrics[i], defaultISISMetric)
}

func (c *config) isOSPFPassive(p port) bool {
	if p.ospfPassive != nil {
		return *p.ospfPassive
	}
	return c.ospf.passive
}

// areaOf returns that of one of an interface's addresses, by the longest `network` that has it. It may be empty.
func (c *config) areaOf(p port, address netip.Addr) string {
	if !c.ospf.runs {
		return ""
	}
	if p.area != "" || !address.Is4() {
		return lsdb.Area(p.area)
	}
	for bits := address.BitLen(); bits >= 0; bits-- {
		if area := c.ospf.networks[netip.PrefixFrom(address, bits).Masked()]; area != "" {
			return lsdb.Area(area)
		}
	}
	return ""
}

func (c *config) cost(p port) uint32 {
	if p.cost != 0 {
		return p.cost
	}
	reference := cmp.Or(c.ospf.reference, defaultReference)
	speed := cmp.Or(p.speed, vethSpeed)
	derived := math.Round(float64(reference) / float64(speed))
	return uint32(min(max(1, derived), math.MaxUint16))
}
