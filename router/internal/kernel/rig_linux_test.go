package kernel

import (
	"cmp"
	"net"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"microloop/internal/address"
	"microloop/internal/control"
	"microloop/internal/forwarding"
	"microloop/internal/linux"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/testenv"
)

// rig is a router in a network namespace of its own. The test holds the far end of each of its wires.
type rig struct {
	forwarding.Router
	kernel *Router
	fib    forwarding.FIB
	// socket is on all far ends. That of port p has the index hostEnd+1+p.
	socket int
}

const hostEnd = 1000

// insideNamespaces runs the test again where it may make networks, and reports whether this is that run.
func insideNamespaces(t *testing.T) bool {
	const mark = "MICROLOOP_TEST_INSIDE"
	if os.Getenv(mark) != "" {
		return true
	}
	cmd := exec.Command(os.Args[0], "-test.v", "-test.run", "^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), mark+"=1")
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}},
	}
	output, err := cmd.CombinedOutput()
	t.Logf("%s", output)
	if cmd.ProcessState == nil {
		testenv.Missing(t, "no user namespaces: %v", err)
	} else if err != nil {
		t.Fail()
	}
	return false
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newRig moves the test's thread into a new namespace. Sockets stay with the one that they were made in.
func newRig(t *testing.T, number spf.Router, routers int, arcs []spf.ArcID) *rig {
	runtime.LockOSThread()
	must(t, unix.Unshare(unix.CLONE_NEWNET))
	must(t, linux.SetSysctls(control.Sysctls(number, false)))
	r := &rig{Router: forwarding.Router{Number: number, Arcs: arcs}, fib: forwarding.NewFIB(routers)}
	r.Route = r.fib.Route
	config := &routing.Config{Router: number, Routers: routers, Prefixes: make([]int, routers)}
	plug := func(port int, name string, mac [6]byte) {
		end := netlink.LinkAttrs{Name: "far-" + name, Index: hostEnd + 1 + port, Flags: net.FlagUp}
		must(t, netlink.LinkAdd(&netlink.Veth{LinkAttrs: end, PeerName: name, PeerHardwareAddr: mac[:]}))
	}
	plug(forwarding.NoPort, address.HostInterface, address.GatewayMAC(number))
	for port, arc := range arcs {
		plug(port, address.Interface(port), address.PortMAC(arc))
		config.Ports = append(config.Ports, routing.Port{Arc: arc})
	}
	var err error
	r.kernel, err = Open(config, false)
	must(t, err)
	must(t, r.kernel.CarrySegments())
	r.socket, err = unix.Socket(unix.AF_PACKET, unix.SOCK_RAW, int(linux.NetworkOrder(unix.ETH_P_IP)))
	must(t, err)
	must(t, unix.SetsockoptInt(r.socket, unix.SOL_PACKET, unix.PACKET_QDISC_BYPASS, 1))
	return r
}

func (r *rig) write(t *testing.T, route forwarding.Route) {
	must(t, cmp.Or(r.kernel.Write(r.fib.Route(route.Target), route), r.kernel.Flush()))
	r.fib.Set(route)
}

// pass sends a frame in on a port, and returns what comes out. It waits only if asked to.
func (r *rig) pass(t *testing.T, in int, frame []byte, wait bool) (out int, forwarded []byte) {
	mac := address.GatewayMAC(r.Number)
	if in != forwarding.NoPort {
		mac = address.PortMAC(r.Arcs[in])
	}
	copy(frame, mac[:])
	must(t, unix.Sendto(r.socket, frame, 0, &unix.SockaddrLinklayer{Ifindex: hostEnd + 1 + in}))
	buffer := make([]byte, 1500)
	for began := time.Now(); ; {
		n, from, err := unix.Recvfrom(r.socket, buffer, unix.MSG_DONTWAIT)
		if err != nil && (!wait || time.Since(began) > 5*time.Second) {
			return 0, nil
		}
		if end, ok := from.(*unix.SockaddrLinklayer); ok && end.Ifindex >= hostEnd {
			return end.Ifindex - hostEnd - 1, buffer[:n]
		}
	}
}
