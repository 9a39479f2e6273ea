// Package lisf holds the rules of loopless interface-specific forwarding (Nelakuditi et al., section 3.2).
package lisf

import (
	"microloop/internal/spf"
	"microloop/internal/toward"
)

// Rule says whether router i, by its own view, discards a packet from its neighbour j. Each rule
// below discards all that the one before it does. An origin discards nothing.
type Rule func(v *toward.View, i, j spf.Router) bool

// PIPO discards a packet that would go straight back: j is one of i's next hops.
func PIPO(v *toward.View, i, j spf.Router) bool { return v.Forwards(i, j) }

// CYCL discards a packet that would come round: j lies on one of i's shortest paths.
func CYCL(v *toward.View, i, j spf.Router) bool { return v.Passes(i, j) }

// NOFP discards a packet that makes no forward progress: some next hop of i is no nearer than j.
func NOFP(v *toward.View, i, j spf.Router) bool {
	for a := range v.NextHops(i) {
		if v.Cost(a.To) >= v.Cost(j) {
			return true
		}
	}
	return false
}

// UNIN discards a packet from an unusual interface: i is not one of j's next hops.
func UNIN(v *toward.View, i, j spf.Router) bool { return !v.Delivers(i) && !v.Forwards(j, i) }
