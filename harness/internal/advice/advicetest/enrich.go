// Package advicetest makes random networks that have what real ones do.
package advicetest

import (
	"fmt"
	"math/rand/v2"

	"microloop/internal/spf/spftest"
	"microloop/topologies"
)

// Enrich adds to a topology a LAN, shared destinations of which one is the first link's subnet and one
// the LAN's, and for one seed in three an overloaded router. New metrics are at most the largest.
func Enrich(t *topologies.Topology, seed, largest int) {
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	t.Routers[random.IntN(len(t.Routers))].Overloaded = seed%3 == 0
	for i, origins := range spftest.DrawShared(random, len(t.Routers), largest) {
		dest := topologies.Destination{Name: fmt.Sprint("prefix", i)}
		for _, o := range origins {
			dest.Origins = append(dest.Origins, topologies.Origin{Router: int(o.Router), Cost: uint32(o.Cost)})
		}
		t.Destinations = append(t.Destinations, dest)
	}
	AddSubnet(t, 0)

	var members []topologies.Origin
	for _, r := range random.Perm(len(t.Routers))[:3+random.IntN(2)] {
		member := topologies.Origin{Router: r, Cost: uint32(1 + random.IntN(largest))}
		for _, other := range members {
			t.Links = append(t.Links, topologies.Link{
				From:          other.Router,
				To:            member.Router,
				Metric:        other.Cost,
				ReverseMetric: member.Cost,
				LAN:           "x",
				Subnet:        "subnet-x",
			})
		}
		members = append(members, member)
	}
	t.Destinations = append(t.Destinations, topologies.Destination{Name: "subnet-x", Origins: members})
}

// AddSubnet gives a link a subnet, which both ends advertise at their metric.
func AddSubnet(t *topologies.Topology, link int) {
	l := &t.Links[link]
	l.Subnet = fmt.Sprint("subnet", link)
	ends := []topologies.Origin{{Router: l.From, Cost: l.Metric}, {Router: l.To, Cost: l.ReverseMetric}}
	t.Destinations = append(t.Destinations, topologies.Destination{Name: l.Subnet, Origins: ends})
}
