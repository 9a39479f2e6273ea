package driver

import (
	"microloop/internal/address"
	"microloop/internal/control"
	"microloop/internal/forwarding"
	"microloop/internal/probe"
	"microloop/internal/routing"
	"microloop/router/internal/kernel"
)

// forwarder forwards probes in the router's process, for routes that the kernel cannot express.
type forwarder struct {
	*kernel.Frames
	router forwarding.Router
	// open says that it forwards the user's packets in place of probes.
	open  bool
	frame []byte
	room  []forwarding.Outcome
}

// chooseForwarder diverts the probes from the kernel, or gives them back.
func (n *Node) chooseForwarder(c *control.Configure) error {
	wanted := c.Config.Needs&routing.Costs != 0
	switch {
	case wanted && n.forwarder == nil:
		return n.startForwarder(c)
	case !wanted && n.forwarder != nil:
		err := n.forwarder.Undivert()
		n.forwarder = nil
		return err
	}
	return nil
}

func (n *Node) startForwarder(c *control.Configure) error {
	frames, err := n.Kernel.Divert()
	if err != nil {
		return err
	}
	n.forwarder = &forwarder{Frames: frames, router: n.Kernel.Model(), open: c.Open}
	n.forwarder.router.Route = n.FIB.Route
	if c.Stepped {
		return nil
	}
	if c.Open {
		if err := n.Kernel.DivertAll(); err != nil {
			return err
		}
	}
	return n.Waiter.Watch(frames.FD())
}

// pass forwards a frame that came in on a port, and reports whether it was sent on.
func (f *forwarder) pass(frame []byte, in int, dead forwarding.Ports) bool {
	p, isProbe := probe.Read(frame)
	if !isProbe {
		return false
	}
	out, leaves := p.Forward(&f.room, &f.router, dead, in)
	if leaves {
		from, to := f.macs(out)
		f.frame = p.Append(f.frame[:0], from, to)
		f.Send(out, f.frame)
	}
	return leaves
}

// macs returns the hardware addresses of a frame that leaves by a port.
func (f *forwarder) macs(out int) (from, to [6]byte) {
	if out == forwarding.NoPort {
		return address.GatewayMAC(f.router.Number), address.HostMAC(f.router.Number)
	}
	arc := f.router.Arcs[out]
	return address.PortMAC(arc), address.PortMAC(arc.Reverse())
}

// forward takes so many probes that the fabric has announced, and returns how many it sent on.
func (e *steppedEngine) forward(probes int) (sent int, err error) {
	for probes > 0 && err == nil {
		frame, port, _, arrived := e.forwarder.Receive()
		if !arrived {
			err = Await(e.forwarder.FD(), "a probe")
			continue
		}
		probes--
		if e.forwarder.pass(frame, port, e.dark) {
			sent++
		}
	}
	return sent, err
}

// forwardWaiting takes the probes that have come, and counts their wait as lateness.
func (e *speakerEngine) forwardWaiting() {
	if e.forwarder == nil {
		return
	}
	for range burst {
		frame, port, arrived, ok := e.forwarder.Receive()
		if !ok {
			return
		}
		if e.forwarder.open {
			e.forwarder.passOwn(frame, port, e.FIB.Dests())
			continue
		}
		e.forwarder.pass(frame, port, "")
		e.RecordLateness(arrived - e.wallOffset)
	}
}
