package lsdb

import (
	"net/netip"
	"strings"
	"testing"

	"microloop/topologies/internal/draft"
)

func (a Advert) offering(kind Kind, prefix string, metric uint32) Advert {
	a.Routes = append(a.Routes[:len(a.Routes):len(a.Routes)], Route{
		Prefix: netip.MustParsePrefix(prefix), Metric: metric, Kind: kind,
	})
	return a
}

func (a Advert) at(prefix string, metric uint32) Advert { return a.offering(Internal, prefix, metric) }

func (a Advert) attached() Advert {
	a.Attached = true
	return a
}

// checkLevel builds one level of IS-IS.
func checkLevel(t *testing.T, name string, level int, outcome want, adverts ...Advert) {
	t.Helper()
	db := database(ISIS, adverts...)
	db.Area = Level(level)
	t.Run(name, func(t *testing.T) { outcome.Check(t, "", db.Build) })
}

// A line of three routers.
var (
	lineA = lsp("a", to("b", 1))
	lineB = lsp("b", to("a", 2), to("c", 3))
	lineC = lsp("c", to("b", 4))
)

const line = "A>B 1/2, B>C 3/4"

func onLine(destinations string) want { return want{Links: line, Destinations: destinations} }

func TestPrefixesWithSeveralOrigins(t *testing.T) {
	const p, q, r = "9.0.0.1/32", "9.0.0.2/32", "2001:db8::1/128"
	checkLevel(t, "none", 2, onLine("none"), lineA, lineB, lineC)
	checkLevel(t, "one origin", 2, onLine("all"), lineA.at(p, 0), lineB, lineC)
	checkLevel(t, "the same differences", 2, onLine(p+"+"+r+" A=1 C=5, "+q+" A=1 C=6, all"),
		lineA.at(p, 1).at(q, 1).at(r, 11), lineB, lineC.at(p, 5).at(q, 6).at(r, 15))
	checkLevel(t, "a router's cheapest", 2, onLine(p+" A=1 C=5, all"), lineA.at(p, 7).at(p, 1), lineB, lineC.at(p, 5))
	checkLevel(t, "out of use", 2, onLine("all"), lineA.at(p, draft.MaxCost+1), lineB, lineC.at(p, 5))

	down := func(a Advert) Advert { return a.offering(InterArea, p, 0) }
	checkLevel(t, "up before down", 1, onLine(p+" A=9 C=9, all"), lineA.at(p, 9), down(lineB), lineC.at(p, 9))
	checkLevel(t, "no down in level 2", 2, onLine(p+" A=9 B=0, all"), lineA.at(p, 9), down(lineB), lineC)
	checkLevel(t, "a router that is gone outranks none", 1, onLine(p+" A=0 C=0, all"),
		down(lineA), lineB, down(lineC), lsp("d").at(p, 0))
	checkLevel(t, "nor does one that is cut off", 1,
		want{Links: line + ", D>E 1/1", Destinations: p + " A=0 C=0 D=0, all"},
		down(lineA), lineB, down(lineC), lsp("d", to("e", 1)).at(p, 0), lsp("e", to("d", 1)))
}

func TestTheDefaultRouteOfLevel1(t *testing.T) {
	exits := func(destinations string) want {
		return want{Links: line + ", A border, C border", Destinations: destinations}
	}
	a := lineA.attached()
	c := lineC.attached()
	checkLevel(t, "two exits", 1, exits("0.0.0.0/0 A=0 C=0"), a, lineB, c)
	checkLevel(t, "both families", 1, exits("0.0.0.0/0+::/0 A=0 C=0, all"),
		a.at("9.0.0.1/32", 0).at("2001:db8::1/128", 0), lineB, c)
	checkLevel(t, "not in level 2", 2, onLine("none"), a, lineB, c)
	checkLevel(t, "not to an overloaded router", 1,
		want{Links: line + ", A border, C overloaded, C border", Destinations: "none"}, a, lineB, c.overloaded())
	checkLevel(t, "beside one that is advertised", 1, exits("0.0.0.0/0@attached A=0 B=5 C=0, all"),
		a, lineB.at("0.0.0.0/0", 5), c)
}

func TestALinksOwnSubnet(t *testing.T) {
	const p, q, v6 = "1.0.0.0/30", "1.0.1.0/24", "2001:db8::/64"
	addressed := "A>B 1/2 " + p + " " + p + ", B>C 3/4"
	checkLevel(t, "is merged with no other", 2,
		want{Links: addressed, Destinations: p + " A=1 B=2 #0, " + q + " A=1 B=2, all"},
		lineA.at(p, 1).at(q, 1), lineB.at(p, 2).at(q, 2), lineC)
	checkLevel(t, "has both families", 2, want{Links: addressed, Destinations: p + "+" + v6 + " A=1 B=2 #0, all"},
		lineA.at(p, 1).at(v6, 1), lineB.at(p, 2).at(v6, 2), lineC)
	checkLevel(t, "is at its metrics", 2, onLine(p+" A=1 B=9, all"), lineA.at(p, 1), lineB.at(p, 9), lineC)
	checkLevel(t, "is no anycast address", 2, onLine("9.0.0.1/32 A=1 B=2, all"),
		lineA.at("9.0.0.1/32", 1), lineB.at("9.0.0.1/32", 2), lineC)
	checkLevel(t, "may be passed on from level 1", 2, onLine(p+" A=1 B=2 C=6 #0, all"),
		lineA.at(p, 1), lineB.at(p, 2), lineC.at(p, 6))
	checkLevel(t, "is no other link's that is passed on", 2, onLine(p+" A=1 B=2 C=1, all"),
		lineA.at(p, 1), lineB.at(p, 2), lineC.at(p, 1))

	onLAN := func(name string, others ...Entry) Advert {
		return lsp(name, append(others, to("a.01", 5))...).at(q, 5)
	}
	checkLevel(t, "is a LAN's before it is a link's", 2,
		want{Links: "A>B 5/5, lan:" + q + " A 5 B 5 C 5", Destinations: q + " A=5 B=5 C=5 #1, all"},
		onLAN("a", to("b", 5)), onLAN("b", to("a", 5)), onLAN("c"), lsp("a.01", to("a", 0), to("b", 0), to("c", 0)))
}

func TestTheAddressOfAFarEnd(t *testing.T) {
	const far = "1.0.0.2"
	near := lsa("1.1.1.1").link(PointToPoint, "2.2.2.2", "1.0.0.1", 7).link(ToStub, far, "255.255.255.255", 7)
	other := lsa("2.2.2.2").link(PointToPoint, "1.1.1.1", far, 7)
	const link = "1.1.1.1>2.2.2.2 7/7 1.0.0.1 1.0.0.2"
	check(t, "is the near end's own", OSPF, want{Links: link, Destinations: "all"}, near, other)
	check(t, "is the far end's at cost 0", OSPF, want{Links: link, Destinations: "all"}, near, other.at(far+"/32", 0))

	d := draft.New("f", draft.Options{})
	err := database(OSPF, near, other.at(far+"/32", 1)).Build(d)
	if err != nil || !strings.HasSuffix(strings.Join(d.Edges[0].Warnings, ""), far+"/32") || d.Warnings != nil {
		t.Errorf("at cost 1, got %+v, %v", d, err)
	}
}

func TestBorderRoutersOfLevels(t *testing.T) {
	const p = "9.0.0.1/32"
	checkWith := func(level int, outcome string, other ...Advert) {
		t.Helper()
		db := database(ISIS, lineA.at(p, 0), lineB, lineC.attached())
		db.Area = Level(level)
		db.OtherLevel = database(ISIS, other...)
		db.OtherLevel.Scope = db.Scope.OtherLevel()
		links(outcome).Check(t, "", db.Build)
	}
	checkWith(1, line, lsp("c").at("8.0.0.0/8", 0).at("0.0.0.0/0", 0), lsp("a").at(p, 0))
	checkWith(1, line+", C border", lsp("c").at(p, 6))
	checkWith(1, line+", C border", lsp("c").at("9.0.0.0/8", 6))
	checkWith(2, line, lsp("c").at(p, 6))
	checkWith(2, line+", C border", lsp("c").offering(InterArea, p, 6))
	checkWith(2, line+" also level-1", lsp("b", to("c", 9)), lsp("c", to("b", 9)))
}
