package lsdb

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"microloop/topologies/internal/draft"
)

// Scope is where one database is flooded.
type Scope struct {
	Protocol string
	// Instance is a tag or a process, if the source has any. Area is as in level-2 or 0.0.0.0.
	Instance, Area string
}

// Level is the Area of an IS-IS level.
func Level(number int) string { return "level-" + strconv.Itoa(number) }

// Area writes one of OSPF's, which may be given as a number, as an address.
func Area(text string) string {
	number, err := strconv.ParseUint(text, 10, 32)
	if err != nil {
		return text
	}
	var octets [4]byte
	binary.BigEndian.PutUint32(octets[:], uint32(number))
	return netip.AddrFrom4(octets).String()
}

func (s Scope) String() string { return strings.TrimPrefix(s.Instance+"/"+s.Area, "/") }

// answersTo takes an area or level as people write it, with its instance or without.
func (s Scope) answersTo(choice string) bool {
	area := strings.ToLower(strings.TrimPrefix(choice, s.Instance+"/"))
	if s.Protocol == OSPF {
		return Area(area) == s.Area
	}
	// This makes 2 of "level-2", "level 2" and "l2".
	number := strings.TrimLeft(area, "lev- ")
	return "level-"+number == s.Area
}

// fitting returns the scopes that a choice may mean. It names an area or level, or else an instance or protocol.
func fitting(scopes []Scope, choice string) []Scope {
	if choice == "" {
		return scopes
	}
	var byArea, byInstance []Scope
	for _, s := range scopes {
		if s.answersTo(choice) {
			byArea = append(byArea, s)
		}
		if s.Instance == choice || s.Protocol == choice {
			byInstance = append(byInstance, s)
		}
	}
	if byArea != nil {
		return untagged(byArea, choice)
	}
	return byInstance
}

// untagged keeps only the scope that a choice names in full, if there is one: that of the instance without a tag.
func untagged(scopes []Scope, choice string) []Scope {
	if i := slices.IndexFunc(scopes, func(s Scope) bool { return s.String() == choice }); i >= 0 {
		return scopes[i : i+1]
	}
	return scopes
}

// cutIPv6 takes the word off a choice that asks for the topology of IPv6, as level-2/ipv6 does.
func cutIPv6(choice string) (rest string, isFound bool) {
	if choice == ipv6 {
		return "", true
	}
	return strings.CutSuffix(choice, "/"+ipv6)
}

// OtherLevel returns the scope of the level of IS-IS that this one is not.
func (s Scope) OtherLevel() Scope {
	if s.Area == Level(1) {
		s.Area = Level(2)
	} else {
		s.Area = Level(1)
	}
	return s
}

// Choose returns the one scope that there is, or that the options name.
func Choose(d *draft.Draft, scopes []Scope) (Scope, error) {
	var names []string
	for _, s := range scopes {
		names = append(names, s.String())
	}
	slices.Sort(names)
	const mostShown = 200
	all := strings.Join(names[:min(len(names), mostShown)], ", ")
	choice, _ := cutIPv6(d.Options.Area)
	chosen := fitting(scopes, choice)
	switch {
	case len(chosen) == 0:
		return Scope{}, d.Errorf(0, "there is no area or level %q; --area takes one of these: %s", d.Options.Area, all)
	case len(chosen) > 1:
		return Scope{}, d.Errorf(0, "there are several areas, levels or instances; choose one with --area: %s", all)
	case len(scopes) > 1:
		d.Noticef("only %s is read, of %s", chosen[0], draft.Some(names))
	}
	return chosen[0], nil
}
