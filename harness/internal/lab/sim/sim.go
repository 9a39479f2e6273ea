// Package sim runs trials in memory on a virtual clock, with the same speakers as the real runtimes.
//
// A network has a route for every pair of routers, and an event changes few of them. So whatever has an entry
// for each pair is made once for a run and never changed, and a trial holds only what departs from it: the next
// hops of a setup.Table, the views of a forwarding.Reference, the routes of a forwarding.FIB and the LSPs of
// the database. A view in which a link has come up or become cheaper takes a whole search, and so do routes
// with more than next hops.
//
// Without traffic no packet affects another. Each is then taken all its way, and frames are made only for a
// capture that is kept.
package sim

import (
	"context"
	"errors"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/stepped"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router"
)

// Simulator runs one trial at a time. No trial's outcome depends on those before it.
type Simulator struct {
	// Folder is that of its captures.
	Folder    string
	converged func([]routing.Config) []routing.Speaker
}

// New returns a simulator.
func New() *Simulator { return &Simulator{converged: router.Simulated()} }

// Team returns a function that makes simulators for different goroutines. They share their converged network.
func Team(folder string) func() *Simulator {
	simulated := router.SimulatedAlongside()
	return func() *Simulator { return &Simulator{Folder: folder, converged: simulated()} }
}

// simulation is a stepped.Network.
type simulation struct {
	wiring *lab.Wiring
	// zero is the speakers' time at the first event. Their clocks start when the probes do.
	zero     time.Duration
	routers  []simulated
	journals []routing.Journal
}

type simulated struct {
	routing.Speaker
	// written has the digest of each route that has been written, and digest is that of the whole FIB.
	written map[forwarding.Target]uint64
	digest  uint64
}

// Speak simulates the routers' part of a trial. No probe has an effect on that, so Forward adds them afterwards.
func (s *Simulator) Speak(ctx context.Context, wiring *lab.Wiring, script *lab.Script) (*lab.Record, error) {
	n := &simulation{wiring: wiring, zero: script.Quiet}
	for r, speaker := range spf.ByRouter(s.converged(script.Configs)) {
		fib := speaker.FIB().Clone()
		if fib.Digest() != script.StartDigests[r] {
			return nil, errors.New("a simulated router does not start with the routes of the topology")
		}
		speaker.Arm(0)
		n.journals = append(n.journals, routing.Journal{Start: fib})
		n.routers = append(n.routers, simulated{
			Speaker: speaker,
			written: map[forwarding.Target]uint64{},
			digest:  script.StartDigests[r],
		})
	}
	withoutProbes := *script
	withoutProbes.Probes = lab.Probes{}
	record, err := stepped.Run(ctx, wiring, &withoutProbes, n, stepped.Options{Capture: lab.Capture{Folder: s.Folder}})
	if err != nil {
		return nil, err
	}
	record.Routers = n.journals
	return record, nil
}

func (n *simulation) Begin() []routing.Status {
	statuses := make([]routing.Status, len(n.routers))
	for i, r := range n.routers {
		statuses[i] = routing.StatusOf(r, n.zero, r.digest)
	}
	return statuses
}

func (n *simulation) Step(c *stepped.Clock, inputs []stepped.Input) error {
	for i := range inputs {
		if err := n.speak(c, &inputs[i]); err != nil {
			return err
		}
	}
	return nil
}

// speak gives a speaker an input, and carries out what it asks for.
func (n *simulation) speak(c *stepped.Clock, in *stepped.Input) error {
	r := &n.routers[in.Router]
	journal := &n.journals[in.Router]
	in.Give(r.Speaker, n.zero)
	out := r.Take()
	for _, route := range out.Writes {
		old, rewritten := r.written[route.Target]
		if !rewritten {
			old = journal.Start.Route(route.Target).Digest()
		}
		r.written[route.Target] = route.Digest()
		r.digest ^= old ^ route.Digest()
		journal.Writes = append(journal.Writes, routing.Write{Route: route, Before: in.At, After: in.At})
	}
	for _, frame := range out.Frames {
		c.Sent(lab.WireOf(n.wiring.Arcs[in.Router][frame.Port]), in.At, frame.Data)
	}
	for _, note := range out.Notes {
		note.At -= n.zero
		journal.Notes = append(journal.Notes, note)
	}
	status := routing.StatusOf(r.Speaker, n.zero, r.digest)
	journal.Track(in.At, status.Idle)
	c.Report(in.Router, in.At, status)
	return out.Fault.Err(n.zero)
}
