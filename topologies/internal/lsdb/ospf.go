package lsdb

import (
	"encoding/binary"
	"math/bits"
	"net/netip"

	"microloop/topologies/internal/draft"
)

// LinkType is that of a link in one of OSPF's router LSAs (RFC 2328, A.4.2).
type LinkType byte

// The types.
const (
	PointToPoint LinkType = 1 + iota
	ToTransit
	ToStub
	VirtualLink
)

// IsMaxAge reports whether an LSA of some age is being withdrawn.
func IsMaxAge(age uint32) bool {
	const maxAge = 3600
	// The sixteenth bit is DoNotAge, and no part of the age (RFC 1793, 2.2).
	const ageBits = 0x7fff
	return age&ageBits >= maxAge
}

// LSASequence reads an LSA's sequence number, which is signed and starts at 0x80000001 (RFC 2328, 12.1.6).
func LSASequence(field uint32) int64 { return int64(int32(field)) }

// MaskLength counts the bits of a mask of IPv4.
func MaskLength(mask netip.Addr) int {
	return bits.OnesCount32(binary.BigEndian.Uint32(mask.AsSlice()))
}

// AddLink takes in a link of a router LSA, with the fields that the standard calls ID and data.
func (a *Advert) AddLink(kind LinkType, id, data netip.Addr, metric uint32) {
	e := Entry{To: ID{Router: id.String()}, Metric: metric, Virtual: kind == VirtualLink}
	// An unnumbered interface gives its index in place of an address.
	if isIndex := data.As4()[0] == 0; !isIndex {
		e.Local = data
	}
	switch kind {
	case ToStub:
		a.Routes = append(a.Routes, Route{Prefix: netip.PrefixFrom(id, MaskLength(data)).Masked(), Metric: metric})
	case ToTransit:
		e.To = Transit(id)
		a.Entries = append(a.Entries, e)
	case PointToPoint, VirtualLink:
		a.Entries = append(a.Entries, e)
	}
}

// inferNetworks stands in for absent LSAs of OSPF's networks. The members are the routers that name
// one, and it takes two of them, one of which is the designated router.
func (db *Database) inferNetworks(d *draft.Draft) {
	members := map[ID][]Entry{}
	hasDesignated := map[ID]bool{}
	for _, a := range db.adverts {
		if a.Purged {
			continue
		}
		for _, e := range a.Entries {
			if e.To.LAN == "" || db.Has(Version{ID: e.To}) {
				continue
			}
			members[e.To] = append(members[e.To], Entry{To: a.ID})
			if Transit(e.Local) == e.To {
				hasDesignated[e.To] = true
			}
		}
	}
	inferred := 0
	for network, entries := range members {
		if hasDesignated[network] && len(entries) >= 2 {
			// Without the mask, the designated router's address stands for the prefix.
			designated, _ := netip.ParseAddr(network.Router)
			db.Add(&Advert{ID: network, Entries: entries, Network: netip.PrefixFrom(designated, designated.BitLen())})
			inferred++
		}
	}
	if inferred > 0 {
		d.Noticef("networks with no LSA are made from the routers that name them, "+
			"which misses any router that the %s lacks: %d", db.Source, inferred)
	}
}
