// Package frr writes a plan as the commands that an operator types into FRR.
//
// A step that changes several metrics cannot be typed safely. ospfd 8.4 sends two LSAs for two metrics that are
// set in one call of vtysh. isisd sends one LSP in that case, but two if the commands come half a second apart.
package frr

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"strings"

	"microloop/harness/internal/advice/plan"
	"microloop/harness/internal/trial/scenario"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/address"
	"microloop/internal/spf"
	"microloop/topologies"
)

// LabTag is the name of the IS-IS instance in the lab's FRR.
const LabTag = "microloop"

var commandWord = regexp.MustCompile(`^\w[\w./:@+-]{0,63}$`)

// IsWord reports whether a text can stand in a command as one word, and mean nothing else to a router.
func IsWord(text string) bool { return commandWord.MatchString(text) }

// Names are the names in the routers' configurations. The zero value gives the lab's.
type Names struct {
	// Interfaces names the interface of each arc at its head. If it is nil, an interface is eth<N>,
	// N being the position of the link among the router's, from 0.
	Interfaces map[spf.ArcID]string
	// Tags has the word after `router isis` for each router that does not have the lab's.
	Tags map[spf.Router]string
}

// NamesIn returns those that a topology has.
func NamesIn(t *topologies.Topology) Names {
	names := Names{Interfaces: map[spf.ArcID]string{}, Tags: map[spf.Router]string{}}
	for k, l := range t.Links {
		arcs := spf.ArcsOf(k)
		names.Interfaces[arcs[0]] = l.FromInterface
		names.Interfaces[arcs[1]] = l.ToInterface
	}
	for r, router := range spf.ByRouter(t.Routers) {
		names.Tags[r] = router.ISISTag
	}
	maps.DeleteFunc(names.Interfaces, func(_ spf.ArcID, name string) bool { return name == "" })
	if len(names.Interfaces) == 0 {
		names.Interfaces = nil
	}
	return names
}

// AddressOf returns that of an arc's interface at its head, if the topology has it.
func AddressOf(t *topologies.Topology, arc spf.ArcID) string {
	link := &t.Links[arc.Link()]
	if arc == spf.ArcsOf(arc.Link())[0] {
		return link.FromAddress
	}
	return link.ToAddress
}

// Commands returns what to type into its router's vtysh for each step. No router's name is in them.
func (names Names) Commands(t *topologies.Topology, protocol plan.Protocol, steps []plan.Step) ([][]string, error) {
	var all [][]string
	for _, s := range steps {
		section, err := names.section(t, protocol, s)
		if err != nil {
			return nil, err
		}
		all = append(all, []string{"configure terminal", section, setting(t, protocol, s), "end"})
	}
	return all, nil
}

// setting returns the line that makes a step, within its section.
func setting(t *topologies.Topology, protocol plan.Protocol, s plan.Step) string {
	switch {
	case s.Action != plan.SetMetric:
		return overloadLine(protocol, s.Action == plan.SetOverload)
	case protocol.OSPF:
		return fmt.Sprintf("ip ospf cost %d", s.Metric)
	case Level(t) != "":
		// A database does not show whether a link of another area is in level 1 too.
		return fmt.Sprintf("isis metric level-%s %d", Level(t), s.Metric)
	default:
		return fmt.Sprintf("isis metric %d", s.Metric)
	}
}

// IsLevel reports whether an area's name is that of an IS-IS level.
func IsLevel(area string) bool { return area == "level-1" || area == "level-2" }

// Level returns the number of a topology's IS-IS level, or nothing if that is not known.
func Level(t *topologies.Topology) string {
	if !IsLevel(t.Area) {
		return ""
	}
	return strings.TrimPrefix(t.Area, "level-")
}

// overloadLine returns the line of a routing instance that turns transit traffic away, or lets it in.
func overloadLine(protocol plan.Protocol, overloaded bool) string {
	line := "set-overload-bit"
	if protocol.OSPF {
		line = "max-metric router-lsa administrative"
	}
	if overloaded {
		return line
	}
	return "no " + line
}

// section returns the line that enters the part of the configuration which a step changes.
func (names Names) section(t *topologies.Topology, protocol plan.Protocol, s plan.Step) (string, error) {
	tag, err := names.Tag(s.Router)
	switch {
	case err != nil:
		return "", err
	case s.Action == plan.SetMetric:
		name, err := names.Interface(t, s.Arc)
		return "interface " + name, err
	case protocol.OSPF:
		return "router ospf", nil
	default:
		return "router isis " + tag, nil
	}
}

// Tag returns the name of a router's IS-IS instance, as one word of a command.
func (names Names) Tag(r spf.Router) (string, error) {
	tag := cmp.Or(names.Tags[r], LabTag)
	if !IsWord(tag) {
		return "", fmt.Errorf("%q cannot be an IS-IS instance's tag; it must be one word", tag)
	}
	return tag, nil
}

// Interface returns the name of the one that an arc leaves, as one word of a command.
func (names Names) Interface(t *topologies.Topology, arc spf.ArcID) (string, error) {
	if names.Interfaces == nil {
		return address.Interface(setup.Wire(t).Ports[arc]), nil
	}
	name, named := names.Interfaces[arc]
	if !named {
		return "", fmt.Errorf("the list of interfaces has none for %s; add it with --interfaces",
			scenario.ArcName(t, arc))
	}
	if !IsWord(name) {
		return "", fmt.Errorf("%q, of %s, is no interface's name to a router; give another with --interfaces",
			name, scenario.ArcName(t, arc))
	}
	return name, nil
}
