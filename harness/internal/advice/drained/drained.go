// Package drained refuses to bring up what a topology has at the maximum metric, since its real metrics are unknown.
package drained

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/topologies"
)

const byEditing = "write the topology out with `microloop topology convert FILE --out net.yaml` and enter them there"

// Check returns an error, which says how to give the real metrics, if an event brings up a link that
// the topology has at the maximum metric, or a router that has all its links there (RFC 6987).
func Check(t *topologies.Topology, s scenario.Scenario) error {
	states := s.States(t)
	for i, e := range s {
		var err error
		switch e.Kind {
		case event.RouterUp:
			err = checkRouter(states[i], e.Router)
		case event.LinkUp:
			err = checkLinks(states[i], e.Arcs)
		}
		if err != nil {
			return fmt.Errorf("event %q: %w", e.Text, err)
		}
	}
	return nil
}

// MaxMetric returns the metric that a drained link has in a topology.
func MaxMetric(t *topologies.Topology) uint32 {
	if t.Protocol == "ospf" {
		return cmp.Or(t.MaxMetric, math.MaxUint16)
	}
	return cmp.Or(t.MaxMetric, spf.Drained)
}

// isUnknown reports whether an arc has the maximum metric from the topology, and no event has given it another.
func isUnknown(s scenario.State, arc spf.ArcID) bool {
	l := s.Topology.Links[arc.Link()]
	inFile := l.Metric
	if arc != spf.ArcsOf(arc.Link())[0] {
		inFile = l.ReverseMetric
	}
	return min(inFile, s.Metrics[arc]) >= MaxMetric(s.Topology)
}

// checkRouter lets a router that has lost its power come back as it was.
func checkRouter(s scenario.State, r spf.Router) error {
	out := scenario.Intact(s.Topology).Graph().Out(r)
	isKnown := func(a spf.Arc) bool { return !isUnknown(s, a.ID) }
	if s.Off[r] || len(out) == 0 || slices.ContainsFunc(out, isKnown) {
		return nil
	}
	return fmt.Errorf("all links of %q have the maximum metric, %d, so the topology lacks their real metrics; %s",
		s.Topology.Routers[r].Name, MaxMetric(s.Topology), byEditing)
}

// checkLinks lets a link that has failed come back as it was.
func checkLinks(s scenario.State, arcs []spf.ArcID) error {
	for _, arc := range arcs {
		ends := []spf.ArcID{arc}
		if s.Topology.Links[arc.Link()].LAN == "" {
			ends = append(ends, arc.Reverse())
		}
		for _, end := range ends {
			if s.Failed[end.Link()] || !isUnknown(s, end) {
				continue
			}
			words := event.Join(scenario.Names(s.Topology).ArcWords(arc)...)
			return fmt.Errorf("%s has the maximum metric, %d, so the topology lacks its real metrics; "+
				"use the event `metric %s N` instead, or %s",
				scenario.ArcName(s.Topology, end), MaxMetric(s.Topology), words, byEditing)
		}
	}
	return nil
}
