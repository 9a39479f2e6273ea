package fabric

import (
	"errors"
	"fmt"
	"maps"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"microloop/internal/address"
	"microloop/internal/control"
	"microloop/internal/linux"
	"microloop/internal/routing"
)

// missing explains why a feature could not be used, given the kernel's build option for it.
func missing(feature, option string, err error) error {
	if errors.Is(err, unix.EPERM) {
		return fmt.Errorf("the lab may not use %s in its own namespace: %w", feature, err)
	}
	return fmt.Errorf("the kernel lacks %s (%w); load its module, or use a kernel built with %s", feature, err, option)
}

// check tries what a lab will need of the kernel, in the fabric's own namespace.
func (f *fabric) check(needs Needs) (sysctls []string, err error) {
	if own := ForeignModes(); needs.Modes != "" && needs.Modes != own {
		return nil, fmt.Errorf("microloop and microloop-node have different modes of their own, [%s] and [%s]; "+
			"build both from one module, and keep them in one folder", needs.Modes, own)
	}
	if err := checkDescriptors(needs.Routers); err != nil {
		return nil, err
	}
	pair := &netlink.Veth{LinkAttrs: netlink.LinkAttrs{Name: "trial"}, PeerName: "trial-peer"}
	if err := netlink.LinkAdd(pair); err != nil {
		return nil, missing("veth interfaces", "CONFIG_VETH", err)
	}
	if f.relay, err = newRelay(slotsFor(needs)); err != nil {
		return nil, missing("packet sockets as of Linux 4.20", "CONFIG_PACKET", err)
	}
	if needs.Kernel != 0 {
		rule := netlink.NewRule()
		rule.IifName = pair.Name
		rule.Table = 1
		if err := netlink.RuleAdd(rule); err != nil {
			return nil, missing("routing rules, which discards and segments need", "CONFIG_IP_MULTIPLE_TABLES", err)
		}
	}
	if needs.Kernel&routing.Segments != 0 {
		if err := linux.AddTunnel("trial-tunnel", 0, address.SegmentPort); err != nil {
			return nil, missing("VXLAN-GPE, which tunnels and segments need", "CONFIG_VXLAN", err)
		}
	}
	if !linux.HasSysctl("net.ipv4.fib_multipath_hash_policy") {
		return nil, missing("equal-cost routes", "CONFIG_IP_ROUTE_MULTIPATH", unix.EOPNOTSUPP)
	}
	settings := control.Sysctls(0, true)
	maps.Copy(settings, control.HostSysctls)
	for name := range settings {
		if linux.HasSysctl(name) {
			sysctls = append(sysctls, name)
		}
	}
	return sysctls, nil
}

func checkDescriptors(routers int) error {
	var limit unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_NOFILE, &limit); err != nil {
		return err
	}
	if needed := uint64(2*routers + 64); limit.Cur < needed {
		const advice = "raise the hard limit (`ulimit -Hn`)"
		return fmt.Errorf("%d routers need %d file descriptors and the limit is %d; %s",
			routers, needed, limit.Cur, advice)
	}
	return nil
}
