package lspcapture

import (
	"errors"
	"net/netip"
	"slices"

	"microloop/internal/isis"
	"microloop/topologies/internal/lsdb"
)

// The TLVs of prefixes (RFC 1195, 5305 and 5308) and of topologies (RFC 5120).
const (
	tlvNarrowInternal = 128
	tlvNarrowExternal = 130
	tlvIPv4           = 135
	tlvMTNeighbours   = 222
	tlvTopologies     = 229
	tlvIPv6           = 236
	tlvMTIPv6         = 237
)

const (
	downBit          = 0x80
	topologyIDLength = 2
)

var errTLVLength = errors.New("its length does not fit its content")

// readTLV takes an LSP's prefixes, and all of IPv6's topology, into its advert.
func readTLV(a *lsdb.Advert, code byte, value []byte) error {
	switch code {
	case tlvNarrowInternal, tlvNarrowExternal:
		return readNarrowPrefixes(a, value, code == tlvNarrowExternal)
	case tlvIPv4:
		return ipv4Layout.read(a, lsdb.Standard, value)
	case tlvIPv6:
		return ipv6Layout.read(a, lsdb.Standard, value)
	case tlvTopologies:
		readTopologies(a, value)
	case tlvMTIPv6:
		if isOfIPv6(value) {
			return ipv6Layout.read(a, lsdb.IPv6Unicast, value[topologyIDLength:])
		}
	case tlvMTNeighbours:
		if isOfIPv6(value) {
			return readIPv6Neighbours(a, value[topologyIDLength:])
		}
	}
	return nil
}

// isOfIPv6 reports whether a value starts with the ID of IPv6's unicast topology.
func isOfIPv6(value []byte) bool {
	const idBits = 0x0fff
	return uint16At(value, 0)&idBits == lsdb.IPv6TopologyID
}

func readTopologies(a *lsdb.Advert, value []byte) {
	for entry := range slices.Chunk(value, topologyIDLength) {
		if isOfIPv6(entry) {
			a.IPv6 = lsdb.TopologyFlags(be.Uint16(entry))
		}
	}
}

func readIPv6Neighbours(a *lsdb.Advert, value []byte) error {
	neighbours, err := isis.ReadNeighbours(value)
	for _, n := range neighbours {
		e := entryOf(n)
		e.Topology = lsdb.IPv6Unicast
		a.Entries = append(a.Entries, e)
	}
	return err
}

func readNarrowPrefixes(a *lsdb.Advert, value []byte, isExternal bool) error {
	const (
		addressAt4, maskAt, entryLength = 4, 8, 12
		externalMetricBit, metricBits   = 0x40, 0x3f
	)
	if len(value)%entryLength != 0 {
		return errTLVLength
	}
	for entry := range slices.Chunk(value, entryLength) {
		prefix := netip.PrefixFrom(addressAt(entry[addressAt4:]), lsdb.MaskLength(addressAt(entry[maskAt:])))
		route := lsdb.Route{Prefix: prefix.Masked(), Metric: uint32(entry[0] & metricBits), Narrow: true}
		if isExternal && entry[0]&externalMetricBit != 0 {
			route.Kind = lsdb.ExternalType2
		} else if entry[0]&downBit != 0 {
			route.Kind = lsdb.InterArea
		}
		a.Routes = append(a.Routes, route)
	}
	return nil
}

// prefixLayout is that of an entry with a wide metric: the metric, flags, the length, the prefix and sub-TLVs.
type prefixLayout struct {
	addressLength, lengthAt int
	lengthBits, subTLVsBit  byte
}

var (
	ipv4Layout = prefixLayout{addressLength: 4, lengthAt: 4, lengthBits: 0x3f, subTLVsBit: 0x40}
	ipv6Layout = prefixLayout{addressLength: 16, lengthAt: 5, lengthBits: 0xff, subTLVsBit: 0x20}
)

func (layout prefixLayout) read(a *lsdb.Advert, topology lsdb.Topology, value []byte) error {
	const flagsAt = 4
	for len(value) > layout.lengthAt {
		bits := int(value[layout.lengthAt] & layout.lengthBits)
		start := layout.lengthAt + 1
		end := start + (bits+7)/8
		next := end
		if value[flagsAt]&layout.subTLVsBit != 0 && end < len(value) {
			next += 1 + int(value[end])
		}
		if bits > 8*layout.addressLength || next > len(value) {
			break
		}
		octets := make([]byte, layout.addressLength)
		copy(octets, value[start:end])
		address, _ := netip.AddrFromSlice(octets)
		route := lsdb.Route{Prefix: netip.PrefixFrom(address, bits).Masked(), Metric: be.Uint32(value)}
		route.Topology = topology
		if value[flagsAt]&downBit != 0 {
			route.Kind = lsdb.InterArea
		}
		a.Routes = append(a.Routes, route)
		value = value[next:]
	}
	if len(value) > 0 {
		return errTLVLength
	}
	return nil
}
