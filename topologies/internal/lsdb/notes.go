package lsdb

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"microloop/topologies/internal/draft"
)

// note is something to say, with the routers or links concerned after it.
type note struct {
	text string
	// warns is set if it bears on a plan.
	warns bool
}

func notice(text string) note  { return note{text: text} }
func warning(text string) note { return note{text: text, warns: true} }

var (
	noteRenamed  = notice("routers with no hostname of their own are named with their system ID")
	noteUnusable = notice("links at metric 16777215 take no part in routing and are dropped")
	noteDrained  = notice("links at the highest metric are drained, and stay so")
	noteGone     = notice("routers that none of their neighbours lists have no link, and are probably down")
	noteRisk     = notice("shared-risk groups that fit no link are dropped")
	notePartRisk = notice("shared-risk groups of only some of a LAN's members are dropped")

	warnOneWay  = warning("links that only one end advertises are dropped")
	warnRelayed = warning("a border router may send packets for these external routes on through this area, " +
		"and a plan does not rule out loops through that router")

	// These bear only on plans that change the links concerned.
	warnParallel = notice("parallel links with no identifiers have their directions paired in order of metric")
	warnVirtual  = notice("virtual links are read as links, though their metrics follow another area")
	warnPorts    = notice("only the cheapest of a router's several interfaces to one LAN is read")
)

// note records that something holds for one router, or for the link from one to another.
func (b *builder) note(n note, nodes ...*node) { b.notes[n] = append(b.notes[n], namesOf(nodes)) }

// noteOn also makes the note a warning of one segment.
func (b *builder) noteOn(s *segment, n note, nodes ...*node) {
	b.note(n, nodes...)
	s.warn(n, nodes...)
}

func (s *segment) warn(n note, nodes ...*node) {
	s.warnings = draft.AppendWarning(s.warnings, n.text+": "+namesOf(nodes))
}

func namesOf(nodes []*node) string {
	names := make([]string, len(nodes))
	for i, one := range nodes {
		names[i] = one.Hostname
	}
	return strings.Join(names, " to ")
}

func (b *builder) report() {
	for _, n := range b.order {
		// The groups of point-to-point links that are still here fit none.
		if b.err == nil && slices.ContainsFunc(n.Risks, func(r Risk) bool { return r.To.LAN == "" }) {
			b.note(noteRisk, n)
		}
	}
	byText := func(x, y note) int { return cmp.Compare(x.text, y.text) }
	for _, n := range slices.SortedFunc(maps.Keys(b.notes), byText) {
		say := b.Noticef
		if n.warns {
			say = b.Warnf
		}
		say("%s: %s", n.text, draft.Some(b.notes[n]))
	}
}
