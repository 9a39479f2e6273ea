package lspcapture

import (
	"net/netip"
	"slices"
	"testing"

	"microloop/topologies/internal/lsdb"
)

func octetsOf(address string) []byte { return netip.MustParseAddr(address).AsSlice() }

// lsaOf returns an LSA with its length and checksum.
func lsaOf(kind byte, id string, age uint16, sequence uint32, body []byte) []byte {
	lsa := append(make([]byte, lsaHeader), body...)
	be.PutUint16(lsa, age)
	lsa[lsaTypeAt] = kind
	copy(lsa[lsaIDAt:], octetsOf(id))
	be.PutUint32(lsa[sequenceAt:], sequence)
	be.PutUint16(lsa[lsaLengthAt:], uint16(len(lsa)))
	const checksumAt = 16
	return resealed(lsa, ageLength, checksumAt)
}

func routerOf(id string, age uint16, sequence uint32, links ...[]byte) []byte {
	body := append([]byte{0, 0, 0, byte(len(links))}, slices.Concat(links...)...)
	return lsaOf(routerLSA, id, age, sequence, body)
}

func linkOf(kind lsdb.LinkType, id, data string, metric byte) []byte {
	return slices.Concat(octetsOf(id), octetsOf(data), []byte{byte(kind), 0, 0, metric})
}

func pointToPoint(id string, metric byte) []byte {
	return linkOf(lsdb.PointToPoint, id, "0.0.0.1", metric)
}

func ospfPacket(kind, area byte, lsas ...[]byte) []byte {
	header := make([]byte, firstLSAAt)
	header[0] = 2
	header[packetTypeAt] = kind
	header[areaAt+3] = area
	be.PutUint32(header[lsaCountAt:], uint32(len(lsas)))
	return slices.Concat([]byte(macs+"\x08\x00"+ipv4(protocolOSPF)), header, slices.Concat(lsas...))
}

// update returns a frame with some LSAs of the backbone.
func update(lsas ...[]byte) []byte { return ospfPacket(linkStateUpdate, 0, lsas...) }

const firstSequence = 0x80000001

var (
	twoRouters = update(
		routerOf("1.1.1.1", 5, firstSequence, pointToPoint("2.2.2.2", 1), pointToPoint("3.3.3.3", 1)),
		routerOf("2.2.2.2", 5, firstSequence, pointToPoint("1.1.1.1", 2)),
	)
	withoutThird = links("1.1.1.1>2.2.2.2 1/2")
	withThird    = links("1.1.1.1>2.2.2.2 1/2, 1.1.1.1>3.3.3.3 1/3")
)

func third(age uint16, sequence uint32, metric byte) []byte {
	return routerOf("3.3.3.3", age, sequence, pointToPoint("1.1.1.1", metric))
}

func TestSequenceNumbersOfLSAsAreSigned(t *testing.T) {
	versions := update(third(5, firstSequence, 8), third(5, 1, 3), third(5, 0xffffffff, 9))
	check(t, "past zero", withThird, twoRouters, versions)
}

func TestAnLSAAtMaxAgeWinsAtAnEqualNumber(t *testing.T) {
	check(t, "at it", withoutThird, twoRouters, update(third(5, 1, 3), third(3600, 1, 3)))
	check(t, "just before", withThird, twoRouters, update(third(3599, 1, 3)))
}

func TestDoNotAgeIsNoPartOfTheAge(t *testing.T) {
	const doNotAge = 0x8000
	check(t, "young", withThird, twoRouters, update(third(doNotAge+5, 1, 3)))
	check(t, "at MaxAge", withoutThird, twoRouters, update(third(doNotAge+3600, 1, 3)))
}

func TestWhatAnUpdateHolds(t *testing.T) {
	check(t, "a network", links("1.1.1.1>2.2.2.2 1/2 10.0.0.1 10.0.0.2"), update(
		routerOf("1.1.1.1", 5, 1, linkOf(lsdb.ToTransit, "10.0.0.1", "10.0.0.1", 1)),
		routerOf("2.2.2.2", 5, 1, linkOf(lsdb.ToTransit, "10.0.0.1", "10.0.0.2", 2)),
		lsaOf(networkLSA, "10.0.0.1", 5, 1, []byte{255, 255, 255, 0, 1, 1, 1, 1, 2, 2, 2, 2}),
	))
	withTOS := append(linkOf(lsdb.ToStub, "10.0.0.0", "255.0.0.0", 1), 8, 0, 0, 9)
	withTOS[tosCountAt] = 1
	check(t, "metrics for types of service", withThird,
		twoRouters, update(routerOf("3.3.3.3", 5, 1, withTOS, pointToPoint("1.1.1.1", 3))))
	opaque := lsaOf(10, "4.4.4.4", 5, 1, nil)
	check(t, "other types of LSA", withThird, twoRouters, update(opaque, third(5, 1, 3), opaque))
	check(t, "a router with no links", withoutThird, twoRouters, update(routerOf("3.3.3.3", 3600, 1)))
	check(t, "another area", refusal("--area: 0.0.0.0, 0.0.0.7"),
		twoRouters, ospfPacket(linkStateUpdate, 7, third(5, 1, 3)))
	check(t, "another type of packet", refusal("lacks: 3.3.3.3;"), twoRouters, ospfPacket(1, 0, third(5, 1, 3)))
}

func TestDamagedLSAsAreSkipped(t *testing.T) {
	skipped := func(why string) want {
		return links(withThird.Links, "warning: skipped: 1, the first in frame 2: the "+why)
	}
	const short = "packet of OSPF is cut short"
	good := third(5, 1, 3)
	changed := third(5, 2, 9)
	changed[lsaListAt]++
	check(t, "a wrong checksum", skipped("LSA's checksum is wrong"), twoRouters, update(changed, good))
	check(t, "no body", skipped(short), twoRouters, update(lsaOf(routerLSA, "3.3.3.3", 5, 2, nil), good))
	check(t, "part of a link", skipped(short), twoRouters, update(routerOf("3.3.3.3", 5, 2, []byte{1}), good))
	check(t, "part of an LSA", skipped(short), twoRouters, update(good, changed[:len(changed)-1]))
	check(t, "part of a header", skipped(short), twoRouters, update(good, changed[:3]))
	check(t, "none of an LSA", skipped(short), twoRouters, update(nil), update(good))
}

func FuzzReadLSA(f *testing.F) {
	f.Add(twoRouters[len(macs)+2+len(ipv4(protocolOSPF)):])
	f.Add([]byte(ospfStart))
	f.Fuzz(func(t *testing.T, packet []byte) {
		c := newCapture(nil)
		_ = c.addOSPF(packet)
		if c.octets > len(packet) {
			t.Errorf("%d octets of LSAs came from %d", c.octets, len(packet))
		}
	})
}
