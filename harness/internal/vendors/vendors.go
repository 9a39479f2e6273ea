// Package vendors writes a plan as the commands of IOS XE, IOS XR and Junos. They follow the sources that
// docs/plan.md names, and have not been run on those routers.
//
// For Junos those are the CLI reference's pages on metric and overload, for IS-IS and for OSPF, and on commit;
// and "Example: Configuring IS-IS IPv4 and IPv6 Unicast Topologies". For Cisco they are the IS-IS and OSPF
// configuration builders in genielibs, and iosxe/show_run.py in genieparser.
package vendors

import (
	"cmp"
	"fmt"
	"slices"

	"microloop/harness/internal/advice/plan"
	"microloop/harness/internal/frr"
	"microloop/topologies"
)

// System is one vendor's command line.
type System struct {
	// Comment starts a line that the router ignores.
	Comment string
	// Commits says that the changes of a step take effect at once.
	Commits bool

	opening, closing []string
	metric           func(*change) []string
	overload         func(*change) []string
}

// Systems has each by the name of its format.
var Systems = map[string]System{"ios-xe": iosXE, "ios-xr": iosXR, "junos": junos}

// Writer writes the steps of plans for one network.
type Writer struct {
	System
	Topology *topologies.Topology
	Protocol plan.Protocol
	Names    frr.Names
	// Process is the OSPF process, if that is known.
	Process string
	// Guesses warns of each name in the commands so far that had to be guessed.
	Guesses []string
}

// Commands returns what to type into its router for one step. No router's name is in them.
func (w *Writer) Commands(step []plan.Step) ([]string, error) {
	lines := slices.Clone(w.opening)
	for _, s := range step {
		c := &change{Writer: w, Step: s}
		if s.Action == plan.SetMetric {
			lines = append(lines, w.metric(c)...)
		} else {
			lines = append(lines, w.overload(c)...)
		}
		if c.err != nil {
			return nil, c.err
		}
	}
	return append(lines, w.closing...), nil
}

// change gives the words of one change. It keeps the first error, and notes a guess only when a command uses it.
type change struct {
	*Writer
	plan.Step
	err error
}

func (c *change) checked(word string, err error) string {
	c.err = cmp.Or(c.err, err)
	return word
}

func (c *change) word(what, text string) string {
	if !frr.IsWord(text) {
		return c.checked("", fmt.Errorf("%q cannot be %s; it must be one word", text, what))
	}
	return text
}

func (c *change) guess(word, warning string) string {
	if !slices.Contains(c.Guesses, warning) {
		c.Guesses = append(c.Guesses, warning)
	}
	return word
}

func (c *change) port() string { return c.checked(c.Names.Interface(c.Topology, c.Arc)) }

func (c *change) tag() string {
	if c.Names.Tags[c.Router] == "" {
		return c.guess(frr.LabTag, "the IS-IS instance is named as in the lab; "+
			"on your router that would make a stray instance, so give its name with --isis-tag")
	}
	return c.checked(c.Names.Tag(c.Router))
}

func (c *change) process() string {
	if c.Process == "" {
		return c.guess("1", "the OSPF process is taken to be 1; "+
			"if yours is another, that would make a stray one, so give it with --ospf-process")
	}
	return c.word("an OSPF process", c.Process)
}

func (c *change) area() string {
	if c.Topology.Area == "" || frr.IsLevel(c.Topology.Area) {
		return c.guess("0.0.0.0", "the OSPF area is taken to be 0.0.0.0; give another with --area")
	}
	return c.word("an OSPF area", c.Topology.Area)
}

// level returns a keyword with the level's number, or nothing if the command must be for both levels.
func (c *change) level(keyword string) string {
	if number := frr.Level(c.Topology); number != "" {
		return " " + keyword + number
	}
	return c.guess("", "the IS-IS level is not known, so the commands name none; give it with --area")
}

func (c *change) isIPv6() bool { return c.Topology.Family == "ipv6" }

// negated puts a word before a line if the change clears the overload.
func (c *change) negated(line string) string {
	if c.Action == plan.ClearOverload {
		return "no " + line
	}
	return line
}
