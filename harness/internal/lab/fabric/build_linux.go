package fabric

import (
	"cmp"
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
	f.routers = newRouters(b.Wiring.Routers(), f.fail)
	for router, name := range spf.ByRouter(b.Names) {
		f.routers.setName(router, name)
	}
	if f.cables, err = newCables(b.Wiring); err != nil {
		return err
	}
	arrivals := make(chan arrival, b.Wiring.Routers())
	admit := accept
	if b.Spawn {
		admit = spawn
	}
	bug.Go(func() error { return admit(b, arrivals) }, f.fail)
	for present := range b.Wiring.Routers() {
		select {
		case a := <-arrivals:
			router, err := f.routers.admit(a)
			if err != nil {
				return err
			}
			if err := f.cables.plug(router, a.pid); err != nil {
				return fmt.Errorf("wiring router %d: %w", router+1, err)
			}
		case <-time.After(arrivalLimit):
			return fmt.Errorf("only %d of %d routers have started, and none for %v",
				present, b.Wiring.Routers(), arrivalLimit)
		}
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

// spawn starts each router in a network namespace of its own.
func spawn(b Build, arrivals chan<- arrival) error {
	for router := range b.Wiring.AllRouters() {
		a, err := spawnRouter(router, b.Daemons[router])
		if err != nil {
			const advice = "the limits on processes (`ulimit -u`) and on namespaces (user.max_net_namespaces) " +
				"must allow a few for each"
			return fmt.Errorf("starting router %d of %d: %w; %s", router+1, b.Wiring.Routers(), err, advice)
		}
		arrivals <- a
	}
	return nil
}

func spawnRouter(router spf.Router, daemon *control.Install) (arrival, error) {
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
	cmd := exec.Command(cmp.Or(self, os.Args[0]), "router", "netns", strconv.Itoa(int(router)))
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
	for range b.Wiring.Routers() {
		socket, err := listener.AcceptUnix()
		if err != nil {
			return err
		}
		pid, err := peerPID(socket)
		if err != nil {
			return err
		}
		arrivals <- arrival{socket, pid}
	}
	return nil
}

// peerPID returns the process at the other end of a socket.
func peerPID(socket *net.UnixConn) (int, error) {
	raw, err := socket.SyscallConn()
	if err != nil {
		return 0, err
	}
	var peer *unix.Ucred
	controlErr := raw.Control(func(fd uintptr) {
		peer, err = unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED)
	})
	if err := cmp.Or(controlErr, err); err != nil {
		return 0, err
	}
	return int(peer.Pid), nil
}
