package fabric

import (
	"net"
	"strconv"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"microloop/harness/internal/lab"
	"microloop/internal/address"
	"microloop/internal/spf"
)

// firstIndex is the interface index of wire 0 in the fabric. It is far from the routers' own, because
// the kernel takes up to a second to report the carrier of a veth whose ends have the same index.
const firstIndex = 100_000

// cables are the fabric's ends of the veth pairs. Wire w enters the fabric on interface
// firstIndex+w, and leaves it on that of its reverse. A host's two wires share one interface, unless the lab
// stays up and so has real hosts.
type cables struct {
	wiring *lab.Wiring
	handle *netlink.Handle
	// down marks the arcs whose heads have no carrier.
	down []bool
}

func newCables(wiring *lab.Wiring) (*cables, error) {
	handle, err := netlink.NewHandle(unix.NETLINK_ROUTE)
	return &cables{wiring: wiring, handle: handle, down: make([]bool, len(wiring.Heads))}, err
}

// plug gives a router's process the interfaces to its host and of its ports.
func (c *cables) plug(router spf.Router, pid int) error {
	if err := c.add(c.wiring.Egress(router), address.HostInterface, address.GatewayMAC(router), pid); err != nil {
		return err
	}
	for port, arc := range c.wiring.Arcs[router] {
		if err := c.add(lab.WireOf(arc), address.Interface(port), address.PortMAC(arc), pid); err != nil {
			return err
		}
	}
	return nil
}

// plugHost gives the process of a router's host its one interface.
func (c *cables) plugHost(router spf.Router, pid int) error {
	return c.add(c.wiring.Ingress(router), address.Interface(0), address.HostMAC(router), pid)
}

func (c *cables) add(wire lab.Wire, name string, mac [6]byte, pid int) error {
	attributes := netlink.NewLinkAttrs()
	attributes.Name = "wire" + strconv.Itoa(int(wire))
	attributes.Index = int(firstIndex + wire)
	attributes.Flags = net.FlagUp
	attributes.NumTxQueues = 1
	attributes.NumRxQueues = 1
	veth := netlink.NewVeth(attributes)
	veth.PeerName = name
	veth.PeerHardwareAddr = mac[:]
	veth.PeerNamespace = netlink.NsPid(pid)
	veth.PeerNumTxQueues = 1
	veth.PeerNumRxQueues = 1
	return c.handle.LinkAdd(veth)
}

// setCarrier gives an arc's head its carrier, or takes it away.
func (c *cables) setCarrier(arc spf.ArcID, up bool) error {
	hasCarrier := !c.down[arc]
	if hasCarrier == up {
		return nil
	}
	c.down[arc] = !up
	link := &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: int(firstIndex + arc)}}
	if up {
		return c.handle.LinkSetUp(link)
	}
	return c.handle.LinkSetDown(link)
}

func (c *cables) restoreAll() error {
	for arc := range spf.ByArc(c.down) {
		if err := c.setCarrier(arc, true); err != nil {
			return err
		}
	}
	return nil
}

// wireOn returns the wire that enters the fabric on an interface. It is negative for the fabric's other interfaces.
func wireOn(index int) lab.Wire { return lab.Wire(index - firstIndex) }

// interfaceOf returns the wire on whose interface another leaves the fabric.
func interfaceOf(w *lab.Wiring, wire lab.Wire) lab.Wire {
	if w.IsArc(wire) {
		return wire.Reverse()
	}
	return w.Egress(w.HostOf(wire))
}
