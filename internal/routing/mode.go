package routing

import (
	"slices"

	"microloop/internal/guarantee"
	"microloop/internal/timing"
)

// Mode describes a mode to those who run it and report on it, so that none of them tests its name.
type Mode struct {
	Name string
	// Summary says in a few words what it does.
	Summary string
	Needs   Needs
	// Keys are the timing keys that have an effect under the mode.
	Keys []timing.Key
	// Parameters are those of Keys that the mode declares.
	Parameters []timing.Parameter
	// Messages are the kinds that it sends, and Counters what it counts.
	Messages, Counters []string
	Figure             Figure
	// Foreign says that it comes from another module.
	Foreign bool
	// Daemon says that the routers run a driver's programs in place of our speaker.
	Daemon bool
	// ByPlan says that an operator makes a change by the steps of `microloop plan`.
	ByPlan bool
	// Everywhere says that all routers must run the mode, and OwnRepair that it takes no other.
	Everywhere, OwnRepair bool
	// Guarantee is what every trial under the mode is judged by.
	Guarantee guarantee.Guarantee
}

// Modes is a list of descriptions.
type Modes []Mode

// Named returns a mode's description, or the zero value if there is no such mode.
func (all Modes) Named(name string) Mode {
	if i := slices.IndexFunc(all, func(m Mode) bool { return m.Name == name }); i >= 0 {
		return all[i]
	}
	return Mode{}
}

// Parameter returns one that any of the modes declares.
func (all Modes) Parameter(name string) (p timing.Parameter, found bool) {
	for _, m := range all {
		if i := slices.IndexFunc(m.Parameters, func(p timing.Parameter) bool { return p.Name == name }); i >= 0 {
			return m.Parameters[i], true
		}
	}
	return p, false
}

// Foreigners names the modes from other modules.
func (all Modes) Foreigners() (names []string) {
	for _, m := range all {
		if m.Foreign {
			names = append(names, m.Name)
		}
	}
	return names
}

// Plain names ordinary convergence, which a router runs where no other mode is deployed.
const Plain = "plain"

// Reads reports whether a timing key has an effect under the mode.
func (m Mode) Reads(key timing.Key) bool { return slices.Contains(m.Keys, key) }

// Needs is a set of kernel features that only some labs use.
type Needs uint8

// The features.
const (
	// PortTables are routes that differ by the port of arrival.
	PortTables Needs = 1 << iota
	// Segments are tunnels, one inside another.
	Segments
	// SegmentIDs has the routers advertise their segments (RFC 8667).
	SegmentIDs
	// Costs are carried by packets. No kernel can forward by those, so the routers' processes do.
	Costs
)

// Repair describes a kind of fast reroute.
type Repair struct {
	Name      string
	Needs     Needs
	Guarantee *guarantee.Guarantee
}

// The kinds of fast reroute.
var (
	ECMP      = Repair{"ecmp", 0, &guarantee.ECMP}
	LFA       = Repair{"lfa", 0, &guarantee.LFA}
	RemoteLFA = Repair{"remote-lfa", Segments, &guarantee.RemoteLFA}
	TILFA     = Repair{"ti-lfa", Segments | SegmentIDs, &guarantee.TILFA}
	Tunnel    = Repair{"tunnel", Segments, &guarantee.Tunnel}
	FIFR      = Repair{"fifr", PortTables, &guarantee.FIFR}
	Repairs   = []Repair{ECMP, LFA, RemoteLFA, TILFA, Tunnel, FIFR}
)

// RepairNamed returns a repair's description. Where there is no such repair, it promises nothing.
func RepairNamed(name string) Repair {
	if i := slices.IndexFunc(Repairs, func(r Repair) bool { return r.Name == name }); i >= 0 {
		return Repairs[i]
	}
	return Repair{Guarantee: &guarantee.Guarantee{}}
}

// Figure names the figure that shows a mode at work, beside those that all modes have.
type Figure int

// The figures.
const (
	NoFigure Figure = iota
	Ranks
	MetricSteps
)

// ByPlanSuffix follows a driver's name in that of its mode with ByPlan.
const ByPlanSuffix = "-increments"

// ControlTypes are the kinds of control message that every build counts.
var ControlTypes = []string{
	"hello", "lsp", "csnp", "psnp", "completion", "aah", "aah_ack",
	"ospf_hello", "ospf_description", "ospf_request", "ospf_update", "ospf_ack", "udp",
}
