package setup

const (
	leastTTL = 64
	mostTTL  = 255
	// detourFactor allows for a repair or a transient path that is a few times the longest stable one.
	detourFactor = 4
)

// chooseTTL returns one that only a loop should exhaust.
func (s *Setup) chooseTTL() byte {
	ttl := min(mostTTL, max(leastTTL, detourFactor*s.longestPath))
	// No path has more hops than there are routers.
	roomy := 2*s.Wiring.Routers() <= ttl
	if roomy || s.Spec.ProbeRate == 0 && s.Spec.Traffic == nil {
		return byte(ttl)
	}
	hops := s.longestPath
	for _, table := range s.Tables {
		hops = max(hops, table.longestNewPath())
	}
	if 2*hops > ttl {
		ttl = min(mostTTL, detourFactor*hops)
	}
	// A packet passes one router more than it crosses links, and must leave the last one alive.
	if hops+1 >= mostTTL {
		s.Remark("some paths have %d hops, which is longer than any TTL allows, so probes on them are lost "+
			"without a loop; the figures from the journal are not affected", hops)
	}
	return byte(ttl)
}
