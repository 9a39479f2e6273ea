package node

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sys/unix"

	"microloop/harness/internal/lab/fabric"
	"microloop/harness/internal/lab/host"
	"microloop/harness/internal/lab/visit"
	"microloop/internal/control"
	"microloop/internal/linux"
	"microloop/internal/spf"
	"microloop/router"
)

// visits are the roles that run the user's commands in a lab that stays up.
var visits = map[string]func(args []string) error{
	visit.EnterRole:  visit.Enter,
	visit.SettleRole: visit.Settle,
	visit.RunRole:    visit.Run,
	visit.SignalRole: visit.Signal,
	visit.IdleRole:   visit.Idle,
}

// A router stays on the main thread unless a call blocks, and new threads inherit from their maker.
func init() {
	if len(os.Args) > 1 && visits[os.Args[1]] == nil {
		linux.Hurry(linux.RouterSlice)
	}
}

// run takes a role (fabric, router or host), a runtime, a router's number, and whether it has IPv6.
func run(args []string) error {
	if len(args) > 0 && visits[args[0]] != nil {
		return visits[args[0]](args[1:])
	}
	usage := errors.New("this program is a part of a lab; start one with `microloop run`")
	if len(args) < 2 || (args[0] == "fabric") != (len(args) == 2) {
		return usage
	}
	if err := linux.RequireEmptyNetwork(); err != nil {
		return err
	}
	// Docker has set up a container already.
	bare := args[1] == "netns"
	if args[0] == "fabric" {
		if bare {
			if err := linux.SetSysctls(control.FabricSysctls); err != nil {
				return err
			}
		}
		return fabric.Serve(os.Stdin, os.Stdout)
	}
	number, err := strconv.Atoi(args[2])
	if err != nil {
		return usage
	}
	socket := os.Stdin
	isHost := args[0] == "host"
	switch {
	case bare && isHost:
		err = linux.SetSysctls(control.HostSysctls)
	case bare:
		err = linux.SetSysctls(control.Sysctls(spf.Router(number), slices.Contains(args, control.WithIPv6)))
	default:
		shareErrorOutput()
		socket, err = dialFabric()
	}
	if err != nil {
		return err
	}
	if isHost {
		return host.Serve(spf.Router(number), socket)
	}
	return router.Serve(number, socket)
}

// shareErrorOutput writes a router's last words where the fabric's go, since its container keeps no log.
func shareErrorOutput() {
	if fd, err := unix.Open("/proc/1/fd/2", unix.O_WRONLY|unix.O_CLOEXEC, 0); err == nil {
		_ = unix.Dup3(fd, int(os.Stderr.Fd()), 0) // they stay unheard otherwise
		unix.Close(fd)
	}
}

// dialFabric reaches the fabric's socket through its process, the first of the shared PID namespace.
func dialFabric() (*os.File, error) {
	fd, err := unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	for range 1000 {
		if err = unix.Connect(fd, &unix.SockaddrUnix{Name: "/proc/1/root" + control.Socket}); err == nil {
			return os.NewFile(uintptr(fd), "fabric"), nil
		}
		time.Sleep(10 * time.Millisecond)
	}
	return nil, fmt.Errorf("dialling the fabric: %w", err)
}
