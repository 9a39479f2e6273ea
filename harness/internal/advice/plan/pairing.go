package plan

import (
	"net/netip"
	"slices"

	"microloop/internal/spf"
	"microloop/topologies"
)

type arcPair struct{ expected, found spf.ArcID }

// likeness is what two files' names and addresses say of two links between the same routers.
type likeness int

const (
	different likeness = iota
	unknown
	same
)

// pairArcs matches the arcs between two routers in two readings. Parallel links come in any order, so
// their addresses and names decide first, and then their metrics.
func pairArcs(expected, found reading, names ends) (pairs []arcPair, missing, added []spf.ArcID) {
	missing = slices.Clone(expected.between[names])
	added = slices.Clone(found.between[names])
	for _, needed := range []likeness{same, unknown} {
		for _, needsEqualMetrics := range []bool{true, false} {
			missing = slices.DeleteFunc(missing, func(want spf.ArcID) bool {
				i := slices.IndexFunc(added, func(got spf.ArcID) bool {
					metricsFit := !needsEqualMetrics || expected.advertised(want) == found.advertised(got)
					return metricsFit && compareLinks(expected.link(want), found.link(got)) == needed
				})
				if i >= 0 {
					pairs = append(pairs, arcPair{want, added[i]})
					added = slices.Delete(added, i, i+1)
				}
				return i >= 0
			})
		}
	}
	return pairs, missing, added
}

// compareLinks ignores the name of a LAN, which changes with its designated router.
func compareLinks(a, b *topologies.Link) likeness {
	if verdict := compareAddresses(addressesOf(a), addressesOf(b)); verdict != unknown {
		return verdict
	}
	if verdict := compareNames(interfacesOf(a), interfacesOf(b)); verdict != unknown {
		return verdict
	}
	return compareNames([2]string{a.Name}, [2]string{b.Name})
}

// compareAddresses allows for one file that has a link's addresses, and another that has its subnet.
func compareAddresses(ours, theirs []netip.Prefix) likeness {
	verdict := unknown
	for _, a := range ours {
		for _, b := range theirs {
			if a.Overlaps(b) {
				return same
			}
			if a.Addr().Is4() == b.Addr().Is4() {
				verdict = different
			}
		}
	}
	return verdict
}

func compareNames(a, b [2]string) likeness {
	switch {
	case a == [2]string{} || b == [2]string{}:
		return unknown
	case a == b || a == [2]string{b[1], b[0]}:
		return same
	}
	return different
}

// interfacesOf returns both names or none.
func interfacesOf(l *topologies.Link) [2]string {
	if l.FromInterface == "" || l.ToInterface == "" {
		return [2]string{}
	}
	return [2]string{l.FromInterface, l.ToInterface}
}

func addressesOf(l *topologies.Link) (prefixes []netip.Prefix) {
	for _, text := range []string{l.Subnet, l.FromAddress, l.ToAddress} {
		if prefix, err := netip.ParsePrefix(text); err == nil {
			prefixes = append(prefixes, prefix)
		} else if address, err := netip.ParseAddr(text); err == nil {
			prefixes = append(prefixes, netip.PrefixFrom(address, address.BitLen()))
		}
	}
	return prefixes
}
