package guarantee

import "microloop/internal/spf"

// The conditions that several mechanisms have.
var (
	Everywhere = Condition{"all routers run the mode", func(p *Phase) bool { return p.Everywhere }}
	AtEvent    = Condition{"the routers at the event run the mode", func(p *Phase) bool { return p.AtEvent }}
	Symmetric  = Condition{"the metrics are symmetric", func(p *Phase) bool {
		return symmetric(p.Before) && symmetric(p.After)
	}}
	HoldDownOutlastsFlooding = Condition{"hold_down outlasts flooding", func(p *Phase) bool {
		return p.HoldDown.Low > p.Flooding
	}}
	Calm = Condition{"no other news came within a convergence time before", func(p *Phase) bool {
		return p.Calm
	}}
	NoInference = Condition{"the repair infers no failures", func(p *Phase) bool { return !p.Repair.Infers }}
)

// RoutersOwn leaves out the shared destinations.
var RoutersOwn = Scope{"that are routers", func(p *Phase, dest spf.Dest) bool { return !p.Before.IsShared(dest) }}

// Repaired are the destinations whose packets the repair carries past the failure.
var Repaired = Scope{"that the repair covers", func(p *Phase, dest spf.Dest) bool {
	return p.Repair.Covers != nil && p.Repair.Covers(p, dest)
}}

func symmetric(g *spf.Graph) bool {
	for _, a := range g.Arcs() {
		if back, _ := g.Arc(a.To, a.ID.Reverse()); back.Metric != a.Metric {
			return false
		}
	}
	return true
}
