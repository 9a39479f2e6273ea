package measure_test

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/lab"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/trial/measure"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/forwarding"
	"microloop/internal/probe"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// The routers of the square. Its links are X Y, X S, Y R and S R, and each takes 1 ms.
const (
	atX = iota
	atY
	atS
	atR
)

// The links of the square, in that order.
const (
	linkXY = iota
	linkXS
	linkYR
	linkSR
)

// written is a trial whose record a test writes itself. It starts with the right routes and lasts 1 s.
type written struct {
	*setup.Setup
	lab.Record
	frames []writtenFrame
	probes int32
}

type writtenFrame struct {
	lab.Crossing
	probe.Probe
}

func writeTrial(t *testing.T, topology, events string) *written {
	t.Helper()
	c, err := new(setup.Maker).Make(labtest.Spec(t, labtest.Topology(t, topology), "plain", events))
	if err != nil {
		t.Fatal(err)
	}
	stream := lab.Stream{Flows: []lab.Flow{{Source: atX, Dest: atY}}, Period: 10 * ms}
	c.Script.Probes = lab.Probes{Streams: []lab.Stream{stream}}
	w := &written{Setup: c, Record: lab.Record{End: time.Second}}
	for r := range c.Wiring.Routers() {
		fib := forwarding.NewFIB(c.Wiring.Routers())
		for dest := range c.Wiring.AllDests() {
			fib.Set(forwarding.RouteTo(dest, c.Start().NextHops(dest, spf.Router(r))))
		}
		w.Routers = append(w.Routers, routing.Journal{Start: fib})
	}
	return w
}

func writeSquare(t *testing.T) *written { return writeTrial(t, "ofib-square", "link-fail X Y") }

func (w *written) arc(from, to spf.Router) spf.ArcID {
	arcs := w.Wiring.Arcs[from]
	return arcs[slices.IndexFunc(arcs, func(arc spf.ArcID) bool { return w.Wiring.Far(arc) == to })]
}

func (w *written) port(from, to spf.Router) forwarding.Ports {
	return forwarding.Port(w.Wiring.Ports[w.arc(from, to)])
}

// route has a router send a destination's packets to a neighbour from some time on.
func (w *written) route(at time.Duration, router spf.Router, dest spf.Dest, neighbour spf.Router) *routing.Write {
	writes := &w.Routers[router].Writes
	route := forwarding.Route{Target: forwarding.Toward(dest), NextHops: w.port(router, neighbour)}
	*writes = append(*writes, routing.Write{Route: route, Before: at, After: at})
	return &(*writes)[len(*writes)-1]
}

// carry does the same for the packets inside a link's segment.
func (w *written) carry(at time.Duration, router spf.Router, segment forwarding.Segment, neighbour spf.Router) {
	w.route(at, router, spf.NoDest, neighbour).Target = segment.Target()
}

func (w *written) note(router spf.Router, note routing.Note) {
	w.Routers[router].Notes = append(w.Routers[router].Notes, note)
}

// send has a probe for Y pass some routers, and come out if the last is Y. It returns the frames.
func (w *written) send(at time.Duration, routers ...spf.Router) []writtenFrame {
	first := len(w.frames)
	cross := func(wire lab.Wire, delay time.Duration) {
		crossed := len(w.frames) - first
		w.frames = append(w.frames, writtenFrame{
			Crossing: lab.Crossing{Wire: wire, Entered: at, Left: at + delay, Handed: at + delay},
			Probe: probe.Probe{
				Packet: forwarding.Packet{Dest: atY},
				Number: w.probes,
				TTLs:   forwarding.TTLs{Own: byte(firstTTL - crossed)},
			},
		})
		at += delay
	}
	cross(w.Wiring.Ingress(routers[0]), 0)
	for i, r := range routers[1:] {
		cross(lab.WireOf(w.arc(routers[i], r)), ms)
	}
	if routers[len(routers)-1] == atY {
		cross(w.Wiring.Egress(atY), 0)
	}
	w.probes++
	return w.frames[first:]
}

func (w *written) measure() *measure.Measurement {
	record := w.Record
	frames := slices.Clone(w.frames)
	slices.SortStableFunc(frames, func(a, b writtenFrame) int { return cmp.Compare(a.Entered, b.Entered) })
	for _, f := range frames {
		x, _ := record.Capture.Add(f.Wire, f.Entered, w.Wiring.Frame(nil, f.Wire, f.Probe))
		x.Left = f.Left
		x.Handed = f.Handed
		x.Lost = f.Lost
	}
	return measure.Trial(w.Setup, &record)
}

func (w *written) trial() experiments.Trial { return w.measure().Trial }

func (w *written) worstPairs() []lab.Pair { return measure.Journal(w.Setup, &w.Record).WorstPairs() }

// pushing returns the hop that leaves by a port inside one segment.
func pushing(port int, segment forwarding.Segment) forwarding.Hop {
	return forwarding.Hop{Port: port, Push: forwarding.Segments("").Then(segment)}
}

// discardAtStart gives a router's first route toward a destination some discards.
func discardAtStart(journal *routing.Journal, dest spf.Dest, discards forwarding.Ports) {
	route := journal.Start.To(dest)
	route.Discards = discards
	journal.Start.Set(route)
}
