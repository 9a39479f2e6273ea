package lsdb

import (
	"maps"
	"net/netip"
	"slices"

	"microloop/topologies/internal/draft"
)

// preferredOf is preferred, and notes the routers whose loss would move a prefix in a way that its origins do not tell.
func (b *builder) preferredOf(prefix netip.Prefix, all []offer) []offer {
	if len(all) == 1 {
		return all
	}
	best := preferred(slices.Clone(all))
	for _, o := range best {
		isBackup := func(other offer) bool {
			return other.router != o.router && other.router.part == o.router.part && other.rank != o.rank
		}
		if slices.ContainsFunc(all, isBackup) {
			b.noteWithdrawn(o.router, prefix)
		}
		// A route with a forwarding address goes with its boundary router, which is no origin.
		hasOtherExit := func(other offer) bool { return other.exit != o.exit }
		if o.via.IsValid() && slices.ContainsFunc(all, hasOtherExit) {
			b.noteWithdrawn(b.nodes[ID{Router: o.exit}], prefix)
		}
	}
	return best
}

// noteWithdrawn passes over a router that is nil.
func (b *builder) noteWithdrawn(router *node, prefix netip.Prefix) {
	if router == nil {
		return
	}
	if b.withdrawn[router] == nil {
		b.withdrawn[router] = map[netip.Prefix]bool{}
	}
	b.withdrawn[router][prefix] = true
}

func (b *builder) draftWithdrawn() {
	for router, prefixes := range b.withdrawn {
		var names []string
		for _, prefix := range slices.SortedFunc(maps.Keys(prefixes), netip.Prefix.Compare) {
			names = append(names, prefix.String())
		}
		b.Routers[router.index].Withdraws = draft.Some(names)
	}
}
