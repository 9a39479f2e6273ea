package lsdbtext

import (
	"fmt"
	"strings"
	"testing"

	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/drafttest"
)

type want = drafttest.Want

func links(text string, notices ...string) want { return want{Links: text, Notices: notices} }

func refusal(part string) want { return want{Error: part} }

// check reads the text that some lines make.
func check(t *testing.T, name string, outcome want, lines ...string) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		outcome.Check(t, "", func(d *draft.Draft) error { return Read(d, strings.Join(lines, "\n")) })
	})
}

const (
	level1 = "IS-IS Level-1 Link State Database:"
	level2 = "IS-IS Level-2 Link State Database:"
)

// first is the first line of a router's LSP, as IOS writes it.
func first(router string) string { return version(router+".00-00", 5, "900") }

func version(id string, sequence uint32, lifetime string) string {
	return fmt.Sprintf("%s  0x%08X  0x1111  %s  0/0/0", id, sequence, lifetime)
}

func to(router string, metric int) string {
	return fmt.Sprintf("  Metric: %d  IS-Extended %s.00", metric, router)
}

func join(lines ...string) string { return strings.Join(lines, "\n") }

var (
	lspA = join(first("a"), to("b", 1))
	lspB = join(first("b"), to("a", 2))
	pair = links("a>b 1/2")
)

func TestTheNewestLSPOfSeveralListingsCounts(t *testing.T) {
	network := join(level2, lspA, to("c", 1), lspB)
	c := func(sequence uint32, lifetime string) string {
		return join(version("c.00-00", sequence, lifetime), to("a", 3))
	}
	check(t, "a purge at an equal number", pair, network, c(5, "900"), level2, c(5, "0"))
	check(t, "a purge of FRR's", pair, network, c(5, "900"), level2, c(5, "(40)"))
	check(t, "a purge with no lines", pair, network, version("c.00-00", 5, "0"))
	check(t, "an older purge", links("a>b 1/2, a>c 1/3"), network, c(6, "900"), level2, c(5, "0"))
	check(t, "numbers are unsigned", pair, network, c(0x7fffffff, "900"), level2, c(0x80000000, "0"))

	junos := func(sequence, lifetime int) string {
		start := fmt.Sprintf("c.00-00 Sequence: %#x, Checksum: 0x1, Lifetime: %d secs", sequence, lifetime)
		return join(start, "TLVs:", to("a", 3))
	}
	check(t, "a purge of Junos's", pair, network, junos(5, 900), level2, junos(5, 0))
	check(t, "an older one of Junos's", links("a>b 1/2, a>c 1/3"), network, junos(6, 900), level2, junos(5, 0))
}

func TestTheLinesOfAnLSP(t *testing.T) {
	check(t, "an ID on a line of its own", pair, "a.00-00", "* 0x5 0x1 900 0/0/0", to("b", 1), lspB)
	check(t, "overload", links("a>b 1/2, b overloaded"), lspA, "b.00-00 0x5 0x1 900 0/0/1", to("a", 2))
	check(t, "narrow", links("a>b 1/2, at most 63"), lspA, first("b"), "Metric: 2 IS a.00")
	check(t, "a later fragment", pair, lspA, first("b"), "Hostname: b", version("b.00-01", 1, "9"), to("a", 2))
	check(t, "another topology", pair, lspA, lspB, "Metric: 9 IS (MT-IPv6) a.00")
	check(t, "a hostname twice", pair, lspA, "Hostname: a", "Hostname: a", lspB)
	for _, line := range []string{"SRLG: b.00", "Shared Risk Link Group"} {
		check(t, line, links("a>b 1/2", "shared-risk groups are not read"), lspA, line, lspB)
	}
	check(t, "NX-OS continues a kind", links("a>b 1/2, a>c 3/4, at most 63"),
		first("a"), "IS Neighbor : b.00 Metric : 1", "Up : 1", "c.00 Metric : 3", lspB, first("c"), to("a", 4))
	check(t, "Junos's summary is passed over", pair,
		"a.00-00 Sequence: 0x5, Checksum: 0x1, Lifetime: 9 secs", to("b", 9), "Attributes: 0x3", "Overload",
		"TLVs:", to("b", 1), lspB)
	check(t, "Junos's overload bit", links("a>b 1/2, b overloaded"), lspA,
		"b.00-00 Sequence: 0x5, Checksum: 0x1, Lifetime: 9 secs",
		"Attributes: 0x7 <L1 L2 Overload>", "TLVs:", to("a", 2))
	check(t, "Junos shows no TLV", pair, lspA, lspB, "c.00-00 Sequence: 0x5, Checksum: 0x1, Lifetime: 9 secs", "TLVs:")
	check(t, "a summary ends with its LSP", pair,
		"a.00-01 Sequence: 0x5, Checksum: 0x1, Lifetime: 9 secs", lspB, level2, lspA)
}

func TestWhatTellsParallelLinksApart(t *testing.T) {
	check(t, "identifiers", links("a>b 1/4, a>b 2/3"),
		first("a"), to("b", 1), "Link Local ID: 1", to("b", 2), "Link Local ID: 2",
		first("b"), to("a", 3), "Link Remote ID: 2", to("a", 4), "Link Remote ID: 1")
	check(t, "the first addresses", links("a>b 1/2 10.0.0.1 10.0.0.2"), lspA,
		"Interface IP Address: 10.0.0.1", "Interface IP Address: 10.9.9.1",
		"Neighbor IP Address: 10.0.0.2", "Neighbor IP Address: 10.9.9.2", lspB)
	check(t, "subnets", links("a>b 1/2 10.0.0.0/30 10.0.0.0/30"),
		lspA, "Metric: 1 IP 10.0.0.1/30", lspB, "Extended IP Reachability: 10.0.0.0/30 (Metric: 2)")
	check(t, "no address after another TLV", pair, lspA, "Router ID: 1", "IP address: 10.0.0.1", lspB)
	check(t, "no address of the next LSP", pair, lspA, first("b"), "IP address: 10.0.0.1", to("a", 2))
}

func TestDamagedLSPsAreRefused(t *testing.T) {
	check(t, "no LSP", refusal("shows a database without its links"), level2)
	check(t, "first lines only", refusal("lists LSPs without their links"), first("a"), "SRLG")
	check(t, "one first line only", refusal("lacks: c.00-00;"), lspA, lspB, first("c"))
	check(t, "a foreign first line", refusal("f:1: the first line of this LSP is not as"), "a.00-00 up", to("b", 1))
	check(t, "a short first line", refusal("f:1: the first line of this LSP is cut short"), "a.00-00 0x5")
	check(t, "a short neighbour", refusal("f:3: this neighbour is not"), lspA, "Metric: 3 IS-Ext", lspB)
	check(t, "two hostnames", refusal("f:4: a second hostname stands in the LSP of line 1"),
		lspA, "Hostname: a", "Hostname: b")
	check(t, "a wrong count", refusal("f:5: the router counts 3 LSPs, but 2"), lspA, lspB, "3 LSPs")
}

func TestListings(t *testing.T) {
	check(t, "each has its own count", pair, level2, lspA, "1 LSPs", level2, lspB, "1 LSPs")
	check(t, "a count ends the LSP", pair, lspA, lspB, "2 LSPs", to("c", 1))
	check(t, "a heading ends the LSP", pair, lspA, lspB, level2, to("c", 1))
	check(t, "a summary is passed over", pair, level2, first("c"), level2, lspA, lspB)
	check(t, "are told apart", refusal("--area: a/level-1, b@red/level-2, c/level-2, d/level-1, level-1, level-2"),
		lspA,
		"Tag a:", level1, lspA,
		"IS-IS Process: b LSP database VRF: red", level2, lspA,
		"IS-IS Process: c LSP database VRF: default", level2, lspA,
		"IS-IS d (Level-1) Link State Database", lspA,
		"Area null:", level1, lspA)
}

func TestWhatATerminalAdds(t *testing.T) {
	for _, noise := range []string{" --More-- ", "lines 1-24/80 ", "(END)", "\x1b[K\b"} {
		check(t, noise, pair, lspA, noise+lspB)
	}
	ofLength := func(length int) string { return "Metric: 3 IS " + strings.Repeat("x", length-len("Metric: 3 IS ")) }
	check(t, "the longest line", refusal("not understood"), lspA, lspB, ofLength(longestLine))
	check(t, "a longer line", pair, lspA, lspB, ofLength(longestLine+1))
}

func TestEveryValueCountsTowardTheLimit(t *testing.T) {
	text := join(
		"2 0000.0000.0001 a",
		lspA, "Metric: 1 IP 10.0.0.0/30",
		routerText("1.1.1.1", "5", "1", pointToPoint("2.2.2.2", 1)),
		"LS age: 5", "LS Type: Network", "Attached Router: 1.1.1.1", "Net Link States (Area 0)",
	)
	const values = 5 + 3*valuesPerAdvert
	for held, fits := range map[int]bool{mostValues - values: true, mostValues - values + 1: false} {
		s := newSession(draft.New("f", draft.Options{}))
		s.values = held
		if err := s.readAll(text); fits != (err == nil) {
			t.Errorf("with %d values before, got %v", held, err)
		}
	}
}
