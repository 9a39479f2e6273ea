package lsdb

import (
	"strings"
	"testing"

	"microloop/internal/spf"
	"microloop/topologies/internal/draft"
)

func TestRoutersGetDistinctPrintableNames(t *testing.T) {
	a := lsp("a", to("b", 1))
	b := lsp("b", to("a", 2))
	check(t, "no hostname", ISIS, links("a>B 1/2", "system ID: a\n"), a.named(""), b)
	check(t, "one hostname", ISIS, links("R_a>R_b 1/2", "system ID: R_a, R_b"), a.named("R"), b.named("R"))
	check(t, "the new name is taken", ISIS, links("a_a>a 1/2", "system ID: a_a"), a.named(""), b.named("a"))
	check(t, "two new names meet", ISIS, links("x_y_z>x_y_z_z 1/2", "system ID"),
		lsp("y_z", to("z", 1)).named("x"), lsp("z", to("y_z", 2)).named("x_y"),
		lsp("zy").named("x"), lsp("zz").named("x_y"))
	check(t, "unprintable", ISIS, links("x?y>B 1/2"), a.named(" x\xff\x1by\n"), b)
	check(t, "too long", ISIS, refusal("longer than the limit"), a.named(strings.Repeat("x", 256)), b)
	a.Tag = "x\ny"
	check(t, "a tag with a line break", ISIS, refusal("holds a line break"), a, b)
}

func TestTheDraftGetsProtocolTagAndInterfaces(t *testing.T) {
	a := lsp("a", Entry{To: idOf("b"), Metric: 1, Interface: "eth1"})
	a.Tag = "CORE"
	d := draft.New("f", draft.Options{})
	if err := database(ISIS, a, lsp("b", to("a", 1))).Build(d); err != nil {
		t.Fatal(err)
	}
	if d.Protocol != ISIS || d.Routers[0].ISISTag != "CORE" || d.Edges[0].End(0).Interface != "eth1" {
		t.Errorf("got %+v", d)
	}
}

func TestMetrics(t *testing.T) {
	a := lsp("a", to("b", 1))
	b := func(metric uint32) Advert { return lsp("b", to("a", metric)) }
	check(t, "zero", ISIS, refusal(`between "A" and "B" has metric 0`), a, b(0))
	check(t, "OSPF's highest", ISIS, links("A>B 1/65535"), a, b(65535))
	check(t, "drained", ISIS, links("A>B 1/16777214", "are drained, and stay so: A to B"), a, b(spf.Drained))
	check(t, "unusable", ISIS, refusal("the LSPs hold no link", "no part in routing"), a, b(spf.Drained+1))
	check(t, "overloaded", ISIS, links("A>B 1/2, B overloaded"), a, b(2).overloaded())
	check(t, "narrow", ISIS, links("A>B 3/2, at most 63"), lsp("a", to("b", 3).narrow()), b(2))
	check(t, "in transition", ISIS, links("A>B 99/2, at most 63"), lsp("a", to("b", 63).narrow(), to("b", 99)), b(2))
	check(t, "nothing is said after an error", ISIS, refusal("has metric 0"), a, b(0).overloaded())
}

func TestALinkNeedsBothEnds(t *testing.T) {
	a := lsp("a", to("b", 1))
	b := lsp("b", to("a", 2))
	check(t, "one way", ISIS, links("A>B 1/2", "warning: dropped: C to A\n"), a, b, lsp("c", to("a", 1)))
	check(t, "a router that is gone", ISIS, links("A>B 1/2", "probably down: C"),
		a, b, lsp("c", to("a", 1), to("b", 1)))
	check(t, "to itself", ISIS, links("A>B 1/2"), a, lsp("b", to("a", 2), to("b", 1)))
	check(t, "an address from the far end", ISIS, links("A>B 1/2 10.0.0.1"),
		a, lsp("b", to("a", 2).facing("10.0.0.1")))
}

func TestALANOfTwoIsALink(t *testing.T) {
	a := lsp("a", to("a.01", 1))
	b := lsp("b", to("a.01", 2))
	c := lsp("c", to("a.01", 3))
	two := lsp("a.01", to("a", 0), to("b", 0))
	three := lsp("a.01", to("a", 0), to("b", 0), to("c", 0))
	check(t, "two", ISIS, links("A>B 1/2"), a, b, two)
	check(t, "three", ISIS, links("lan:A.01 A 1 B 2 C 3"), a, b, c, three)
	check(t, "only the router says so", ISIS, links("A>B 1/2", "warning: C to LAN a.01-00"), a, b, c, two)
	check(t, "only the LAN says so", ISIS, links("A>B 1/2", "warning: LAN a.01-00 to C"), a, b, lsp("c"), three)
	check(t, "the cheapest port", ISIS, links("A>B 1/2", "link warning: one LAN is read: B"),
		a, lsp("b", to("a.01", 7), to("a.01", 2)), two)
	check(t, "a far address is the LAN's", ISIS, links("A>B 1/2"), a, lsp("b", to("a.01", 2).facing("10.0.0.1")), two)
	check(t, "an error ends it", ISIS, refusal("has metric 0"),
		lsp("a", to("a.01", 0)), b, lsp("c", to("a.01", spf.Drained)), three)
	port := to("a.01", 0)
	check(t, "groups of all members", ISIS, links("lan:A.01 A 1 B 2 C 3 [7]", "members are dropped: LAN a.01-00"),
		a.risking(port, 7, 8), b.risking(port, 7), c.risking(port, 7), three)
	check(t, "a member that is out of use", ISIS, links("A>B 1/2", "no part in routing and are dropped: C to LAN"),
		a, b, lsp("c", to("a.01", spf.Drained+1)), three)
}

func TestALANIsNoRouter(t *testing.T) {
	d := draft.New("f", draft.Options{})
	db := database(ISIS, lsp("a", to("a.01", 1)), lsp("b", to("a.01", 2)), lsp("a.01", to("a", 0), to("b", 0)))
	if err := db.Build(d); err != nil || len(d.Routers) != 2 {
		t.Errorf("got %+v, %v", d.Routers, err)
	}
}

func TestSharedRisks(t *testing.T) {
	first := to("b", 1).ids(1, 5)
	second := to("b", 2).ids(2, 6)
	single := lsp("a", first)
	double := lsp("a", first, second)
	b := lsp("b", to("a", 3).ids(5, 1))
	both := lsp("b", to("a", 3).ids(5, 1), to("a", 4).ids(6, 2))
	const dropped = "fit no link are dropped: A\n"
	check(t, "of both ends", ISIS, links("A>B 1/3 [7 8 9]"), single.risking(first, 7, 8), b.risking(to("a", 0), 8, 9))
	check(t, "in a later fragment", ISIS, links("A>B 1/3 [7]"), single, lsp("a").second().risking(first, 7), b)
	check(t, "of a parallel link", ISIS, links("A>B 1/3, A>B 2/4 [7]"), double.risking(second, 7), both)
	check(t, "of either link", ISIS, links("A>B 1/3, A>B 2/4", dropped), double.risking(to("b", 0), 7), both)
	check(t, "of another link", ISIS, links("A>B 1/3", dropped), single.risking(second, 7), b)
	check(t, "toward another router", ISIS, links("A>B 1/3", dropped), single.risking(to("c", 0), 7), b)
}

func TestNoMoreLinksThanTheLimit(t *testing.T) {
	refusal("more links than the limit").Check(t, "", func(d *draft.Draft) error {
		d.Edges = make([]draft.Edge, draft.MaxLinks)
		return database(ISIS, lsp("a", to("b", 1)), lsp("b", to("a", 1))).Build(d)
	})
}
