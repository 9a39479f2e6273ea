package sim

import (
	"context"
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/stepped"
	"microloop/internal/forwarding"
	"microloop/internal/probe"
	"microloop/internal/routing"
)

// plane is a stepped.Network of kernels alone, which are given the journalled writes at their times.
type plane struct {
	wiring  *lab.Wiring
	kernels []kernel
	// frame and room are reused for each frame that is forwarded.
	frame []byte
	room  []forwarding.Outcome
}

type kernel struct {
	start   *forwarding.FIB
	written map[forwarding.Target]forwarding.Route
	pending []routing.Write
	// dark are the ports without carrier.
	dark forwarding.Ports
}

// Forward adds a script's probes to the record of its routers.
func Forward(ctx context.Context, wiring *lab.Wiring, script *lab.Script, record *lab.Record) error {
	n := &plane{wiring: wiring}
	for r := range record.Routers {
		journal := &record.Routers[r]
		n.kernels = append(n.kernels, kernel{start: &journal.Start, pending: journal.Writes})
	}
	again := lab.Script{
		FinalDigests: script.FinalDigests,
		Probes:       script.Probes,
		Quiet:        script.Quiet,
		Limit:        record.End,
	}
	for _, change := range record.Links {
		again.Actions = append(again.Actions, change.Action())
	}
	options := stepped.Options{Capture: record.Capture}
	// The run closes it if it fails.
	record.Capture = lab.Capture{}
	probed, err := stepped.Run(ctx, wiring, &again, n, options)
	if err != nil {
		return err
	}
	record.Capture = probed.Capture
	return nil
}

// Begin has all routers busy, so that the run lasts until its limit.
func (n *plane) Begin() []routing.Status {
	return slices.Repeat([]routing.Status{{Deadline: routing.Never}}, len(n.kernels))
}

func (n *plane) Step(c *stepped.Clock, inputs []stepped.Input) error {
	for i := range inputs {
		in := &inputs[i]
		k := &n.kernels[in.Router]
		k.writeUntil(in.At)
		if in.Probe {
			n.forward(c, in)
		} else {
			k.dark = k.dark.Setting(in.Port, !in.Up)
		}
	}
	return nil
}

// writeUntil carries out the pending writes that had been finished by a time.
func (k *kernel) writeUntil(at time.Duration) {
	for len(k.pending) > 0 && k.pending[0].After <= at {
		if k.written == nil {
			k.written = map[forwarding.Target]forwarding.Route{}
		}
		k.written[k.pending[0].Target] = k.pending[0].Route
		k.pending = k.pending[1:]
	}
}

func (k *kernel) route(target forwarding.Target) forwarding.Route {
	if route, rewritten := k.written[target]; rewritten {
		return route
	}
	return k.start.Route(target)
}

// forward stands in for the kernel: it forwards a real frame by its headers and the FIB.
func (n *plane) forward(c *stepped.Clock, in *stepped.Input) {
	r := &n.kernels[in.Router]
	p, _ := probe.Read(in.Frame)
	router := n.wiring.Router(in.Router)
	router.Route = r.route
	out, leaves := p.Forward(&n.room, &router, r.dark, in.Port)
	if !leaves {
		return
	}
	wire := n.wiring.Egress(in.Router)
	if out != forwarding.NoPort {
		wire = lab.WireOf(router.Arcs[out])
	}
	n.frame = n.wiring.Frame(n.frame[:0], wire, p)
	c.Sent(wire, in.At, n.frame)
}
