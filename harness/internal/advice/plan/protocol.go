package plan

import (
	"time"

	"microloop/internal/spf"
	"microloop/topologies"
)

// Protocol is what a plan needs to know of the IGP.
type Protocol struct {
	Name string
	OSPF bool
	// MaxMetric is the highest metric of a link that still forwards. A drained link has it.
	MaxMetric uint32
	// FRRHoldBack is the longest that FRR's default timers delay a change: until the router may
	// advertise again, and then until the others may run SPF again.
	FRRHoldBack time.Duration
}

// The protocols. IS-IS has wide metrics.
var (
	ISIS = Protocol{Name: "IS-IS", MaxMetric: spf.Drained, FRRHoldBack: 30100*time.Millisecond + time.Second}
	OSPF = Protocol{Name: "OSPF", OSPF: true, MaxMetric: 65535, FRRHoldBack: 5*time.Second + 5*time.Second}
)

// Within returns the protocol with no higher a maximum than a topology's routers accept.
func (p Protocol) Within(t *topologies.Topology) Protocol {
	if t.MaxMetric != 0 {
		p.MaxMetric = min(p.MaxMetric, t.MaxMetric)
	}
	return p
}
