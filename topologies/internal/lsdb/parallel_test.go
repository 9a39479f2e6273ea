package lsdb

import (
	"slices"
	"strings"
	"testing"
)

const guessed = "link warning: paired in order of metric: A to B"

func TestParallelLinksArePairedByTheirKeys(t *testing.T) {
	check(t, "local identifiers of the near end", ISIS, links("A>B 2/3, A>B 1/4"),
		lsp("a", to("b", 1).ids(2, 0), to("b", 2).ids(1, 0)),
		lsp("b", to("a", 3).ids(0, 1), to("a", 4).ids(0, 2)))
	check(t, "local identifiers of the far end", ISIS, links("A>B 1/4, A>B 2/3"),
		lsp("a", to("b", 1).ids(0, 6), to("b", 2).ids(0, 5)),
		lsp("b", to("a", 3).ids(5, 0), to("a", 4).ids(6, 0)))
	check(t, "the near end's addresses", ISIS, links("A>B 1/4 10.0.0.1, A>B 2/3 10.0.1.1"),
		lsp("a", to("b", 1).at("10.0.0.1"), to("b", 2).at("10.0.1.1")),
		lsp("b", to("a", 3).facing("10.0.1.1"), to("a", 4).facing("10.0.0.1")))
	check(t, "the far end's addresses", ISIS, links("A>B 1/4 10.0.0.2, A>B 2/3 10.0.1.2"),
		lsp("a", to("b", 1).facing("10.0.0.2"), to("b", 2).facing("10.0.1.2")),
		lsp("b", to("a", 3).at("10.0.1.2"), to("a", 4).at("10.0.0.2")))
	check(t, "a borrowed address tells nothing", ISIS, links("A>B 1/3 10.0.0.1, A>B 2/4 10.0.0.1", guessed),
		lsp("a", to("b", 1).at("10.0.0.1"), to("b", 2).at("10.0.0.1")),
		lsp("b", to("a", 3).facing("10.0.0.1"), to("a", 4).facing("10.0.0.1")))
}

func TestContradictoryKeysAreNoLink(t *testing.T) {
	noLink := func(oneWay string) want { return refusal("hold no link", "warning: dropped: "+oneWay+"\n") }
	check(t, "the far identifier", ISIS, noLink("A to B, B to A"),
		lsp("a", to("b", 1).ids(1, 5)), lsp("b", to("a", 2).ids(6, 1)))
	check(t, "the near identifier", ISIS, noLink("A to B, B to A"),
		lsp("a", to("b", 1).ids(1, 5)), lsp("b", to("a", 2).ids(5, 2)))
	check(t, "unless the link is the only one", ISIS, links("A>B 1/2 10.0.0.1"),
		lsp("a", to("b", 1).at("10.0.0.1")), lsp("b", to("a", 2).facing("10.0.0.9")))
	check(t, "the near address", ISIS, noLink("A to B, B to A, B to A"),
		lsp("a", to("b", 1).at("10.0.0.1")),
		lsp("b", to("a", 2).facing("10.0.0.8"), to("a", 2).facing("10.0.0.9")))
	check(t, "the far address", ISIS, noLink("A to B, A to B, B to A"),
		lsp("a", to("b", 1).facing("10.0.0.8"), to("b", 1).facing("10.0.0.9")),
		lsp("b", to("a", 2).at("10.0.0.2")))
}

func TestParallelLinksArePairedByAdjacentAddresses(t *testing.T) {
	check(t, "above and below", ISIS, links("A>B 1/5 10.0.0.1 10.0.0.2, A>B 2/4 10.0.0.6 10.0.0.5, A>B 3/3"),
		lsp("a", to("b", 1).at("10.0.0.1"), to("b", 2).at("10.0.0.6"), to("b", 3)),
		lsp("b", to("a", 3), to("a", 4).at("10.0.0.5"), to("a", 5).at("10.0.0.2")))
	for name, far := range map[string]string{"in another /30": "10.0.0.4", "not adjacent": "10.0.0.1"} {
		check(t, name, ISIS, links("A>B 1/3 10.0.0.3, A>B 2/4 "+far, guessed),
			lsp("a", to("b", 1).at("10.0.0.3"), to("b", 2)),
			lsp("b", to("a", 3), to("a", 4).at(far)))
	}
}

func TestParallelLinksArePairedBySubnets(t *testing.T) {
	const subnet = "10.0.0.0/24"
	a := lsp("a", to("b", 1), to("b", 2))
	b := lsp("b", to("a", 3), to("a", 4))
	paired := links("A>B 1/4 10.0.0.0/24 10.0.0.0/24, A>B 2/3")
	unpaired := links("A>B 1/3, A>B 2/4", guessed)
	check(t, "by their metrics", ISIS, paired, a.on(subnet, 1), b.on(subnet, 4))
	check(t, "in transition", ISIS, paired, a.on(subnet, 0).on(subnet, 1), b.on(subnet, 4).on(subnet, 3))
	check(t, "not of three routers", ISIS, unpaired, a.on(subnet, 1), b.on(subnet, 4), lsp("c").on(subnet, 1))
	for _, other := range []string{"0.0.0.0/0", "10.0.0.1/32"} {
		check(t, "not "+other, ISIS, unpaired, a.on(other, 1), b.on(other, 4))
	}
	check(t, "by their addresses", ISIS, links("A>B 1/4 10.0.0.1 10.0.0.9, A>B 2/3"),
		lsp("a", to("b", 1).at("10.0.0.1"), to("b", 2)).on(subnet, 7),
		lsp("b", to("a", 3), to("a", 4).at("10.0.0.9")).on(subnet, 7))

	one := lsp("a", to("b", 1))
	other := lsp("b", to("a", 1))
	for _, shared := range []string{"10.0.0.0/16", "10.3.0.0/30", "10.1.0.0/30", "10.2.0.0/30", "10.0.0.0/8"} {
		one = one.on(shared, 1)
		other = other.on(shared, 1)
	}
	check(t, "the longest and then lowest", ISIS, links("A>B 1/1 10.1.0.0/30 10.1.0.0/30"), one, other)
}

func TestParallelLinksArePairedLastByMetric(t *testing.T) {
	check(t, "whatever their identifiers", ISIS, links("A>B 2/4, A>B 1/3", guessed),
		lsp("a", to("b", 2).ids(1, 0), to("b", 1).ids(2, 0)),
		lsp("b", to("a", 4).ids(1, 0), to("a", 3).ids(2, 0)))
	check(t, "and then by identifier", ISIS, links("A>B 1/3, A>B 1/4", guessed),
		lsp("a", to("b", 1).ids(2, 0), to("b", 1).ids(1, 0)), lsp("b", to("a", 3), to("a", 4)))
	check(t, "equal metrics need no warning", ISIS, links("A>B 1/3, A>B 1/3"),
		lsp("a", to("b", 1), to("b", 1)), lsp("b", to("a", 3), to("a", 3)))
	check(t, "a spare near end", ISIS, links("A>B 1/3", "warning: dropped: A to B\n", guessed),
		lsp("a", to("b", 2), to("b", 1)), lsp("b", to("a", 3)))
	check(t, "spare ends with none to choose from", ISIS, links("A>B 1/3", "warning: dropped: B to A, B to A\n"),
		lsp("a", to("b", 1).ids(1, 5)), lsp("b", to("a", 3).ids(5, 1), to("a", 4), to("a", 5)))
}

func TestAnEntryMayContinueAnother(t *testing.T) {
	b := lsp("b", to("a", 3))
	check(t, "by identifier", ISIS, links("A>B 1/3 10.0.0.1 10.0.0.2"),
		lsp("a", to("b", 1).ids(1, 0), to("b", 9).ids(1, 0).at("10.0.0.1").facing("10.0.0.2")), b)
	check(t, "by address and metric", ISIS, links("A>B 1/4 10.0.0.1, A>B 2/3 10.0.1.1"),
		lsp("a", to("b", 1).at("10.0.0.1"), to("b", 1).at("10.0.0.1").ids(1, 0), to("b", 2).ids(2, 0).at("10.0.1.1")),
		lsp("b", to("a", 3), to("a", 4).ids(0, 1)))
	check(t, "with the far identifier", ISIS, links("A>B 1/4", "warning: dropped: B to A\n"),
		lsp("a", to("b", 1).ids(1, 0), to("b", 1).ids(1, 6)), lsp("b", to("a", 3).ids(5, 0), to("a", 4).ids(6, 0)))
	check(t, "not with another metric", ISIS, links("A>B 1/3 10.0.0.1", "warning: dropped: A to B\n", guessed),
		lsp("a", to("b", 1).at("10.0.0.1").ids(1, 0), to("b", 2).at("10.0.0.1")), b)
	check(t, "not in OSPF", OSPF, links("A>B 1/3 10.0.0.1", "warning: dropped: A to B\n"),
		lsp("a", to("b", 1).at("10.0.0.1"), to("b", 1).at("10.0.0.1")), b)
}

func TestNoMoreParallelLinksThanTheLimit(t *testing.T) {
	a := lsp("a", slices.Repeat([]Entry{to("b", 1)}, mostParallel)...)
	b := lsp("b", slices.Repeat([]Entry{to("a", 1)}, mostParallel)...)
	check(t, "at it", ISIS, links(strings.Repeat("A>B 1/1, ", mostParallel-1)+"A>B 1/1"), a, b)
	check(t, "above it", ISIS, refusal("more than 256 parallel links"), a, b, lsp("b", to("a", 1)).second())
}
