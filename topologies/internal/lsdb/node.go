package lsdb

import (
	"cmp"
	"slices"
)

// node is a router or a LAN, with its fragments joined.
type node struct {
	Advert
	// index is a router's in the draft.
	index int
	// part is the first router of those that it is connected with, or nil if it has no link.
	part *node
	// toward has its entries by their far ends.
	toward map[ID][]Entry
}

func (n *node) isLAN() bool { return n.ID.LAN != "" }

// nodes returns those whose fragment 0 is not purged, in the order of their IDs.
func (db *Database) nodes() []*node {
	var all []*node
	var current *node
	for _, v := range sorted(db.adverts) {
		a := db.adverts[v]
		if a.Purged {
			continue
		}
		if v.Fragment == 0 {
			current = &node{Advert: *a}
			current.Entries = nil
			current.Routes = nil
			current.Risks = nil
			all = append(all, current)
		}
		if current != nil && current.ID == a.ID {
			current.addFragment(a)
		}
	}
	for _, n := range all {
		n.groupEntries(db.Protocol)
	}
	return all
}

func (n *node) addFragment(a *Advert) {
	n.Entries = append(n.Entries, a.Entries...)
	n.Routes = append(n.Routes, a.Routes...)
	n.Risks = append(n.Risks, a.Risks...)
	n.Hostname = cmp.Or(n.Hostname, a.Hostname)
}

func (n *node) hasWideMetrics() bool {
	return slices.ContainsFunc(n.Entries, func(e Entry) bool { return !e.Narrow })
}

// groupEntries fills toward. A router in transition advertises each link in both styles, and the wide one counts.
func (n *node) groupEntries(protocol string) {
	n.toward = map[ID][]Entry{}
	isWide := n.hasWideMetrics()
	for _, e := range n.Entries {
		if e.Narrow && isWide {
			continue
		}
		if earlier := n.continuedBy(e); earlier != nil && protocol == ISIS {
			earlier.fillFrom(e.LinkKey)
		} else {
			n.toward[e.To] = append(n.toward[e.To], e)
		}
	}
}

// continuedBy returns the earlier entry of the same link, or nil. IS-IS may spread a link over several (RFC 9885).
func (n *node) continuedBy(e Entry) *Entry {
	entries := n.toward[e.To]
	recent := entries[max(0, len(entries)-mostParallel):]
	for i, old := range recent {
		// Parallel links may borrow one address, so without identifiers the metrics must agree too.
		haveIdentifiers := old.LocalID != 0 && e.LocalID != 0
		if old.sameLink(e.LinkKey) && (haveIdentifiers || old.Metric == e.Metric) {
			return &recent[i]
		}
	}
	return nil
}
