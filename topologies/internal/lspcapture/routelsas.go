package lspcapture

import (
	"net/netip"
	"slices"

	"microloop/topologies/internal/lsdb"
)

// The layout of a summary or an external LSA, and of a description of the database (RFC 2328, A.4.4, A.4.5, A.3.3).
const (
	maskAt        = 20
	routeMetricAt = 24
	summaryLength = 28
	forwardAt     = 28
	externalEnd   = 32
	type2Bit      = 0x80
	metricBits    = 0xffffff

	databaseDescription = 2
	descriptionFlagsAt  = 27
	firstHeaderAt       = 32
	initialBit          = 0x04
)

// routeLSAs returns the set that holds those of one type.
func (c *capture) routeLSAs(scope lsdb.Scope, kind lsdb.LSAType) *lsdb.RouteLSAs {
	if kind == lsdb.ExternalLSA {
		return c.externals
	}
	return c.database(scope).RouteLSAs
}

// countLSA takes an LSA that is no advert into the bounds on memory.
func (c *capture) countLSA(scope lsdb.Scope, header []byte, octets int) {
	name := string(header[lsaTypeAt:sequenceAt])
	c.count(c.database(scope), lsdb.Version{ID: lsdb.ID{LAN: name}}, octets)
}

func (c *capture) addRouteLSA(scope lsdb.Scope, lsa []byte) error {
	kind := lsdb.LSAType(lsa[lsaTypeAt])
	isExternal := kind == lsdb.ExternalLSA || kind == lsdb.NSSALSA
	if len(lsa) < summaryLength || isExternal && len(lsa) < externalEnd {
		return errShort
	}
	bits := lsdb.MaskLength(addressAt(lsa[maskAt:]))
	if kind == lsdb.ASBRSummaryLSA {
		bits = 32
	}
	l := lsdb.RouteLSA{
		LSAKey: lsdb.LSAKey{
			Type:   kind,
			Prefix: netip.PrefixFrom(addressAt(lsa[lsaIDAt:]), bits),
			Router: addressAt(lsa[lsaRouterAt:]),
		},
		Sequence: lsdb.LSASequence(be.Uint32(lsa[sequenceAt:])),
		Purged:   isPurged(lsa),
		Metric:   be.Uint32(lsa[routeMetricAt:]) & metricBits,
	}
	if isExternal {
		l.IsType2 = lsa[routeMetricAt]&type2Bit != 0
		l.Forward = addressAt(lsa[forwardAt:])
	}
	set := c.routeLSAs(scope, kind)
	set.Add(l)
	if kind == lsdb.SummaryLSA {
		set.Show(lsdb.ASBRSummaryLSA) // No capture tells one kind of summary from the other.
	}
	c.countLSA(scope, lsa, len(lsa))
	return nil
}

// addDescription notes the LSAs that a router lists as an adjacency comes up, which are all that it has.
func (c *capture) addDescription(scope lsdb.Scope, packet []byte) {
	if packet[descriptionFlagsAt]&initialBit != 0 {
		for _, kind := range lsdb.RouteTypes {
			c.routeLSAs(scope, kind).Show(kind)
		}
	}
	// What follows the packet's own length is for authentication or signalling.
	packet = packet[:min(len(packet), int(uint16At(packet, packetLengthAt)))]
	for header := range slices.Chunk(skip(packet, firstHeaderAt), lsaHeader) {
		if len(header) < lsaHeader || isPurged(header) {
			continue
		}
		if kind := lsdb.LSAType(header[lsaTypeAt]); slices.Contains(lsdb.RouteTypes, kind) {
			c.routeLSAs(scope, kind).List(kind, addressAt(header[lsaIDAt:]), addressAt(header[lsaRouterAt:]))
			c.countLSA(scope, header, 1)
		}
	}
}
