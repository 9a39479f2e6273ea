package scenario

import (
	"microloop/internal/event"
	"microloop/internal/spf"
)

// refusal says why an event cannot happen in this state, and is empty if it can.
func (s State) refusal(e event.Event) string {
	if e.Kind.OnRouter() {
		return s.routerRefusal(e.Kind, e.Router)
	}
	if e.Kind == event.LinkLossy {
		return ""
	}
	for _, arc := range e.Arcs {
		if cause := s.linkRefusal(e.Kind, arc); cause != "" {
			return cause
		}
	}
	return ""
}

func (s State) routerRefusal(kind event.Kind, r spf.Router) string {
	isTakenDown := s.Overloaded[r] && !s.staysOn[r]
	switch {
	case kind == event.RouterUp && !s.Off[r] && !s.Overloaded[r]:
		return "the router is already up"
	case kind != event.RouterUp && s.Off[r], kind.Overloads() && isTakenDown:
		return "the router is already down"
	case kind == event.RouterOverload && s.Overloaded[r]:
		return "the router is already overloaded"
	}
	return ""
}

func (s State) linkRefusal(kind event.Kind, arc spf.ArcID) string {
	from, to := Ends(s.Topology, arc)
	onLAN := s.Topology.Links[arc.Link()].LAN != ""
	state := s.interfaces[arc]
	switch {
	case kind.Planned() && (s.Off[from] || s.Off[to] && !onLAN):
		return "a router of " + s.linkName(arc) + " is down"
	case kind == event.LinkUp && state == inService:
		return s.linkName(arc) + " is already up"
	case kind == event.LinkDown && state != inService, kind != event.LinkUp && state == failed:
		return s.linkName(arc) + " is already down"
	}
	return ""
}

func (s State) linkName(arc spf.ArcID) string {
	return "link " + event.Join(Names(s.Topology).ArcWords(arc)...)
}
