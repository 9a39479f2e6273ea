package guarantee

import (
	"slices"

	"microloop/internal/alternates"
	"microloop/internal/spf"
)

// foreseen is the failure that the head of a failed arc must have been ready for, if its repair is to
// outlast the real one. A router cannot tell its link's failure from a wider one.
type foreseen struct {
	view *spf.Graph
	arc  spf.Arc
	// arcs includes arc, and router says that the router beyond it fails too.
	arcs   []spf.Arc
	router bool

	// remains and alternates are nil until they are asked for.
	remains    *spf.Graph
	alternates *alternates.Link
}

// foresee returns nil if links have failed together that share no declared risk with the arc.
func (p *Phase) foresee(arc spf.Arc) *foreseen {
	if known, found := p.foreseen[arc]; found {
		return known
	}
	f := &foreseen{view: p.Before, arc: arc, arcs: p.Failed, router: p.Event().Kind.KillsRouter()}
	if !onOneLink(p.Event()) || p.Before.OnLAN(arc) != nil {
		groups := p.Before.Risks[arc.ID]
		safe := func(a spf.Arc) bool { return a.ID.Link() != arc.ID.Link() && !p.Before.AtRisk(a, groups) }
		f.arcs = slices.DeleteFunc(p.Before.Arcs(), safe)
		if !f.router && slices.ContainsFunc(p.Failed, safe) {
			f = nil
		}
	}
	if p.foreseen == nil {
		p.foreseen = map[spf.Arc]*foreseen{}
	}
	p.foreseen[arc] = f
	return f
}

func (f *foreseen) kills(r spf.Router) bool { return f.router && r == f.arc.To }

// neighbours returns the head's arcs that outlive the failure, and that may carry a repair.
func (f *foreseen) neighbours() (arcs []spf.Arc) {
	for _, a := range f.view.Out(f.arc.From) {
		back, _ := f.view.Arc(a.To, a.ID.Reverse())
		drained := max(a.Metric, back.Metric) == spf.Drained
		if !drained && !f.view.Overloaded(a.To) && !f.kills(a.To) && !slices.Contains(f.arcs, a) {
			arcs = append(arcs, a)
		}
	}
	return arcs
}

// spares reports whether a router reaches a destination, and none of its shortest paths meets the failure.
func (f *foreseen) spares(from spf.Router, dest spf.Dest) bool {
	if f.view.Originates(from, dest) {
		return true
	}
	crossed := func(a spf.Arc) bool { return f.view.Crosses(from, dest, a) }
	if f.view.Cost(from, dest) == spf.Unreachable || slices.ContainsFunc(f.arcs, crossed) {
		return false
	}
	return !f.router || !slices.ContainsFunc(f.view.In(f.arc.To), crossed)
}

// left returns the network after the failure.
func (f *foreseen) left() *spf.Graph {
	if f.remains == nil {
		gone := f.arcs
		if f.router {
			gone = slices.Concat(gone, f.view.In(f.arc.To))
		}
		f.remains = f.view.Without(gone)
	}
	return f.remains
}

func (f *foreseen) link() *alternates.Link {
	if f.alternates == nil {
		f.alternates = alternates.New(f.view, f.arc)
	}
	return f.alternates
}
