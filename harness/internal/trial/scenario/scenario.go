// Package scenario works out the states that a trial's events take a network through.
package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/internal/suggest"
	"microloop/topologies"
)

// Scenario is the events of one trial, in order of time. The first is at time 0.
type Scenario []event.Event

// String returns text that Parse reads back.
func (s Scenario) String() string { return strings.Join(s.Texts(), "; ") }

// Texts returns the events as they were written.
func (s Scenario) Texts() (texts []string) {
	for _, e := range s {
		if !e.Joined {
			texts = append(texts, e.Text)
		}
	}
	return texts
}

// Steps returns the events as Texts does, but with each step of a flap written out.
func (s Scenario) Steps() (texts []string) {
	for _, e := range s {
		if e.Step != "" || !e.Joined {
			texts = append(texts, cmp.Or(e.Step, e.Text))
		}
	}
	return texts
}

// Parse reads one scenario, and refuses events that cannot follow each other.
// Of a LAN's links, an event keeps only those that it changes.
func Parse(t *topologies.Topology, texts ...string) (Scenario, error) {
	return ParseIn(t, Names(t), texts...)
}

// ParseIn is Parse for a caller that has the topology's names.
func ParseIn(t *topologies.Topology, names *event.Network, texts ...string) (Scenario, error) {
	events, err := names.Parse(texts...)
	if err != nil {
		return nil, err
	}
	s := Scenario(events)
	return s, s.check(s.start(t))
}

// ParseFrom is Parse for events that find the network in a state.
func ParseFrom(start State, text string) (Scenario, error) {
	events, err := Names(start.Topology).Parse(text)
	if err != nil {
		return nil, err
	}
	return events, Scenario(events).check(start)
}

func (s Scenario) check(start State) error {
	for i, before := range s.From(start)[:len(s)] {
		if cause := before.refusal(s[i]); cause != "" {
			return fmt.Errorf("event %q: %s at that time", s[i].Text, cause)
		}
		s[i].Links = before.changedLinks(s[i])
	}
	return nil
}

// Names returns what events can name in a topology.
func Names(t *topologies.Topology) *event.Network {
	n := &event.Network{Routers: t.RouterNames(), Links: make([]event.Link, len(t.Links))}
	for k, l := range t.Links {
		n.Links[k] = event.Link{From: spf.Router(l.From), To: spf.Router(l.To), Name: l.Name, SRLG: l.SRLG, LAN: l.LAN}
	}
	return n
}

// LinkWords returns the words that name a link in an event.
func LinkWords(t *topologies.Topology, link int) []string { return Names(t).LinkWords(link) }

// LinkName returns the words of LinkWords as one text.
func LinkName(t *topologies.Topology, link int) string { return event.Join(LinkWords(t, link)...) }

// ArcName describes one direction of a link in a message.
func ArcName(t *topologies.Topology, arc spf.ArcID) string {
	from, to := Ends(t, arc)
	if lan := t.Links[arc.Link()].LAN; lan != "" {
		return fmt.Sprintf("the interface of %q to the LAN %q", t.Routers[from].Name, lan)
	}
	return fmt.Sprintf("the link from %q to %q", t.Routers[from].Name, t.Routers[to].Name)
}

// DestName returns the name of a router's own destination, or of a shared one.
func DestName(t *topologies.Topology, dest spf.Dest) string {
	if shared := int(dest) - len(t.Routers); shared >= 0 {
		return t.Destinations[shared].Name
	}
	return t.Routers[dest].Name
}

// DestNames returns the names of all destinations, by number.
func DestNames(t *topologies.Topology) []string {
	names := t.RouterNames()
	for _, dest := range t.Destinations {
		names = append(names, dest.Name)
	}
	return names
}

// FindDest returns the destination that has a name.
func FindDest(t *topologies.Topology, name string) (spf.Dest, error) {
	names := DestNames(t)
	if len(t.Destinations) == 0 || slices.Contains(names, name) {
		found, err := event.FindRouter(names, name)
		return spf.Dest(found), err
	}
	for n, dest := range t.Destinations {
		if slices.Contains(dest.Also, name) {
			return spf.Dest(len(t.Routers) + n), nil
		}
	}
	return 0, fmt.Errorf("there is no router or destination %q%s", name, suggest.Hint(name, names))
}

// Targets returns one arc for each thing that a link's event can name: each link, and each interface to a LAN.
func Targets(t *topologies.Topology) (arcs []spf.ArcID) {
	type member struct {
		lan    string
		router spf.Router
	}
	isListed := map[member]bool{}
	for k, l := range t.Links {
		if l.LAN == "" {
			arcs = append(arcs, spf.ArcsOf(k)[0])
			continue
		}
		for _, arc := range spf.ArcsOf(k) {
			head, _ := Ends(t, arc)
			if !isListed[member{l.LAN, head}] {
				arcs = append(arcs, arc)
			}
			isListed[member{l.LAN, head}] = true
		}
	}
	return arcs
}
