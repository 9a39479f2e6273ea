// Package lisf is loopless interface-specific forwarding (Nelakuditi et al., section 3.2): a router
// discards a packet that arrives from a neighbour which, in its own view, should not have sent it.
package lisf

import (
	"microloop/internal/forwarding"
	"microloop/internal/guarantee"
	"microloop/internal/lisf"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/toward"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

type discarding struct {
	modekit.Plain
	rule lisf.Rule
	// view is pointed at the graph and destination of each question in turn.
	view *toward.View
}

// Modes converge plainly, and each discards by one rule.
var Modes = []modekit.Definition{
	define("lisf-pipo", "comes from its next hop", lisf.PIPO, guarantee.DiscardsReturns),
	define("lisf-cycl", "comes from a router on its path", lisf.CYCL, guarantee.DiscardsReturns),
	define("lisf-nofp", "has made no progress", lisf.NOFP, guarantee.DiscardsDetours),
	define("lisf-unin", "comes in on an unusual port", lisf.UNIN, guarantee.DiscardsDetours),
}

func define(name, packet string, rule lisf.Rule, discards guarantee.Discards) modekit.Definition {
	return modekit.Definition{
		Mode: routing.Mode{
			Name:      name,
			Summary:   "LISF: discard a packet that " + packet,
			Needs:     routing.PortTables,
			Guarantee: promises(discards),
		},
		New: func(r modekit.Router) mode.Mode {
			return discarding{Plain: modekit.PlainOn(r), rule: rule, view: toward.Local()}
		},
	}
}

func (m discarding) Discards(view mode.View, route forwarding.Route) forwarding.Ports {
	var discards forwarding.Ports
	m.view.Graph = view.(*spf.Graph)
	m.view.Dest = route.Dest
	for port := range m.Router.Config().Ports {
		if m.discardsOn(port, route.Dest) {
			discards = discards.With(port)
		}
	}
	return discards
}

func (m discarding) discardsOn(port int, dest spf.Dest) bool {
	neighbour, up := m.Router.Neighbour(port)
	if !up {
		// Nothing arrives on a dead port, so its entry is not worth a FIB write.
		return m.Router.Planned(dest).Discards.Has(port)
	}
	return m.rule(m.view, m.Self(), neighbour)
}
