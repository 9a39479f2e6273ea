package lspcapture

import (
	"net/netip"
	"testing"

	"microloop/internal/isis"
	"microloop/internal/spf"
	"microloop/topologies/internal/lsdb"
)

// lsp returns the frame of an LSP at sequence number 5, with its changes made in order.
func lsp(system byte, hostname string, changes ...change) []byte {
	l := &isis.LSP{Entry: entry(system, 0, 5, 1200), Hostname: hostname}
	for _, apply := range changes {
		apply(l)
	}
	return frameOf(l)
}

func frameOf(pdu isis.PDU) []byte { return isis.Frame([6]byte{2}, pdu.Encode()) }

func entry(system, fragment byte, sequence uint32, lifetime uint16) isis.Entry {
	return isis.Entry{ID: isis.NewLSPID(isis.SystemID{5: system}, fragment), Sequence: sequence, Lifetime: lifetime}
}

func snp(entries ...isis.Entry) []byte { return frameOf(&isis.SNP{Entries: entries}) }

type change func(*isis.LSP)

func purge(l *isis.LSP)          { l.Lifetime = 0 }
func overload(l *isis.LSP)       { l.Overload = true }
func secondFragment(l *isis.LSP) { l.ID++ }
func pseudonode(l *isis.LSP)     { l.ID += 1 << 8 }

func numbered(sequence uint32) change { return func(l *isis.LSP) { l.Sequence = sequence } }

func neighbour(n isis.Neighbour) change {
	return func(l *isis.LSP) { l.Neighbours = append(l.Neighbours, n) }
}

func to(system byte, metric uint32) change { return over(system, metric, 0, 0) }

func over(system byte, metric, localID, remoteID uint32) change {
	id := isis.SystemID{5: system}
	return neighbour(isis.Neighbour{System: id, Metric: metric, LocalID: localID, RemoteID: remoteID})
}

func address(last byte) netip.Addr { return netip.AddrFrom4([4]byte{10, 0, 0, last}) }

func at(system byte, metric uint32, local, remote byte) change {
	addresses := &isis.Addresses{Local: address(local), Remote: address(remote)}
	return neighbour(isis.Neighbour{System: isis.SystemID{5: system}, Metric: metric, Addresses: addresses})
}

func toLAN(metric uint32) change {
	return neighbour(isis.Neighbour{System: isis.SystemID{5: 1}, Pseudonode: 1, Metric: metric})
}

func onSubnets(metrics ...uint32) change {
	return func(l *isis.LSP) {
		for i, metric := range metrics {
			subnet := netip.PrefixFrom(address(byte(4*i)), 30)
			l.Prefixes = append(l.Prefixes, isis.Prefix{Prefix: subnet, Metric: metric})
		}
	}
}

var (
	lspA = lsp(1, "A", to(2, 1))
	lspB = lsp(2, "B", to(1, 2))
	pair = links("A>B 1/2")
)

func TestTheNewestLSPCounts(t *testing.T) {
	check(t, "wherever it stands", links("A>B 3/2"), lspB, lsp(1, "A", to(2, 3), numbered(6)), lspA)
	check(t, "numbers are unsigned", links("A>B 3/2"), lspA, lspB, lsp(1, "A", to(2, 3), numbered(1<<31)))
	a := lsp(1, "A", to(2, 1), to(3, 1))
	c := lsp(3, "C", to(1, 3))
	check(t, "a purge at an equal number", pair, a, lspB, c, lsp(3, "", purge), c)
	check(t, "an older purge", links("A>B 1/2, A>C 1/3"), a, lspB, c, lsp(3, "", purge, numbered(4)))
}

func TestWhatLSPsHold(t *testing.T) {
	check(t, "fragments", pair, lsp(1, "A"), lsp(1, "", to(2, 1), secondFragment), lspB)
	check(t, "a LAN", links("lan:A.01 A 1 B 2 C 3"),
		lsp(1, "A", toLAN(1)), lsp(2, "B", toLAN(2)), lsp(3, "C", toLAN(3)),
		lsp(1, "", to(1, 0), to(2, 0), to(3, 0), pseudonode))
	check(t, "one way", links("A>B 1/2", "warning: only one end advertises are dropped: A to C"),
		lsp(1, "A", to(2, 1), to(3, 1)), lspB, lsp(3, "C"))
	check(t, "drained", links("A>B 16777214/2", "are drained"), lsp(1, "A", to(2, spf.Drained)), lspB)
	check(t, "overload", links("A>B 1/1, B overloaded"), lspA, lsp(2, "B", to(1, 1), overload))
	check(t, "hostnames", links("R_0000.0000.0001>R_0000.0000.0002 1/1", "named with their system ID"),
		lsp(1, "R\n", to(2, 1)), lsp(2, "R", to(1, 1)))
	check(t, "a shared risk", links("A>B 1/2 [7]"), lspB, lsp(1, "A", to(2, 1), func(l *isis.LSP) {
		l.Risks = []isis.SharedRisk{{System: isis.SystemID{5: 2}, Groups: []uint32{7}}}
	}))
}

func TestANumberedRiskNamesAddresses(t *testing.T) {
	got := riskOf(isis.SharedRisk{LocalID: 0x0a000001, RemoteID: 0x0a000002, Numbered: true}).LinkKey
	if want := (lsdb.LinkKey{Local: address(1), Remote: address(2)}); got != want {
		t.Errorf("got %+v", got)
	}
}

func TestParallelLinks(t *testing.T) {
	check(t, "by identifier", links("A>B 1/4, A>B 2/3"),
		lsp(1, "A", over(2, 1, 1, 6), over(2, 2, 2, 5)), lsp(2, "B", over(1, 3, 5, 2), over(1, 4, 6, 1)))
	check(t, "by metric", links("A>B 2/2, A>B 9/9", "link warning: in order of metric: A to B"),
		lsp(1, "A", to(2, 9), to(2, 2)), lsp(2, "B", to(1, 2), to(1, 9)))
	check(t, "by address", links("A>B 1/4 10.0.0.1 10.0.0.2, A>B 2/3 10.0.0.5 10.0.0.6"),
		lsp(1, "A", at(2, 1, 1, 2), at(2, 2, 5, 6)), lsp(2, "B", at(1, 3, 6, 5), at(1, 4, 2, 1)))
	const onThree = "A>B 1/5 10.0.0.0/30 10.0.0.0/30, A>B 2/6 10.0.0.4/30 10.0.0.4/30, A>B 3/4 10.0.0.8/30 10.0.0.8/30"
	check(t, "by subnet", links(onThree),
		lsp(1, "A", to(2, 1), to(2, 2), to(2, 3), onSubnets(1, 2, 3)),
		lsp(2, "B", to(1, 4), to(1, 5), to(1, 6), onSubnets(5, 6, 4)))
	check(t, "not an entry that continues", links("A>B 1/3 10.0.0.1 10.0.0.2"),
		lsp(1, "A", at(2, 1, 1, 2)), lsp(1, "", at(2, 1, 1, 2), secondFragment),
		lsp(2, "B", over(1, 3, 7, 0), over(1, 3, 7, 0)))
}

func TestWhatSNPsListMustBeCaptured(t *testing.T) {
	lacking := refusal("the capture refers to LSPs that it lacks: 0000.0000.0002.00-01; " + advice)
	outdated := links("A>B 1/2", "warning: newer versions of these LSPs")
	listed := entry(2, 1, 5, 1200)
	check(t, "a router", refusal("lacks: 0000.0000.0002.00-00; "+advice), lspA)
	check(t, "a fragment", lacking, lspA, lspB, snp(listed))
	check(t, "not once it is purged", pair, lspA, lspB, snp(listed, entry(2, 1, 5, 0)))
	check(t, "even after an older purge", lacking, lspA, lspB, snp(listed, entry(2, 1, 4, 0)))
	check(t, "not what is asked for", pair, lspA, lspB, snp(entry(2, 1, 0, 1200)))
	check(t, "a newer version", outdated, lspA, lspB, snp(entry(2, 0, 6, 1200), entry(2, 0, 5, 1200)))
	check(t, "a newer purge of what is held", outdated, lspA, lspB, snp(entry(2, 0, 6, 0)))
}

func TestLevel2IsTheDefault(t *testing.T) {
	atLevel1 := func(frame []byte) []byte {
		const typeAt = 21
		const level1LSP = 18
		frame[typeAt] = level1LSP
		return frame
	}
	a := atLevel1(lsp(1, "A", to(2, 7)))
	b := atLevel1(lsp(2, "B", to(1, 8)))
	check(t, "before level 1", links("A>B 1/2 also level-1", "only level-2 is read"), a, b, lspA, lspB)
	check(t, "level 1 before OSPF", links("A>B 7/8", "only level-1 is read"), a, b, twoRouters)
	check(t, "unless it has only SNPs", links("A>B 7/8"), a, b, snp(entry(1, 0, 5, 1200)))
	links("A>B 7/8 also level-2", "only level-1 is read").Check(t, "1", reading(pcapng(t, a, b, lspA, lspB)))
}
