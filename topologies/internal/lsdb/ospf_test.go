package lsdb

import (
	"net/netip"
	"testing"
)

func TestDoNotAgeIsNoPartOfTheAge(t *testing.T) {
	const doNotAge = 0x8000
	for age, want := range map[uint32]bool{3599: false, 3600: true, doNotAge + 5: false, doNotAge + 3600: true} {
		if IsMaxAge(age) != want {
			t.Errorf("at age %#x, the LSA is withdrawn: %v", age, !want)
		}
	}
}

func TestSequenceNumbersOfLSAsAreSigned(t *testing.T) {
	rising := []uint32{0x80000001, 0xffffffff, 0, 0x7fffffff}
	for i := 1; i < len(rising); i++ {
		if LSASequence(rising[i-1]) >= LSASequence(rising[i]) {
			t.Errorf("%#x is not older than %#x", rising[i-1], rising[i])
		}
	}
}

func TestTheLinksOfARouterLSA(t *testing.T) {
	nine := func(kind LinkType, data string) Advert { return lsa("9.0.0.0").link(kind, "10.0.0.0", data, 1) }
	ten := func(kind LinkType, metric uint32) Advert {
		return lsa("10.0.0.0").link(kind, "9.0.0.0", "0.0.0.7", metric)
	}
	check(t, "numbered", OSPF, links("9.0.0.0>10.0.0.0 1/2 1.0.0.1"),
		nine(PointToPoint, "1.0.0.1"), ten(PointToPoint, 2))
	check(t, "drained", OSPF, links("9.0.0.0>10.0.0.0 1/65535", "are drained"),
		nine(PointToPoint, "0.0.0.1"), ten(PointToPoint, 65535))
	check(t, "virtual", OSPF, links("9.0.0.0>10.0.0.0 1/2", "link warning: virtual links"),
		nine(VirtualLink, "0.0.0.1"), ten(VirtualLink, 2))
	check(t, "stub", OSPF, links("9.0.0.0>10.0.0.0 1/2 1.0.0.0/30 1.0.0.0/30"),
		nine(PointToPoint, "0.0.0.1").link(ToStub, "1.0.0.0", "255.255.255.252", 1),
		ten(PointToPoint, 2).link(ToStub, "1.0.0.0", "255.255.255.252", 2))
	check(t, "to an absent router", OSPF, refusal("LSAs that it lacks: 10.0.0.0;"),
		nine(PointToPoint, "10.0.0.0"), lsa("8.0.0.0").link(PointToPoint, "10.0.0.0", "10.0.0.0", 1))
}

func TestANetworkWithNoLSA(t *testing.T) {
	member := func(router, address string) Advert { return lsa(router).link(ToTransit, "10.0.0.1", address, 1) }
	designated := member("1.1.1.1", "10.0.0.1")
	second := member("2.2.2.2", "10.0.0.2")
	third := member("3.3.3.3", "10.0.0.3")
	const link = "1.1.1.1>2.2.2.2 1/1 10.0.0.1 10.0.0.2"
	lacking := refusal("lacks: the network of 10.0.0.1;")
	check(t, "is inferred", OSPF, links(link, "the source lacks: 1\n"), designated, second)
	check(t, "needs its designated router", OSPF, lacking, second, third)
	check(t, "needs two members", OSPF, lacking, designated)
	check(t, "needs two live members", OSPF, lacking, designated, second.purged())

	network := Advert{
		ID:      Transit(netip.MustParseAddr("10.0.0.1")),
		Entries: []Entry{{To: designated.ID}, {To: second.ID}},
	}
	check(t, "gives way to one that has", OSPF, links(link, "warning: 3.3.3.3 to LAN 10.0.0.1\n"),
		designated, second, third, network)
}
