package plan

import (
	"fmt"
	"regexp"

	"microloop/internal/scenario"
)

// LabTag is the name of the IS-IS instance in the lab's FRR.
const LabTag = "microloop"

// vtyshWord is what can stand in a command as one word, and mean nothing else to vtysh.
var vtyshWord = regexp.MustCompile(`^\w[\w./:@+-]{0,63}$`)

// FRRNames are the names in the routers' configurations. The zero value gives the lab's.
type FRRNames struct {
	// Interfaces names the interface of each arc at its head. If it is nil, an interface is eth<N>,
	// N being the position of the link among the router's, from 0.
	Interfaces map[int]string
	// Tag is the word after `router isis`.
	Tag string
}

// Commands is what to type into one router's vtysh for one step.
type Commands struct {
	Router int
	Lines  []string
}

// FRR returns the commands of each of Steps. They are all that the plan command prints for FRR,
// apart from comments, and no router's name is in them.
func (p *Plan) FRR(names FRRNames) ([]Commands, error) {
	if names.Tag == "" {
		names.Tag = LabTag
	}
	if !vtyshWord.MatchString(names.Tag) {
		return nil, fmt.Errorf("%q cannot be an IS-IS instance's tag; it must be one word", names.Tag)
	}
	metric, instance, overload := "isis metric", "router isis "+names.Tag, "set-overload-bit"
	if p.Protocol.OSPF {
		metric, instance, overload = "ip ospf cost", "router ospf", "max-metric router-lsa administrative"
	}
	var all []Commands
	for _, s := range p.Steps() {
		section, setting := instance, overload
		switch s.Action {
		case ClearOverload:
			setting = "no " + overload
		case SetMetric:
			name, err := p.interfaceOf(s.Arc, names.Interfaces)
			if err != nil {
				return nil, err
			}
			section, setting = "interface "+name, fmt.Sprintf("%s %d", metric, s.Metric)
		}
		all = append(all, Commands{s.Router, []string{"configure terminal", section, setting, "end"}})
	}
	return all, nil
}

func (p *Plan) interfaceOf(arc int, names map[int]string) (string, error) {
	if name, named := names[arc]; named {
		return name, nil
	} else if names != nil {
		return "", fmt.Errorf("the list of interfaces has none for %s", p.describe(arc))
	}
	router, _ := scenario.Ends(p.Topology, arc)
	position := 0
	for _, l := range p.Topology.Links[:arc/2] {
		if l.From == router || l.To == router {
			position++
		}
	}
	return fmt.Sprintf("eth%d", position), nil
}
