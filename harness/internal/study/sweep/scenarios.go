package sweep

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/internal/suggest"
	"microloop/topologies"
)

// directionDown sweeps over the directed links, and drains each alone as the oFIB paper does.
const directionDown = "direction-down"

var errTooMany = fmt.Errorf("the experiment has more than %d trials; split it, or sample fewer scenarios", MostTrials)

// scenarios expands the experiment's list on one topology, into at most room scenarios.
func (p *Sweep) scenarios(t *topologies.Topology, room int) ([]scenario.Scenario, error) {
	if p.open {
		return []scenario.Scenario{nil}, nil
	}
	if len(p.Experiment.Scenarios) == 0 {
		return nil, p.Errorf("scenarios", "the experiment has no scenarios; "+
			"list some under `scenarios:`, or give --event, such as 'each link-down'")
	}
	var all []scenario.Scenario
	seen := map[string]bool{}
	repeated := 0
	for i, text := range p.Experiment.Scenarios {
		found, notice, err := Scenarios(t, text, p.Experiment.Seed)
		if err != nil {
			return nil, p.Errorf(Item("scenarios", i), "%w", err)
		}
		if notice != "" {
			p.Notices = append(p.Notices, notice)
		}
		for _, s := range found {
			if seen[s.String()] {
				repeated++
				continue
			}
			seen[s.String()] = true
			all = append(all, s)
		}
		if len(all) > room {
			return nil, p.Errorf(Item("scenarios", i), "%w", errTooMany)
		}
	}
	if repeated > 0 {
		const notice = "%s: left out %d repeated scenarios, which would count twice in statistics"
		p.Notices = append(p.Notices, fmt.Sprintf(notice, t.Name, repeated))
	}
	return all, nil
}

// Scenarios expands one item of an experiment's list. The notice, if any, is for the user.
func Scenarios(t *topologies.Topology, item string, seed uint64) (found []scenario.Scenario, notice string, err error) {
	texts := []string{item}
	// Parse reports an open quote.
	commands, _ := event.Split(item)
	if slices.ContainsFunc(commands, isSweep) {
		switch words := commands[0]; {
		case len(commands) > 1:
			err = errors.New("a sweep is an item by itself, with no other events")
		case words[0] == "each":
			texts, err = each(t, words[1:])
		default:
			texts, notice, err = sample(t, words[1:], seed)
		}
		if err != nil {
			return nil, "", fmt.Errorf("%q: %w", item, err)
		}
	}
	names := scenario.Names(t)
	for _, text := range texts {
		s, err := scenario.ParseIn(t, names, text)
		if err != nil {
			return nil, "", err
		}
		found = append(found, s)
	}
	return found, notice, nil
}

func isSweep(words []string) bool { return words[0] == "each" || words[0] == "sample" }

// each writes out `each KIND [WORD...]`. The words, such as a new metric, end every event.
func each(t *topologies.Topology, words []string) ([]string, error) {
	kinds := []string{directionDown}
	for _, kind := range event.Kinds {
		kinds = append(kinds, string(kind))
	}
	if len(words) == 0 {
		return nil, errors.New("the kind of event is missing; write it as in `each link-fail`")
	}
	kind := words[0]
	if !slices.Contains(kinds, kind) {
		return nil, fmt.Errorf("there is no kind of event %q%s", kind, suggest.Hint(kind, kinds))
	}
	var texts []string
	if !event.Kind(kind).OnRouter() && len(t.Links) == 0 {
		return nil, errors.New("the topology has no links")
	}
	if kind == directionDown {
		if len(words) > 1 {
			return nil, fmt.Errorf("%q is one word too many", words[1])
		}
		return drainedDirections(t), nil
	}
	for _, target := range targets(t, event.Kind(kind)) {
		texts = append(texts, event.Join(slices.Concat([]string{kind}, target, words[1:])...))
	}
	return texts, nil
}

// drainedDirections names the drained direction first in each event.
func drainedDirections(t *topologies.Topology) (texts []string) {
	network := scenario.Names(t)
	intact := scenario.Intact(t)
	for _, arc := range eachDirection(t) {
		words := append([]string{string(event.Metric)}, network.ArcWords(arc)...)
		words = append(words, strconv.Itoa(int(spf.Drained)))
		if t.Links[arc.Link()].LAN == "" {
			words = append(words, strconv.Itoa(int(intact.Metric(arc.Reverse()))))
		}
		texts = append(texts, event.Join(words...))
	}
	return texts
}

// eachDirection returns an arc for each interface.
func eachDirection(t *topologies.Topology) (arcs []spf.ArcID) {
	for _, arc := range scenario.Targets(t) {
		arcs = append(arcs, arc)
		if t.Links[arc.Link()].LAN == "" {
			arcs = append(arcs, arc.Reverse())
		}
	}
	return arcs
}

// targets returns the words for each router, link or interface that a kind of event can happen to.
func targets(t *topologies.Topology, kind event.Kind) (names [][]string) {
	if kind.OnRouter() {
		for _, r := range t.Routers {
			if kind != event.RouterOverload || !r.Overloaded {
				names = append(names, []string{r.Name})
			}
		}
		return names
	}
	arcs := scenario.Targets(t)
	if kind == event.LinkOneWay {
		arcs = eachDirection(t)
	}
	network := scenario.Names(t)
	for _, arc := range arcs {
		names = append(names, network.ArcWords(arc))
	}
	return names
}

func simultaneous(kind event.Kind, all [][]string, set []int) string {
	events := make([]string, len(set))
	for i, target := range set {
		events[i] = event.Join(append([]string{string(kind)}, all[target]...)...)
	}
	return strings.Join(events, "; ")
}
