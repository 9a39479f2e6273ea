package lsdb

import (
	"slices"
	"strconv"
)

// groupsOf names the shared-risk groups that either end advertises for a link.
func groupsOf(near, far end) []string {
	return groupNames(slices.Concat(near.takeGroups(), far.takeGroups()))
}

// groupsOfLAN names those that all members advertise, since a group's failure takes the whole LAN.
func (b *builder) groupsOfLAN(s *segment) []string {
	var own [][]uint32
	for _, member := range s.members {
		own = append(own, member.takeGroups())
	}
	all := slices.Concat(own...)
	common := slices.DeleteFunc(slices.Clone(all), func(group uint32) bool {
		return slices.ContainsFunc(own, func(groups []uint32) bool { return !slices.Contains(groups, group) })
	})
	if len(common) < len(all) {
		b.note(notePartRisk, s.lan)
	}
	return groupNames(common)
}

func groupNames(groups []uint32) (names []string) {
	for _, group := range groups {
		name := strconv.FormatUint(uint64(group), 10)
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// takeGroups returns an end's groups, and removes them from its router.
func (e end) takeGroups() (groups []uint32) {
	for _, risk := range e.Risks {
		if e.isAt(risk) {
			groups = append(groups, risk.Groups...)
		}
	}
	e.Risks = slices.DeleteFunc(e.Risks, e.isAt)
	return groups
}

// isAt reports whether a risk is about the end's link.
func (e end) isAt(risk Risk) bool {
	if risk.To != e.To || risk.contradicts(e.LinkKey) {
		return false
	}
	isOnlyLink := len(e.toward[e.To]) == 1
	return isOnlyLink || risk.agrees(e.LinkKey)
}
