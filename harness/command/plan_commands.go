package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"microloop/harness/internal/advice/plan"
	"microloop/harness/internal/frr"
	"microloop/harness/internal/vendors"
	"microloop/internal/spf"
	"microloop/internal/yamlfile"
	"microloop/topologies"
)

const (
	labInterfaces = "interfaces are named as in the lab; --interfaces gives your own names"
	labInstance   = "the IS-IS instance is named as in the lab; " +
		"on your router that would make a stray instance and leave the overload bit alone, " +
		"so give its name with --isis-tag"
)

func (o *planOptions) printCommands(w io.Writer, shown *shownPlan) error {
	protocol := shown.window[0].Protocol
	if protocol.OSPF && shown.t.Family == "ipv6" {
		return errors.New("there are no commands for OSPFv3; use the table")
	}
	names, err := o.namesOnRouters(shown.t)
	if err != nil {
		return err
	}
	if names.Interfaces == nil {
		shown.warn(labInterfaces)
	}
	steps := shown.window.Steps()
	if o.forFRR() {
		lacksTag := func(s plan.Step) bool { return s.Action != plan.SetMetric && names.Tags[s.Router] == "" }
		if !protocol.OSPF && slices.ContainsFunc(steps, lacksTag) {
			shown.warn(labInstance)
		}
		commands, err := names.Commands(shown.t, protocol, steps)
		if err != nil {
			return err
		}
		return shown.printBlocks(w, "!", commands)
	}
	writer := vendors.Writer{
		System:   vendors.Systems[o.format],
		Topology: shown.t,
		Protocol: protocol,
		Names:    names,
		Process:  o.process,
	}
	var commands [][]string
	for _, step := range plan.Grouped(steps) {
		lines, err := writer.Commands(step)
		if err != nil {
			return err
		}
		commands = append(commands, lines)
	}
	shown.warn(writer.Guesses...)
	return shown.printBlocks(w, writer.Comment, commands)
}

// namesOnRouters takes those of the flags before those of the topology.
func (o *planOptions) namesOnRouters(t *topologies.Topology) (frr.Names, error) {
	names := frr.NamesIn(t)
	for r, tag := range names.Tags {
		names.Tags[r] = cmp.Or(o.tag, tag)
	}
	if o.interfaces == "" {
		if names.Interfaces == nil {
			o.reading.Notice(labInterfaces)
		}
		return names, nil
	}
	root, err := yamlfile.Read(o.interfaces, o.reading.Notice)
	if err != nil {
		return names, err
	}
	given, err := frr.ReadInterfaces(root, t)
	own := names.Interfaces
	names.Interfaces = map[spf.ArcID]string{}
	maps.Copy(names.Interfaces, own)
	maps.Copy(names.Interfaces, given)
	return names, err
}

// printBlocks prints each step's commands. Names stand only in comments, which end with their line; a
// name holds no line break.
func (p *shownPlan) printBlocks(w io.Writer, mark string, commands [][]string) error {
	var lines []string
	comment := func(texts ...string) {
		for _, text := range texts {
			lines = append(lines, mark+" "+text)
		}
	}
	comment(p.opening()...)
	made := 0
	for i, part := range p.window {
		if len(p.window) > 1 {
			lines = append(lines, "")
		}
		if !p.isEmpty() {
			comment(p.heading(i)...)
		}
		for _, step := range plan.Grouped(part.Steps()) {
			named := namedSteps(p.t, step)
			lines = append(lines, "")
			comment(fmt.Sprintf("Step %d of %d, on %q", made+1, len(commands), named[0].From+named[0].Router))
			for _, s := range named {
				if s.Address != "" {
					comment(fmt.Sprintf("This is the interface at %s, toward %q.", printable(s.Address), s.To))
				}
			}
			lines = append(lines, commands[made]...)
			comment(fmt.Sprintf("Wait %v", p.wait))
			made++
		}
		lines = append(lines, "")
		comment(p.closing(i))
	}
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}
