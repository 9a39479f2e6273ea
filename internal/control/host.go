package control

import "microloop/internal/spf"

// Host sets up the machine behind a router, in a lab that stays up.
type Host struct {
	// Shared are the destinations for which it answers beside its router's own.
	Shared []spf.Dest
	MTU    int
}

// HostSysctls are the settings of a host's network namespace.
var HostSysctls = map[string]string{
	"net.ipv6.conf.all.disable_ipv6":     "1",
	"net.ipv6.conf.default.disable_ipv6": "1",
	// The usual limit would hide the last hop from traceroute.
	"net.ipv4.icmp_ratelimit": "0",
}
