package ofib

import (
	"time"

	"microloop/internal/spf"
	"microloop/internal/timing"
)

// ConvergenceTime is this router's bid for the rank unit (draft, A.4).
func (m *ordered) ConvergenceTime() time.Duration { return m.Router.Config().Timing[timing.MaxFIB] }

// networkTime is MAX_FIB: the longest time that a router of the network advertises.
func (m *ordered) networkTime() time.Duration {
	longest := time.Duration(0)
	for _, router := range m.Router.LastGraph().Component(m.Self()) {
		longest = max(longest, m.Router.Advertisement(router).ConvergenceTime)
	}
	return longest
}

// incapable finds a router that advertises no time. One is enough to break the order (RFC 6976).
func (m *ordered) incapable() (router spf.Router, found bool) {
	for _, router := range m.Router.LastGraph().Component(m.Self()) {
		if m.Router.Advertisement(router).ConvergenceTime == 0 {
			return router, true
		}
	}
	return 0, false
}
