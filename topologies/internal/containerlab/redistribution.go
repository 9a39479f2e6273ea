package containerlab

import (
	"slices"
	"strconv"

	"microloop/topologies/internal/lsdb"
)

// The sources of external routes that a configuration tells in full.
const (
	fromConnected = "connected"
	fromStatic    = "static"
	fromDefault   = "default"
)

// FRR's metrics for OSPF's external routes. IS-IS gives them 0.
const (
	defaultExternalMetric = 20
	defaultRouteMetric    = 10
	alwaysDefaultMetric   = 1
)

// redistribution is a command that brings external routes into a protocol.
type redistribution struct {
	// into is a level, or has no area for OSPF.
	into   lsdb.Scope
	source string
	isIPv6 bool
	metric uint32
	kind   lsdb.Kind
	// isUntold says that its routes depend on more than the configuration shows.
	isUntold bool
}

func (r redistribution) isInto(scope lsdb.Scope) bool {
	return r.into == scope || r.into.Protocol == lsdb.OSPF && scope.Protocol == lsdb.OSPF
}

// has reports whether a word is among those that are left.
func (c *command) has(word string) bool { return slices.Contains(c.words, word) }

// valueOf returns the number after a word, or else a default.
func (c *command) valueOf(word string, otherwise uint32) uint32 {
	i := slices.Index(c.words, word)
	if i < 0 || i+1 == len(c.words) {
		return otherwise
	}
	n, err := strconv.ParseUint(c.words[i+1], 10, 24)
	if err != nil {
		return otherwise
	}
	return uint32(n)
}

func (c *config) redistribute(cmd *command, r redistribution) {
	r.metric = cmd.valueOf("metric", r.metric)
	isKnown := r.source == fromConnected || r.source == fromStatic || r.source == fromDefault
	r.isUntold = !isKnown || cmd.has("route-map") || r.source == fromDefault && !cmd.has("always")
	c.redistributions = append(c.redistributions, r)
}

// redistributeIntoISIS reads the words after the command's own, as in `ipv4 static level-2 metric 5`.
func (c *config) redistributeIntoISIS(cmd *command, source string) {
	r := redistribution{into: level(2), source: source, isIPv6: cmd.has("ipv6")}
	if cmd.has("level-1") {
		r.into = level(1)
	}
	c.redistribute(cmd, r)
}

func (c *config) redistributeIntoOSPF(cmd *command, source string) {
	r := redistribution{into: lsdb.Scope{Protocol: lsdb.OSPF}, source: source, kind: lsdb.ExternalType2}
	switch {
	case source != fromDefault:
		r.metric = defaultExternalMetric
	case cmd.has("always"):
		r.metric = alwaysDefaultMetric
	default:
		r.metric = defaultRouteMetric
	}
	if cmd.valueOf("metric-type", 2) == 1 {
		r.kind = lsdb.ExternalType1
	}
	c.redistribute(cmd, r)
}
