package probe

import (
	"microloop/internal/forwarding"
	"microloop/internal/mix"
	"microloop/internal/spf"
)

// Forward stands in for a kernel. It makes the probe what it is as it leaves a router, and returns the port or
// forwarding.NoPort for the router's host, and false if it is dropped. A flow keeps to one branch.
// The room is for one call after another.
func (p *Probe) Forward(
	room *[]forwarding.Outcome, router *forwarding.Router, dead forwarding.Ports, in int,
) (out int, leaves bool) {
	*room = router.Step((*room)[:0], dead, in, p.Packet)
	outcome := &(*room)[0]
	if branches := len(*room); branches > 1 {
		outcome = &(*room)[p.flowHash(router.Number)%uint64(branches)]
	}
	ttls, alive := p.After(router, p.Packet, *outcome)
	p.Packet = outcome.Packet
	p.TTLs = ttls
	sent := outcome.Fate == forwarding.Forwarded || outcome.Fate == forwarding.Delivered
	return outcome.Port, alive && sent
}

// flowHash is the same for all probes of a flow, and differs from router to router.
func (p Probe) flowHash(router spf.Router) uint64 {
	flow := uint64(p.Dest)<<16 | uint64(p.Port)
	return mix.In(mix.In(0, uint64(router)), flow)
}
