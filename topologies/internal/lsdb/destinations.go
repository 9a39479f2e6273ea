package lsdb

import (
	"encoding/binary"
	"maps"
	"net/netip"
	"slices"

	"microloop/topologies/internal/draft"
)

// variant is another way in which some systems route a prefix. A plan must be safe for both.
type variant struct {
	name   string
	offers []offer
}

func (b *builder) addVariant(prefix netip.Prefix, label string, list []offer) {
	b.variants[prefix] = variant{name: prefix.String() + "@" + label, offers: cheapest(list)}
}

// addDestinations lists the prefixes that have several origins.
func (b *builder) addDestinations() {
	// alike has the index of the destination for each shape.
	alike := map[string]int{}
	add := func(name string, list []offer) {
		if len(list) < 2 {
			return
		}
		shape := shapeOf(list)
		if i, isListed := alike[shape]; isListed {
			b.Destinations[i].Also = append(b.Destinations[i].Also, name)
			return
		}
		alike[shape] = len(b.Destinations)
		b.Destinations = append(b.Destinations, destination(name, list))
	}
	for _, prefix := range slices.SortedFunc(maps.Keys(b.offers), netip.Prefix.Compare) {
		list := b.offers[prefix]
		if owner := b.owners[prefix]; owner != nil {
			b.addSubnet(prefix, owner)
			continue
		}
		add(prefix.String(), list)
		b.noteFollowing(prefix)
		if v := b.variants[prefix]; len(v.offers) > 1 && shapeOf(v.offers) != shapeOf(list) {
			add(v.name, v.offers)
		}
	}
}

// addSubnet lists a link's subnet by itself, with the one of the other family that the link may have.
func (b *builder) addSubnet(prefix netip.Prefix, owner *segment) {
	if prefix != owner.subnets[0] {
		return
	}
	dest := destination(prefix.String(), b.offers[prefix])
	for _, other := range owner.subnets[1:] {
		dest.Also = append(dest.Also, other.String())
	}
	b.Destinations = append(b.Destinations, dest)
}

// noteFollowing tells a link of an external route whose costs move with its metrics.
func (b *builder) noteFollowing(prefix netip.Prefix) {
	for _, o := range b.offers[prefix] {
		if owner := b.owners[o.via]; owner != nil {
			owner.followers = append(owner.followers, prefix.String())
		}
	}
}

func destination(name string, list []offer) draft.Destination {
	dest := draft.Destination{Name: name}
	for _, o := range list {
		dest.Origins = append(dest.Origins, draft.Origin{Router: o.router.index, Cost: o.cost})
	}
	return dest
}

// shapeOf is the same for prefixes with the same origins and the same differences between their costs.
func shapeOf(list []offer) string {
	var shape []byte
	for _, o := range list {
		shape = binary.AppendVarint(shape, int64(o.router.index))
		shape = binary.AppendVarint(shape, int64(o.cost)-int64(list[0].cost))
	}
	return string(shape)
}
