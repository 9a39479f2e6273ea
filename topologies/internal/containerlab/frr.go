package containerlab

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"microloop/internal/textfile"
	"microloop/topologies/internal/draft"
)

// FRR's defaults. Its OSPF costs a reference bandwidth over the link's, which a veth gives as 10 Gbps.
const (
	defaultISISMetric = 10
	defaultReference  = 100_000
	vethSpeed         = 10_000
)

// config is what a configuration of FRR says of its default VRF.
type config struct {
	ports           map[string]port
	statics         []netip.Prefix
	redistributions []redistribution
	isis            struct {
		tag   string
		areas []string
		// lacks marks the levels that it does not run.
		lacks                      [2]bool
		overloaded, narrow         bool
		highMetrics, hidesAttached bool
		// hasIPv6Topology is set if IPv6 has its own, with its own overload bit.
		hasIPv6Topology, overloadedIPv6 bool
	}
	ospf struct {
		runs, passive, stub bool
		networks            map[netip.Prefix]string
		reference           uint32
		instance            string
		stubs               map[string]stubKind
		isNSSA              map[string]bool
		// filters is set by a command that changes the summaries in a way that is not followed.
		filters bool
		// altersExternals is likewise for external routes.
		altersExternals bool
	}
}

// stubKind says which routes a border router keeps out of an area.
type stubKind byte

const (
	notStub stubKind = iota
	withoutExternals
	withoutSummaries
)

type port struct {
	addresses           []netip.Prefix
	isDown, isisPassive bool
	// tag and tag6 name the instance of IS-IS that routes IPv4 and IPv6 there.
	tag, tag6, area string
	lacks           [2]bool
	metrics         [2]uint32
	cost, speed     uint32
	// ospfPassive is nil unless it is set either way.
	ospfPassive *bool
}

// address returns the first of IPv4, or the zero address.
func (p port) address() netip.Addr {
	for _, address := range p.addresses {
		if address.Addr().Is4() {
			return address.Addr()
		}
	}
	return netip.Addr{}
}

func newConfig() *config {
	c := &config{ports: map[string]port{}}
	c.ospf.networks = map[netip.Prefix]string{}
	c.ospf.stubs = map[string]stubKind{}
	c.ospf.isNSSA = map[string]bool{}
	return c
}

func (c *config) isRouter() bool { return c != nil && (c.isis.tag != "" || c.ospf.runs) }

// command is the words of a line. It keeps the first error in reading a value.
type command struct {
	words []string
	err   error
}

// is reports whether the command starts with some words and has at least so many more. If so, it drops that start.
func (c *command) is(start string, more int) bool {
	wanted := strings.Fields(start)
	if len(c.words) < len(wanted)+more || !slices.Equal(c.words[:len(wanted)], wanted) {
		return false
	}
	c.words = c.words[len(wanted):]
	return true
}

func (c *command) number() uint32 {
	n, err := strconv.ParseUint(c.words[0], 10, 24)
	if err != nil || n == 0 {
		c.err = fmt.Errorf("%.40q is not a number from 1 to 16777215", c.words[0])
	}
	return uint32(n)
}

func (c *command) prefix() netip.Prefix {
	p, err := netip.ParsePrefix(c.words[0])
	if err != nil {
		c.err = fmt.Errorf("%.40q is not an address with its length", c.words[0])
	}
	return p
}

// lacks reads a word such as level-2-only, and marks which of levels 1 and 2 it leaves out.
func (c *command) lacks() [2]bool {
	onlyLevel1 := c.words[0] == "level-1"
	onlyLevel2 := strings.HasPrefix(c.words[0], "level-2")
	return [2]bool{onlyLevel2, onlyLevel1}
}

// isInOtherVRF reports whether the command ends in a VRF that is not the default one.
func (c *command) isInOtherVRF() bool {
	last := len(c.words) - 1
	return last > 2 && c.words[last-1] == "vrf" && c.words[last] != "default"
}

var otherSections = []string{
	"router", "line", "exit", "end", "vrf", "route-map", "segment-routing", "mpls", "bfd", "key",
}

func (c *config) read(file *draft.Draft) error {
	text, err := textfile.Read(file.File, file.Options.Notice)
	if err != nil {
		return err
	}
	ignore := func(*command) {}
	// section reads the commands of the section that is open.
	section := ignore
	number := 0
	isInVRF := false
	for line := range strings.Lines(text) {
		number++
		cmd := &command{words: strings.Fields(line)}
		isInVRF = strings.HasPrefix(line, "vrf ") || isInVRF && strings.HasPrefix(line, " ")
		switch {
		case len(cmd.words) == 0:
		case cmd.isInOtherVRF() && (cmd.is("interface", 0) || cmd.is("router", 0)):
			section = ignore
		case cmd.is("interface", 1):
			name := cmd.words[0]
			section = func(cmd *command) { c.readInterface(name, cmd) }
		case cmd.is("ip route", 1), cmd.is("ipv6 route", 1):
			if prefix, err := netip.ParsePrefix(cmd.words[0]); err == nil && !isInVRF && !cmd.has("vrf") {
				c.statics = append(c.statics, prefix.Masked())
			}
		case cmd.is("router isis", 1):
			if c.isis.tag != "" && c.isis.tag != cmd.words[0] {
				cmd.err = errors.New("a second instance of IS-IS is not read; give a router's database")
			}
			c.isis.tag = cmd.words[0]
			section = c.readISIS
		case cmd.is("router ospf", 0):
			c.ospf.runs = true
			section = c.readOSPF
		case slices.Contains(otherSections, cmd.words[0]) && (line[0] != ' ' || cmd.words[0] == "router"):
			section = ignore
		default:
			section(cmd)
		}
		if cmd.err != nil {
			return file.Errorf(number, "%w", cmd.err)
		}
	}
	return nil
}

// readInterface takes the number of OSPF's instance out of a command, as in `ip ospf 1 area 0`.
// Only the first instance is read.
func (c *config) readInterface(name string, cmd *command) {
	if m := ospfInstance.FindStringSubmatch(strings.Join(cmd.words, " ")); m != nil {
		c.ospf.instance = cmp.Or(c.ospf.instance, m[1])
		if c.ospf.instance != m[1] {
			return
		}
		cmd.words = slices.Delete(cmd.words, 2, 3)
	}
	c.ports[name] = c.ports[name].with(cmd)
}

var ospfInstance = regexp.MustCompile(`^ip ospf (\d+) area `)

func (p port) with(cmd *command) port {
	switch {
	case cmd.is("ip address", 1):
		p.addresses = append(p.addresses, cmd.prefix())
	case cmd.is("ipv6 address", 1):
		if address, err := netip.ParsePrefix(cmd.words[0]); err == nil {
			p.addresses = append(p.addresses, address)
		}
	case cmd.is("ipv6 router isis", 1):
		p.tag6 = cmd.words[0]
	case cmd.is("shutdown", 0):
		p.isDown = true
	case cmd.is("bandwidth", 1):
		p.speed = cmd.number()
	case cmd.is("ip router isis", 1):
		p.tag = cmd.words[0]
	case cmd.is("isis passive", 0):
		p.isisPassive = true
	case cmd.is("isis circuit-type", 1):
		p.lacks = cmd.lacks()
	case cmd.is("isis metric level-1", 1):
		p.metrics[0] = cmd.number()
	case cmd.is("isis metric level-2", 1):
		p.metrics[1] = cmd.number()
	case cmd.is("isis metric", 1):
		// The level may also follow the metric.
		if !slices.Contains(cmd.words, "level-2") {
			p.metrics[0] = cmd.number()
		}
		if !slices.Contains(cmd.words, "level-1") {
			p.metrics[1] = cmd.number()
		}
	case cmd.is("ip ospf cost", 1):
		p.cost = cmd.number()
	case cmd.is("ip ospf area", 1):
		p.area = cmd.words[0]
	case cmd.is("ip ospf passive", 0):
		p.ospfPassive = new(true)
	case cmd.is("no ip ospf passive", 0):
		p.ospfPassive = new(false)
	}
	return p
}

var addsAddress = regexp.MustCompile(`\bip (?:-[46] )?a\w* a\w* (?:dev (\S+) )?([\da-f.:]+/\d+)(?: dev ([\w.-]+))?`)

// execute takes in an address that a command of the lab gives an interface.
func (c *config) execute(command string) {
	for _, m := range addsAddress.FindAllStringSubmatch(command, -1) {
		if address, err := netip.ParsePrefix(m[2]); err == nil && c != nil {
			name := m[1] + m[3]
			p := c.ports[name]
			p.addresses = append(p.addresses, address)
			c.ports[name] = p
		}
	}
}
