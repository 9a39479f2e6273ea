package lspcapture

import (
	"errors"
	"net/netip"
	"slices"

	"microloop/internal/isis"
	"microloop/topologies/internal/lsdb"
)

// The layout of OSPFv2's packets, from RFC 2328, A.3 and A.4. The library's decoder stops at the
// first LSA of a type that it does not know.
const (
	packetTypeAt    = 1
	packetLengthAt  = 2
	areaAt          = 8
	lsaCountAt      = 24
	firstLSAAt      = 28
	linkStateUpdate = 4
)

// The layout of an LSA. Its checksum covers all but its age.
const (
	ageLength    = 2
	optionsAt    = 2
	lsaTypeAt    = 3
	lsaIDAt      = 4
	lsaRouterAt  = 8
	sequenceAt   = 12
	lsaLengthAt  = 18
	lsaHeader    = 20
	routerBitsAt = 20
	linkCountAt  = 22
	// lsaListAt is where a router's links start, or a network's routers.
	lsaListAt = 24

	routerLSA  = byte(lsdb.RouterLSA)
	networkLSA = byte(lsdb.NetworkLSA)
)

// The layout of a link in a router LSA. Metrics for other types of service may follow it.
const (
	linkDataAt = 4
	linkTypeAt = 8
	tosCountAt = 9
	metricAt   = 10
	linkLength = 12
	tosLength  = 4
)

var errShort = errors.New("the packet of OSPF is cut short or fragmented")

func addressAt(b []byte) netip.Addr { return netip.AddrFrom4([4]byte(b)) }

// addOSPF keeps the intact LSAs of an update, even if another of them is damaged.
func (c *capture) addOSPF(packet []byte) error {
	if len(packet) < firstLSAAt {
		return nil
	}
	scope := lsdb.Scope{Protocol: lsdb.OSPF, Area: addressAt(packet[areaAt:]).String()}
	if packet[packetTypeAt] == databaseDescription {
		c.addDescription(scope, packet)
	}
	if packet[packetTypeAt] != linkStateUpdate {
		return nil
	}
	rest := packet[firstLSAAt:]
	var damage error
	for range be.Uint32(packet[lsaCountAt:]) {
		length := int(uint16At(rest, lsaLengthAt))
		if length < lsaHeader || length > len(rest) {
			return errShort
		}
		lsa := rest[:length]
		rest = rest[length:]
		if err := c.addLSA(scope, lsa); err != nil {
			damage = err
		}
	}
	return damage
}

func (c *capture) addLSA(scope lsdb.Scope, lsa []byte) error {
	kind := lsa[lsaTypeAt]
	hasRoute := slices.Contains(lsdb.RouteTypes, lsdb.LSAType(kind))
	switch {
	case kind != routerLSA && kind != networkLSA && !hasRoute:
		return nil
	case len(lsa) < lsaListAt:
		return errShort
	case !isis.Intact(lsa[ageLength:]):
		return errors.New("the LSA's checksum is wrong")
	case hasRoute:
		return c.addRouteLSA(scope, lsa)
	}
	a, err := readLSA(lsa)
	if err != nil {
		return err
	}
	c.keep(scope, a, len(lsa))
	if kind == routerLSA {
		c.database(scope).Kind = lsdb.AreaKindOf(uint32(lsa[optionsAt]))
	}
	return nil
}

func isPurged(lsa []byte) bool { return lsdb.IsMaxAge(uint32(be.Uint16(lsa))) }

func readLSA(lsa []byte) (*lsdb.Advert, error) {
	a := &lsdb.Advert{Sequence: lsdb.LSASequence(be.Uint32(lsa[sequenceAt:])), Purged: isPurged(lsa)}
	id := addressAt(lsa[lsaIDAt:])
	if lsa[lsaTypeAt] == networkLSA {
		a.ID = lsdb.Transit(id)
		a.Network = netip.PrefixFrom(id, lsdb.MaskLength(addressAt(lsa[maskAt:]))).Masked()
		a.Entries = attachedRouters(lsa[lsaListAt:])
		return a, nil
	}
	a.ID = lsdb.ID{Router: id.String()}
	a.SetBits(uint32(lsa[routerBitsAt]))
	links := lsa[lsaListAt:]
	for range be.Uint16(lsa[linkCountAt:]) {
		if len(links) < linkLength {
			return nil, errShort
		}
		metric := uint32(be.Uint16(links[metricAt:]))
		a.AddLink(lsdb.LinkType(links[linkTypeAt]), addressAt(links), addressAt(links[linkDataAt:]), metric)
		links = skip(links, linkLength+tosLength*int(links[tosCountAt]))
	}
	return a, nil
}

func attachedRouters(list []byte) (entries []lsdb.Entry) {
	const idLength = 4
	for len(list) >= idLength {
		entries = append(entries, lsdb.Entry{To: lsdb.ID{Router: addressAt(list).String()}})
		list = list[idLength:]
	}
	return entries
}
