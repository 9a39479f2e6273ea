package lspcapture

import (
	"net/netip"
	"slices"
	"testing"

	"microloop/internal/isis"
	"microloop/topologies/internal/lsdb"
)

// resealed sets the two octets at some place so that Fletcher's checksum holds from another place on.
func resealed(octets []byte, from, at int) []byte {
	for checksum := uint16(1); !isis.Intact(octets[from:]); checksum++ {
		be.PutUint16(octets[at:], checksum)
	}
	return octets
}

// level1LSP returns the frame of a router's LSP with some flags and further TLVs, each of a code and a value.
func level1LSP(system, flags byte, tlvs ...[]byte) []byte {
	const typeAt, lengthAt, checksumFrom, checksumAt, flagsAt, level1 = 4, 8, 12, 24, 26, 18
	l := &isis.LSP{Entry: entry(system, 0, 5, 1200), Hostname: string('A' + rune(system) - 1)}
	to(3-system, uint32(system))(l)
	pdu := l.Encode()
	for _, tlv := range tlvs {
		pdu = slices.Concat(pdu, []byte{tlv[0], byte(len(tlv) - 1)}, tlv[1:])
	}
	pdu[typeAt] = level1
	pdu[flagsAt] |= flags
	be.PutUint16(pdu[lengthAt:], uint16(len(pdu)))
	return isis.Frame([6]byte{2}, resealed(pdu, checksumFrom, checksumAt))
}

func TestThePrefixesOfLSPs(t *testing.T) {
	const attached = 0x08
	both := func(name, destinations string, first, second []byte, notices ...string) {
		t.Helper()
		outcome := want{Links: "A>B 1/2", Destinations: destinations, Notices: notices}
		check(t, name, outcome, level1LSP(1, 0, first), level1LSP(2, 0, second))
	}
	wide := func(flags byte) []byte { return []byte{tlvIPv4, 0, 0, 0, 7, flags | 8, 9} }
	narrow := func(code, metric byte) []byte { return []byte{code, metric, 0, 0, 0, 9, 0, 0, 0, 255, 0, 0, 0} }
	ipv6 := []byte{tlvIPv6, 0, 0, 0, 7, 0x20, 16, 0x20, 0x01, 2, 4, 0}
	both("wide and narrow", "9.0.0.0/8 A=7 B=5, all", wide(0), narrow(tlvNarrowExternal, 5))
	both("down", "all", wide(0), wide(downBit))
	both("external metrics", "9.0.0.0/8 A=0 B=0, all", narrow(tlvNarrowExternal, 0x45), narrow(tlvNarrowExternal, 0x45))
	both("IPv6 with a sub-TLV", "2001::/16 A=7 B=7, all", ipv6, ipv6)
	both("damaged", "none", wide(0), ipv6[:8], "warning: do not decode, in frame 2")
	check(t, "attached", want{Links: "A>B 1/2, A border, B border", Destinations: "0.0.0.0/0 A=0 B=0"},
		level1LSP(1, attached), level1LSP(2, attached))
}

func TestTheTopologyOfIPv6(t *testing.T) {
	toward := func(system byte) []byte { return []byte{tlvMTNeighbours, 0, 2, 0, 0, 0, 0, 0, system, 0, 0, 0, 9, 0} }
	prefix := []byte{tlvMTIPv6, 0, 2, 0, 0, 0, 7, 0, 16, 0x20, 0x01}
	a := level1LSP(1, 0, toward(2), prefix, []byte{tlvTopologies, 0, 0, 0x80, 2})
	b := level1LSP(2, 0, toward(1), prefix)
	check(t, "is named", want{Links: "A>B 1/2 also ipv6", Destinations: "none"}, a, b)
	want{Links: "A>B 9/9 also ipv4, A overloaded, in ipv6", Destinations: "2001::/16 A=7 B=7, all"}.
		Check(t, "ipv6", reading(pcapng(t, a, b)))
}

func routeLSA(kind lsdb.LSAType, id, router string, metric ...byte) []byte {
	const checksumAt = 16
	lsa := lsaOf(byte(kind), id, 5, 1, slices.Concat([]byte{255, 0, 0, 0}, metric, make([]byte, 8)))
	copy(lsa[lsaRouterAt:], netip.MustParseAddr(router).AsSlice())
	return resealed(lsa, ageLength, checksumAt)
}

func TestRoutesIntoAnArea(t *testing.T) {
	const border = 1
	stub := linkOf(lsdb.ToStub, "1.1.1.1", "255.255.255.255", 0)
	area := update(
		lsaOf(routerLSA, "1.1.1.1", 5, 1, slices.Concat([]byte{border, 0, 0, 2}, pointToPoint("2.2.2.2", 1), stub)),
		routerOf("2.2.2.2", 5, 1, pointToPoint("1.1.1.1", 2)),
	)
	summary := routeLSA(lsdb.SummaryLSA, "8.0.0.0", "1.1.1.1", 0, 0, 0, 3)
	const link = "1.1.1.1>2.2.2.2 1/2, 1.1.1.1 border"
	check(t, "all", want{
		Links:        link + ", 2.2.2.2 border",
		Destinations: "8.0.0.0/8 1.1.1.1=3 2.2.2.2=4, 9.0.0.0/8 1.1.1.1=5 2.2.2.2=7, all",
	}, area, update(
		summary,
		routeLSA(lsdb.SummaryLSA, "8.0.0.0", "2.2.2.2", 0, 0, 0, 4),
		routeLSA(lsdb.ASBRSummaryLSA, "7.7.7.7", "1.1.1.1", 0, 0, 0, 5),
		routeLSA(lsdb.ASBRSummaryLSA, "7.7.7.7", "2.2.2.2", 0, 0, 0, 7),
		routeLSA(lsdb.ExternalLSA, "9.0.0.0", "7.7.7.7", type2Bit, 0, 0, 20),
	))
	lacks := func(types string) want {
		return want{Links: link, Destinations: "none", Notices: []string{"warning: does not show (" + types + ")"}}
	}
	check(t, "none", lacks("summary, asbr-summary, external"), area)

	description := ospfPacket(databaseDescription, 0, make([]byte, firstHeaderAt-firstLSAAt), summary[:lsaHeader])
	packet := description[len(description)-firstHeaderAt-lsaHeader:]
	packet[descriptionFlagsAt] = initialBit
	be.PutUint16(packet[packetLengthAt:], uint16(len(packet)))
	check(t, "one that is only listed", lacks("summary"), area, description)
	check(t, "all that are listed", want{Links: link, Destinations: "all"}, area, description, update(summary))
}

func FuzzReadTLV(f *testing.F) {
	f.Add(byte(tlvMTIPv6), []byte{0, 2, 0, 0, 0, 7, 0x20, 16, 0x20, 0x01, 2, 4, 0})
	f.Fuzz(func(t *testing.T, code byte, value []byte) {
		var a lsdb.Advert
		_ = readTLV(&a, code, value)
		for _, r := range a.Routes {
			if !r.IsValid() {
				t.Errorf("got the prefix %v", r.Prefix)
			}
		}
	})
}
