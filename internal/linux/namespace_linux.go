package linux

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/vishvananda/netlink"
)

// RequireEmptyNetwork refuses a network namespace that is in use, such as the host's.
func RequireEmptyNetwork() error {
	links, err := netlink.LinkList()
	if err != nil {
		return fmt.Errorf("listing interfaces: %w", err)
	}
	for _, link := range links {
		// Some kernels put an idle tunnel device in every namespace.
		if flags := link.Attrs().Flags; flags&net.FlagLoopback == 0 && flags&net.FlagUp != 0 {
			const refusal = "refusing to run in a network namespace that has the interface"
			return fmt.Errorf("%s %s; `microloop run` starts this program", refusal, link.Attrs().Name)
		}
	}
	return nil
}

// SetSysctls sets those of the given network settings that the kernel has.
func SetSysctls(settings map[string]string) error {
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		err := os.WriteFile(sysctlPath(name), []byte(settings[name]), 0)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("setting %s: %w", name, err)
		}
	}
	return nil
}

// HasSysctl reports whether the kernel has a setting.
func HasSysctl(name string) bool {
	_, err := os.Stat(sysctlPath(name))
	return err == nil
}

func sysctlPath(name string) string { return "/proc/sys/" + strings.ReplaceAll(name, ".", "/") }

// NetworkOrder returns a 16-bit number as a packet socket wants it.
func NetworkOrder(n uint16) uint16 { return n<<8 | n>>8 }

// OuterPID returns this process's number in the PID namespace whose /proc it sees, or 0.
func OuterPID() int {
	link, _ := os.Readlink("/proc/self")
	pid, _ := strconv.Atoi(link)
	return pid
}
