package fabric

import (
	"cmp"
	"encoding/gob"
	"fmt"
	"net"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"microloop/internal/bug"
	"microloop/internal/control"
	"microloop/internal/linux"
	"microloop/internal/spf"
)

// arrivalLimit is how long the lab waits for the next router to appear.
const arrivalLimit = 2 * time.Minute

// arrival is a router's process, connected.
type arrival struct {
	socket net.Conn
	pid    int
}

// build gives each router its interfaces as it appears, so that wiring and starting overlap.
func (f *fabric) build(b Build) (err error) {
	if b.Spawn && b.Share.Labs > 1 {
		// A lab that cannot have its share is only slower.
		if processors, _ := linux.KeepToShare(b.Share.Place, b.Share.Labs); processors > 0 {
			runtime.GOMAXPROCS(processors)
		}
	}
	f.spawned = b.Spawn
	f.wiring = b.Wiring
	f.routers = newRouters(b, f.fail)
	if b.HostMTU > 0 {
		f.hosts = newRouters(b, f.fail)
		f.hosts.areHosts = true
	}
	if f.cables, err = newCables(b.Wiring); err != nil {
		return err
	}
	arrivals := make(chan arrival, b.processes())
	admit := accept
	if b.Spawn {
		admit = spawn
	}
	bug.Go(func() error { return admit(b, arrivals) }, f.fail)
	for present := range b.processes() {
		select {
		case a := <-arrivals:
			if err := f.admit(a); err != nil {
				return err
			}
		case <-time.After(arrivalLimit):
			return fmt.Errorf("only %d of %d routers have started, and none for %v",
				present, b.processes(), arrivalLimit)
		}
	}
	if f.hosts != nil {
		return f.openUp(b.HostMTU)
	}
	if b.Stepped {
		// Nothing is late on this clock, and a large lab's scripts and journals are hundreds of megabytes.
		const largeLab, thriftyPercent = 500, 25
		if b.Wiring.Routers() >= largeLab {
			debug.SetGCPercent(thriftyPercent)
		}
		f.stepper, err = newStepper(f)
		return err
	}
	bug.Go(func() error { return f.relay.run(b.Wiring) }, f.fail)
	return nil
}

// processes counts the routers and the hosts.
func (b Build) processes() int {
	if b.HostMTU > 0 {
		return 2 * b.Wiring.Routers()
	}
	return b.Wiring.Routers()
}

// admit reads which router or host is at a socket, and wires it.
func (f *fabric) admit(a arrival) error {
	reports := gob.NewDecoder(a.socket)
	var hello control.Report
	_ = a.socket.SetReadDeadline(time.Now().Add(answerLimit))
	if err := reports.Decode(&hello); err != nil {
		return fmt.Errorf("a router ended as it started: %w", err)
	}
	_ = a.socket.SetReadDeadline(time.Time{})
	group := f.routers
	plug := f.cables.plug
	if hello.IsHost {
		group = f.hosts
		plug = f.cables.plugHost
	}
	if err := group.admit(a, &hello, reports); err != nil {
		return err
	}
	if err := plug(hello.Router, a.pid); err != nil {
		return fmt.Errorf("wiring %s: %w", group.name(hello.Router), err)
	}
	return nil
}

// spawn starts each router and host in a network namespace of its own.
func spawn(b Build, arrivals chan<- arrival) error {
	for n := range b.processes() {
		router := spf.Router(n % b.Wiring.Routers())
		role := "router"
		daemon := b.Daemons[router]
		if n >= b.Wiring.Routers() {
			role = "host"
			daemon = nil
		}
		a, err := spawnOne(role, router, daemon)
		if err != nil {
			const advice = "the limits on processes (`ulimit -u`) and on namespaces (user.max_net_namespaces) " +
				"must allow a few for each"
			return fmt.Errorf("starting %s %d of %d: %w; %s", role, router+1, b.Wiring.Routers(), err, advice)
		}
		arrivals <- a
	}
	return nil
}

func spawnOne(role string, router spf.Router, daemon *control.Install) (arrival, error) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return arrival{}, err
	}
	ours := os.NewFile(uintptr(pair[0]), "router")
	theirs := os.NewFile(uintptr(pair[1]), "fabric")
	defer ours.Close()
	defer theirs.Close()
	namespaces := uintptr(unix.CLONE_NEWNET)
	if daemon != nil {
		namespaces |= unix.CLONE_NEWNS
	}
	self, _ := os.Executable()
	cmd := exec.Command(cmp.Or(self, os.Args[0]), role, "netns", strconv.Itoa(int(router)))
	if daemon != nil && daemon.IPv6 {
		cmd.Args = append(cmd.Args, control.WithIPv6)
	}
	cmd.Stdin = theirs
	cmd.Stderr = os.Stderr
	cmd.Env = append(os.Environ(), RouterEnvironment...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: namespaces}
	if err := cmd.Start(); err != nil {
		return arrival{}, err
	}
	pid := cmd.Process.Pid
	_ = cmd.Process.Release() // its end shows on its socket
	socket, err := net.FileConn(ours)
	return arrival{socket, pid}, err
}

// accept takes in the routers that dial from their containers. They share the fabric's PID
// namespace, so their credentials tell into which process's network to put their interfaces.
func accept(b Build, arrivals chan<- arrival) error {
	listener, err := net.ListenUnix("unix", &net.UnixAddr{Name: control.Socket, Net: "unix"})
	if err != nil {
		return err
	}
	defer listener.Close()
	for range b.processes() {
		socket, err := listener.AcceptUnix()
		if err != nil {
			return err
		}
		peer, err := linux.Peer(socket)
		if err != nil {
			return err
		}
		arrivals <- arrival{socket, int(peer.Pid)}
	}
	return nil
}
