package lsdb

import (
	"net/netip"
	"slices"
)

// routerAt returns the router of the area that has an ID, or nil.
func (b *builder) routerAt(id netip.Addr) *node { return b.nodes[ID{Router: id.String()}] }

func (b *builder) offerSummaries() {
	for _, l := range b.db.RouteLSAs.live(SummaryLSA) {
		if n := b.routerAt(l.Router); n != nil {
			b.Routers[n.index].Border = true
			b.offer(l.Prefix, offer{router: n}.adding(InterArea, l.Metric))
		}
	}
}

// offerExternals adds the external routes to the prefixes that have no better one (RFC 2328, 16.4; RFC 3101, 2.5).
func (b *builder) offerExternals() {
	lsas := b.db.Externals.live(ExternalLSA)
	if b.db.isStub() {
		lsas = b.db.RouteLSAs.live(NSSALSA)
	}
	relays := b.relays()
	externals := offers{}
	for _, l := range lsas {
		kind := ExternalType1
		if l.IsType2 {
			kind = ExternalType2
		}
		prefix := l.Prefix.Masked()
		for _, way := range b.waysOut(l, relays[l.Router]) {
			way.exit = l.Router.String()
			externals[prefix] = append(externals[prefix], way.adding(kind, l.Metric))
		}
	}
	for prefix, list := range externals {
		list = b.preferredOf(prefix, append(list, b.offers[prefix]...))
		b.checkRelays(prefix, list)
		if b.db.Area != Backbone {
			// Without RFC1583Compatibility, a way within such an area wins at any cost (RFC 2328, 16.4.1).
			within := slices.DeleteFunc(slices.Clone(list), func(o offer) bool { return o.isRelayed })
			b.addVariant(prefix, "intra-area", within)
		}
		b.offers[prefix] = cheapest(list)
	}
	slices.Sort(b.notes[warnRelayed])
}

// relays returns, for each boundary router of another area, the border routers that lead to it.
func (b *builder) relays() map[netip.Addr][]offer {
	relays := map[netip.Addr][]offer{}
	for _, l := range b.db.RouteLSAs.live(ASBRSummaryLSA) {
		if n := b.routerAt(l.Router); n != nil && n.part != nil {
			b.Routers[n.index].Border = true
			boundary := l.Prefix.Addr()
			relays[boundary] = append(relays[boundary], offer{router: n, cost: l.Metric, isRelayed: true})
		}
	}
	return relays
}

// waysOut returns where the packets for an external route leave the area, with the costs from there to its exit.
func (b *builder) waysOut(l RouteLSA, relays []offer) []offer {
	ways := relays
	if n := b.routerAt(l.Router); n != nil && n.part != nil && (n.Boundary || relays == nil) {
		ways = []offer{{router: n}}
	}
	if ways == nil || !l.Forward.IsValid() || l.Forward.IsUnspecified() {
		return ways
	}
	via := b.longestMatch(l.Forward)
	ways = nil
	for _, o := range b.offers[via] {
		o.isRelayed = o.kind == InterArea
		o.via = via
		if !o.isRelayed || l.Type != NSSALSA {
			ways = append(ways, o)
		}
	}
	return ways
}

func (b *builder) longestMatch(address netip.Addr) netip.Prefix {
	for bits := address.BitLen(); bits >= 0; bits-- {
		if prefix := netip.PrefixFrom(address, bits).Masked(); b.offers[prefix] != nil {
			return prefix
		}
	}
	return netip.Prefix{}
}

// checkRelays notes a prefix whose packets a border router may send on through this area, to a cheaper exit.
// An origin is taken to deliver all that reaches it, so a loop through that router would go unseen.
func (b *builder) checkRelays(prefix netip.Prefix, list []offer) {
	var rivals []offer
	for _, o := range list {
		// A border router heeds the summaries of the backbone only.
		if !o.isRelayed || b.db.Area == Backbone {
			rivals = append(rivals, o)
		}
	}
	for _, own := range cheapest(slices.Clone(list)) {
		isCheaper := func(o offer) bool { return o.exit != own.exit && o.cost < own.cost }
		if own.isRelayed && slices.ContainsFunc(rivals, isCheaper) {
			b.notes[warnRelayed] = append(b.notes[warnRelayed], prefix.String())
			return
		}
	}
}
