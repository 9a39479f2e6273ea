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
	frame  []byte
	room   []forwarding.Outcome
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
	n.forwarder = &forwarder{Frames: frames, router: n.Kernel.Model()}
	n.forwarder.router.Route = n.FIB.Route
	if c.Stepped {
		return nil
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
		from := address.GatewayMAC(f.router.Number)
		to := address.HostMAC(f.router.Number)
		if out != forwarding.NoPort {
			from = address.PortMAC(f.router.Arcs[out])
			to = address.PortMAC(f.router.Arcs[out].Reverse())
		}
		f.frame = p.Append(f.frame[:0], from, to)
		f.Send(out, f.frame)
	}
	return leaves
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
		e.forwarder.pass(frame, port, "")
		e.RecordLateness(arrived - e.wallOffset)
	}
}
