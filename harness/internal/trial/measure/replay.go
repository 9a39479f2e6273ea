package measure

import (
	"cmp"
	"slices"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/verdict"
	"microloop/harness/internal/trial/witness/journal"
	"microloop/harness/internal/trial/witness/prediction"
	"microloop/internal/forwarding"
	"microloop/internal/guarantee"
	"microloop/internal/replay"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// replayedRoutes bounds a replay's size: it holds as many destinations as make this many routes, and
// at least minReplayed, and worstReplayed more.
const (
	replayedRoutes = 2000
	minReplayed    = 5
	worstReplayed  = 2
)

func (p Partial) replay(predicted *prediction.Prediction, shown *showcase, v *verdict.Verdict) *replay.Replay {
	r := &replay.Replay{
		EndMS:   ms(p.record.End),
		Marks:   p.marks(),
		Probe:   shown.replay(shown.looped),
		Steered: shown.replay(shown.steered),
	}
	for _, change := range p.record.Links {
		r.Links = append(r.Links, replay.LinkChange{AtMS: ms(change.At), Link: change.Link, Alive: change.Alive})
	}
	var dests []spf.Dest
	// A report opens with the first destination, which should show a promise being broken.
	if v.Outcome == guarantee.Broken {
		dests = append(dests, v.Deciding()[0].Breach.Dest)
	}
	for _, summary := range p.chooseDestinations(predicted) {
		if !slices.Contains(dests, summary.Dest) {
			dests = append(dests, summary.Dest)
		}
	}
	for _, dest := range dests {
		r.Destinations = append(r.Destinations, p.replayDestination(dest))
	}
	return r
}

// chooseDestinations takes first those with most routers on predicted loops. They are the same in
// every mode, so that two can be played side by side. Then come a few that fared worst in this one.
func (p Partial) chooseDestinations(predicted *prediction.Prediction) []journal.Summary {
	all := slices.Clone(p.journal.Destinations)
	atRisk := map[spf.Dest]int{}
	for _, summary := range all {
		atRisk[summary.Dest] = predicted.AtRisk(summary.Dest)
	}
	affected := p.setup.Affected
	slices.SortStableFunc(all, func(a, b journal.Summary) int {
		return cmp.Or(atRisk[b.Dest]-atRisk[a.Dest], len(affected[b.Dest])-len(affected[a.Dest]))
	})
	common := min(len(all), max(minReplayed, replayedRoutes/p.setup.Wiring.Routers()))
	worstFirst := func(a, b journal.Summary) int {
		return cmp.Or(cmp.Compare(b.Looping, a.Looping), cmp.Compare(b.Disrupted, a.Disrupted))
	}
	slices.SortStableFunc(all[:common], worstFirst)
	slices.SortStableFunc(all[common:], worstFirst)
	return all[:min(len(all), common+worstReplayed)]
}

func (p Partial) replayDestination(dest spf.Dest) replay.Destination {
	w := p.setup.Wiring
	d := replay.Destination{Router: int(dest)}
	for router := range w.AllRouters() {
		d.Start = append(d.Start, replayRoute(w, router, p.record.Routers[router].Start.To(dest)))
	}
	for _, write := range p.index.Toward(dest) {
		d.Writes = append(d.Writes, replay.Write{
			AtMS:   ms(write.After),
			Router: int(write.Router),
			Route:  replayRoute(w, write.Router, write.Route),
		})
	}
	return d
}

// replayRoute records what Step does by a route, so that a report need not know what one means.
func replayRoute(w *lab.Wiring, number spf.Router, route forwarding.Route) replay.Route {
	router := w.Router(number)
	router.Route = func(forwarding.Target) forwarding.Route { return route }
	packet := forwarding.Packet{Dest: route.Dest}
	shown := replay.Route{Repaired: route.Down != ""}
	var room [4]forwarding.Outcome
	for _, o := range router.Step(room[:0], "", forwarding.NoPort, packet) {
		if o.Fate != forwarding.Forwarded {
			continue
		}
		link := router.Arcs[o.Port].Link()
		if list := o.Packet.Segments; list != "" {
			// A tunnel around one of the router's own links is drawn in that link's place.
			if around, isLink := list.At(0).Arc(); isLink && w.Heads[around] == number {
				link = around.Link()
			}
			shown.Tunnels = append(shown.Tunnels, link)
			shown.Lists = append(shown.Lists, replay.List{Link: link, Segments: replaySegments(w, list)})
		}
		shown.Links = append(shown.Links, link)
	}
	for port, arc := range router.Arcs {
		if route.Minds(port) && router.Step(room[:0], "", port, packet)[0].Fate == forwarding.Discarded {
			shown.Discards = append(shown.Discards, arc.Link())
		}
	}
	return shown
}

func (p Partial) marks() (marks []replay.Mark) {
	names := names{p.setup.Spec.Topology}
	for router, own := range p.record.Routers {
		for _, note := range own.Notes {
			if note.Kind == routing.NoteCount {
				continue
			}
			marks = append(marks, replay.Mark{
				AtMS:   ms(note.At),
				Router: router,
				Kind:   string(note.Kind),
				Peer:   int(note.Peer),
				Value:  note.Value,
				Text:   names.noteText(note),
			})
		}
		for _, w := range own.Writes {
			if w.IsDest() {
				marks = append(marks, replay.Mark{AtMS: ms(w.After), Router: router, Kind: "fib", Peer: int(w.Dest)})
			}
		}
	}
	slices.SortStableFunc(marks, func(a, b replay.Mark) int { return cmp.Compare(a.AtMS, b.AtMS) })
	return marks
}

func replaySegments(w *lab.Wiring, list forwarding.Segments) (shown []replay.Segment) {
	for i := range list.Depth() {
		segment := list.At(i)
		arc, isLink := segment.Arc()
		if !isLink {
			shown = append(shown, replay.Segment{From: -1, To: int(segment.Router())})
		} else if int(arc) < len(w.Heads) {
			shown = append(shown, replay.Segment{From: int(w.Heads[arc]), To: int(w.Far(arc))})
		}
	}
	return shown
}
