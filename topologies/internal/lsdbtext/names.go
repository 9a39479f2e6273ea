package lsdbtext

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/lsdb"
)

var isSystemID = regexp.MustCompile(`^` + systemID + `$`)

// system is a router of a text, which may know it by a system ID, by its hostname, and by the start of that.
type system struct {
	// shown is its name in the IDs of its LSPs, and id the one that it gets in the database.
	shown, hostname, id string
	// listing is the last that it stands in.
	listing int
	lsps    []*lsp
}

// name is the best that a person knows the router by.
func (own *system) name() string { return cmp.Or(own.hostname, own.shown) }

// liveLSPs leaves out those that are purged.
func (own *system) liveLSPs() []*lsp {
	return slices.DeleteFunc(slices.Clone(own.lsps), func(l *lsp) bool { return l.Purged })
}

// level builds a database, once every router has one name in all LSPs.
func (s *session) level(scope lsdb.Scope) (*lsdb.Database, error) {
	systems := systemsOf(s.levels[scope])
	if err := s.flaws[scope]; err != nil {
		return nil, err
	}
	if systems == nil || isOnlyListed(systems) {
		return nil, s.Errorf(0, "this lists LSPs without their links; paste the whole output of "+
			"`show isis database detail`, which is `show isis database extensive` on Junos")
	}
	if err := s.identify(systems); err != nil {
		return nil, err
	}
	db := lsdb.New(scope, "text", advice)
	names := namesOf(systems)
	for _, own := range systems {
		for _, l := range own.lsps {
			if err := s.rename(l, own, names); err != nil {
				return nil, err
			}
			if l.detailed || l.Purged {
				db.Add(&l.Advert)
			} else if l.Fragment == 0 {
				db.Listed[lsdb.Version{ID: l.ID}] = l.Sequence
			}
		}
	}
	return db, nil
}

// isOnlyListed reports whether some LSP is only a first line, and none has a link.
// Whatever follows such a list may pass for the details of its last LSP.
func isOnlyListed(systems []*system) bool {
	isBare := func(l *lsp) bool { return !l.detailed }
	hasBare := func(own *system) bool { return slices.ContainsFunc(own.liveLSPs(), isBare) }
	return slices.ContainsFunc(systems, hasBare) && arcsOf(systems) == nil
}

// rename makes an LSP call its own router and its neighbours by their IDs.
func (s *session) rename(l *lsp, own *system, names map[string][]*system) error {
	l.ID.Router = own.id
	l.Hostname = own.name()
	if isSystemID.MatchString(own.shown) {
		l.Hostname = own.hostname
	}
	for i, e := range l.Entries {
		candidates := names[e.To.Router]
		if len(candidates) > 1 {
			return s.Errorf(l.line, "the neighbour %q of this LSP may be any of %d routers; "+
				"give a capture, which has their system IDs", e.To.Router, len(candidates))
		}
		if len(candidates) == 1 {
			l.Entries[i].To.Router = candidates[0].id
		}
	}
	return nil
}

// systemsOf gathers each router's LSPs. Two routers whose names are cut to the same start differ in
// their hostnames, or else come twice in one listing.
func systemsOf(lsps []*lsp) (systems []*system) {
	type names struct{ shown, hostname string }
	latest := map[string]*system{}
	known := map[names]*system{}
	for _, l := range inDetailedListings(lsps) {
		key := names{shown: l.ID.Router, hostname: l.Hostname}
		own := latest[key.shown]
		if isRoutersFirst := l.Fragment == 0 && l.ID.LAN == ""; isRoutersFirst {
			own = known[key]
			isNamesake := own != nil && own.listing == l.listing && !isSystemID.MatchString(own.shown)
			if isNamesake {
				own = nil
			}
		}
		if own == nil {
			own = &system{shown: key.shown}
			systems = append(systems, own)
			known[key] = own
		}
		if l.ID.LAN == "" {
			own.hostname = cmp.Or(own.hostname, l.Hostname)
		}
		own.listing = l.listing
		own.lsps = append(own.lsps, l)
		latest[key.shown] = own
	}
	return systems
}

// inDetailedListings leaves out each listing that has only the first lines of its LSPs.
func inDetailedListings(lsps []*lsp) []*lsp {
	hasDetail := map[int]bool{}
	for _, l := range lsps {
		if l.detailed {
			hasDetail[l.listing] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(lsps), func(l *lsp) bool { return !hasDetail[l.listing] })
}

// namesOf returns the routers that each name can mean. A whole hostname wins over the start of one.
func namesOf(systems []*system) map[string][]*system {
	names := map[string][]*system{}
	starts := map[string][]*system{}
	for _, own := range systems {
		for _, name := range slices.Compact([]string{own.id, own.hostname}) {
			names[name] = append(names[name], own)
		}
		starts[own.shown] = append(starts[own.shown], own)
	}
	for start, list := range starts {
		if names[start] == nil || len(list) > 1 {
			names[start] = list
		}
	}
	return names
}

// identify gives each router an ID. FRR names an LSP by its hostname and a neighbour by its system ID,
// so those need a table of hostnames, or else one whole listing.
func (s *session) identify(systems []*system) error {
	unknown := s.lookUp(systems)
	ids, hasNames := unclaimedIDs(systems)
	if len(ids) > 0 && len(unknown) > 0 && !hasNames && len(s.hostnames) == 0 {
		return s.identifyByOrder(systems, unknown, ids)
	}
	uses := map[string]int{}
	for _, own := range unknown {
		name := own.name()
		uses[name]++
		own.id = name
		if uses[name] > 1 {
			own.id = fmt.Sprintf("%s#%d", name, uses[name])
		}
	}
	return nil
}

// lookUp gives routers the system IDs that the text states for them, and returns the others.
func (s *session) lookUp(systems []*system) (unknown []*system) {
	byHostname := map[string][]string{}
	for id, hostname := range s.hostnames {
		byHostname[hostname] = append(byHostname[hostname], id)
	}
	for _, own := range systems {
		ids := byHostname[own.name()]
		switch {
		case isSystemID.MatchString(own.shown):
			own.id = own.shown
		case len(ids) == 1:
			own.id = ids[0]
		default:
			unknown = append(unknown, own)
		}
	}
	return unknown
}

// unclaimedIDs returns, in order, the system IDs of neighbours that no router has yet. It also reports
// whether any neighbour is called by a name instead.
func unclaimedIDs(systems []*system) (ids []string, hasNames bool) {
	unclaimed := map[string]bool{}
	for _, a := range arcsOf(systems) {
		if isSystemID.MatchString(a.to.Router) {
			unclaimed[a.to.Router] = true
		} else {
			hasNames = true
		}
	}
	for _, own := range systems {
		delete(unclaimed, own.id)
	}
	return slices.Sorted(maps.Keys(unclaimed)), hasNames
}

// identifyByOrder hands out the system IDs in order, and believes that only if every link then has both ends.
func (s *session) identifyByOrder(systems, unknown []*system, ids []string) error {
	var names []string
	for i, own := range unknown {
		names = append(names, own.name())
		if i < len(ids) {
			own.id = ids[i]
		}
	}
	const mostShown = 20
	shownIDs := strings.Join(ids[:min(len(ids), mostShown)], ", ")
	spare := len(ids) - len(unknown)
	oneListing := !slices.ContainsFunc(unknown, func(own *system) bool { return own.listing != unknown[0].listing })
	// A router alone has no neighbour to confirm which of several IDs is its own.
	isSettled := spare == 0 || spare > 0 && len(systems) > 1
	switch {
	case isSettled && oneListing && areTwoWay(systems):
		return nil
	case len(systems) == 1:
		return s.Errorf(0, "this is an excerpt with only %s, and lacks the LSPs of %s; %s", names[0], shownIDs, advice)
	case spare > 0:
		return s.Errorf(0, "this is an excerpt with only %s, and lacks the LSPs of %d among %s; "+
			"%s, and add that of `show isis hostname`", draft.Some(names), spare, shownIDs, advice)
	}
	return s.Errorf(0, "the LSPs are named by hostname and their neighbours by system ID, "+
		"and the two do not match up; add the output of `show isis hostname`")
}

// arc is a link as one end advertises it.
type arc struct{ from, to lsdb.ID }

func arcsOf(systems []*system) (arcs []arc) {
	for _, own := range systems {
		for _, l := range own.liveLSPs() {
			for _, e := range l.Entries {
				arcs = append(arcs, arc{from: lsdb.ID{Router: own.id, LAN: l.ID.LAN}, to: e.To})
			}
		}
	}
	return arcs
}

// areTwoWay reports whether every link among some routers is advertised from both ends.
func areTwoWay(systems []*system) bool {
	present := map[string]bool{}
	for _, own := range systems {
		present[own.id] = true
	}
	advertised := map[arc]bool{}
	for _, a := range arcsOf(systems) {
		advertised[a] = true
	}
	for a := range advertised {
		isOneWay := present[a.to.Router] && !advertised[arc{from: a.to, to: a.from}]
		if isOneWay || a.from == a.to {
			return false
		}
	}
	return true
}
