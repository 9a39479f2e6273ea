package speaker

import (
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"microloop/internal/address"
	"microloop/internal/isis"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

func setMetric(from spf.Router, arc spf.ArcID, metric uint32) routing.Command {
	return routing.Command{Metrics: []routing.MetricChange{{From: from, Arc: arc, Metric: metric}}}
}

func (n *network) hops(from int, dest spf.Dest) []int {
	return slices.Collect(n.speakers[from].FIB().To(dest).NextHops.All())
}

// A simulation skips the cold start, so the two must agree in every octet.
func TestAColdStartEndsWhereASimulationBegins(t *testing.T) {
	n := ring(t, 100, 2).start()
	n.requireConverged()
	got := n.speakers[7].versions()
	want := Converged(n.configs, plain, &Views{})[7].versions()
	if !slices.Equal(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
	if got := n.hops(0, 50); !slices.Equal(got, []int{0, 1, 2, 3}) {
		t.Errorf("the far side of the ring is reached through ports %v, want all four", got)
	}
}

func TestFloodingSurvivesLoss(t *testing.T) {
	n := ring(t, 6, 0)
	random := rand.New(rand.NewPCG(1, 1))
	n.lose = func(_ spf.ArcID, frame []byte) bool { return isis.Classify(frame) != "hello" && random.IntN(2) == 0 }
	n.start().run(10 * time.Second)
	n.speakers[0].Command(n.now, setMetric(0, 0, 9))
	n.configs[0].Ports[0].Metric = 9
	n.run(10 * time.Second)
	n.requireConverged()
}

func TestALinkThatWorksOneWayIsNotUsed(t *testing.T) {
	n := ring(t, 4, 0).start()
	n.lose = func(arc spf.ArcID, _ []byte) bool { return arc == 0 }
	n.run(1900 * time.Millisecond)
	if !slices.Equal(n.hops(0, 1), []int{0}) {
		t.Fatal("the link was given up before the hold time")
	}
	n.run(1200 * time.Millisecond)
	if !slices.Equal(n.hops(0, 1), []int{1}) || !slices.Equal(n.hops(1, 0), []int{1}) {
		t.Fatalf("after the hold time the ports are %v and %v", n.hops(0, 1), n.hops(1, 0))
	}
	n.lose = nil
	n.run(3 * time.Second)
	n.requireConverged()
}

func TestOneEndsLSPRemovesOnlyItsOwnOfParallelLinks(t *testing.T) {
	n := ring(t, 4, 1).start()
	n.speakers[1].Carrier(n.now, 2, false)
	n.run(0)
	if !slices.Equal(n.hops(0, 1), []int{0}) {
		t.Errorf("router 0 reaches 1 through ports %v, want only the link that both still advertise", n.hops(0, 1))
	}
}

func TestAnOverloadedRouterIsReachedButNotCrossed(t *testing.T) {
	n := ring(t, 5, 0).start()
	n.speakers[1].Command(n.now, routing.Command{Kind: routing.SetOverload})
	n.run(0)
	if !slices.Equal(n.hops(0, 1), []int{0}) || !slices.Equal(n.hops(0, 2), []int{1}) {
		t.Errorf("router 0 reaches 1 through %v and 2 through %v", n.hops(0, 1), n.hops(0, 2))
	}
}

func TestARestartedRouterTakesOverItsSequenceNumberAndPurgesItsOldFragments(t *testing.T) {
	n := ring(t, 4, 0)
	for i := range n.configs[2].Ports {
		n.configs[2].Ports[i].Groups = make([]uint32, 200)
	}
	n.start()
	for metric := range uint32(5) {
		n.speakers[2].Command(n.now, setMetric(2, 4, 2+metric))
	}
	n.run(0)
	before := slices.Clone(n.speakers[0].update.database.fragments(address.System(2)))
	if len(before) != 2 || before[1].Sequence != seasoned+5 {
		t.Fatalf("router 2 has %d fragments", len(before))
	}
	n.configs[2].Ports[0].Groups = nil
	n.configs[2].Ports[1].Groups = nil
	n.speakers[2] = New(plain)
	n.speakers[2].Configure(n.now, n.configs[2])
	n.run(5 * time.Second)
	n.requireConverged()
	after := n.speakers[0].update.database.fragments(address.System(2))
	if after[0].Sequence <= before[0].Sequence || after[1].Lifetime != 0 {
		t.Errorf("its fragments are now %v and %v", after[0].Entry, after[1].Entry)
	}
}

func TestAHubsLSPIsFragmented(t *testing.T) {
	n := ring(t, 3, 120).start()
	n.requireConverged()
	fragments := n.speakers[2].update.database.fragments(address.System(0))
	tooLong := func(e stored) bool { return len(e.Encode()) > isis.MaxPDU }
	if len(fragments) < 3 || slices.ContainsFunc(fragments, tooLong) {
		t.Errorf("122 links went into %d fragments, or one is too long", len(fragments))
	}
}

func TestLSPsAreRefreshedAndThoseOfADeadRouterAgeOut(t *testing.T) {
	n := ring(t, 3, 0)
	for r := range n.configs {
		n.configs[r].Timing[timing.Hello] = 20 * time.Second
	}
	n.start().speakers[2].Command(n.now, routing.Command{Kind: routing.PowerOff})
	n.run(time.Hour)
	first := n.speakers[1].versions()
	n.run((lifetime + 200) * time.Second)
	later := n.speakers[1].update.database.own()
	if len(first) != 3 || len(later) != 2 || later[0].Sequence != first[0].Sequence+1 {
		t.Errorf("the database went from %v to %v", first, n.speakers[1].versions())
	}
}

func TestTheTimingModel(t *testing.T) {
	const ms = time.Millisecond
	n := ring(t, 5, 0)
	for r := range n.configs {
		times := &n.configs[r].Timing
		times[timing.Detect] = 50 * ms
		times[timing.LSP] = 3 * ms
		times[timing.SPF] = 20 * ms
		times[timing.FIB] = 7 * ms
		times[timing.PerPrefix] = ms
		n.configs[r].Prefixes = slices.Repeat([]int{10}, 5)
	}
	n.start()
	zero := n.now
	n.speakers[0].Carrier(zero, 0, false)
	n.speakers[1].Carrier(zero, 0, false)
	// Router 0 moves two destinations, and its neighbour 4 one. The far end's LSP reaches router 0
	// during its SPF, and must not delay it.
	var got []time.Duration
	for n.now < zero+200*ms {
		before := slices.Concat(slices.Collect(n.speakers[0].FIB().Routes), slices.Collect(n.speakers[4].FIB().Routes))
		n.run(ms)
		after := slices.Concat(slices.Collect(n.speakers[0].FIB().Routes), slices.Collect(n.speakers[4].FIB().Routes))
		if !slices.Equal(before, after) {
			got = append(got, n.now-zero)
		}
	}
	if want := []time.Duration{87 * ms, 90 * ms, 97 * ms}; !slices.Equal(got, want) {
		t.Errorf("routes were written at %v, want %v", got, want)
	}
}

func TestReplayedAndTruncatedPDUsDoNoLastingHarm(t *testing.T) {
	n := ring(t, 5, 1).start()
	n.speakers[0].Command(n.now, setMetric(0, 0, 9))
	n.configs[0].Ports[0].Metric = 9
	n.run(time.Second)
	old := slices.Clone(n.sent[0])
	database := n.speakers[1].versions()
	for _, frame := range old {
		for length := range len(frame) {
			n.inject(0, frame[:length])
		}
		if isis.Classify(frame) != "hello" {
			n.inject(0, frame)
		}
	}
	n.run(time.Second)
	if !slices.Equal(n.speakers[1].versions(), database) {
		t.Errorf("the database went from %v to %v", database, n.speakers[1].versions())
	}
	// An old hello looks like a restart, which costs the adjacency a moment.
	for _, frame := range old {
		n.inject(0, frame)
	}
	n.run(5 * time.Second)
	n.requireConverged()
}

// A frame that passes every check may be a lie, but its victim corrects it.
func FuzzReceive(f *testing.F) {
	for _, frame := range ring(f, 3, 0).start().sent[0] {
		f.Add(frame)
	}
	f.Fuzz(func(t *testing.T, frame []byte) {
		if pdu, _ := isis.Decode(isis.Unframe(frame)); pdu != nil && isLastVersion(pdu) {
			t.Skip("the standard has no way to supersede the last sequence number")
		}
		n := ring(t, 3, 0).start()
		n.inject(0, frame)
		n.run(10 * time.Second)
		for r, want := range Converged(n.configs, plain, &Views{}) {
			if !slices.Equal(slices.Collect(n.speakers[r].FIB().Routes), slices.Collect(want.FIB().Routes)) {
				t.Fatalf("router %d has the routes %v", r, n.speakers[r].FIB())
			}
		}
	})
}

func isLastVersion(pdu isis.PDU) bool {
	lsp, ok := pdu.(*isis.LSP)
	return ok && lsp.Sequence == 1<<32-1
}

func TestAWarmStartShakesHandsAndComparesDatabasesButFloodsNothing(t *testing.T) {
	for _, warm := range []bool{false, true} {
		n := ring(t, 6, 50)
		for r, s := range n.speakers {
			n.configs[r].Warm = warm
			if err := s.Remember(Converged(n.configs, plain, &Views{})[0].Database()); err != nil {
				t.Fatal(err)
			}
		}
		n.start().requireConverged()
		sent := map[string]int{}
		for _, frame := range slices.Concat(slices.Collect(maps.Values(n.sent))...) {
			sent[isis.Classify(frame)]++
		}
		if sent["csnp"] != len(n.ends) || (sent["lsp"] == 0) != warm {
			t.Errorf("warm %v: %v on %d arcs", warm, sent, len(n.ends))
		}
	}
}

func TestEachWarmStartHasTheNetworkOfItsOwnDatabase(t *testing.T) {
	n := ring(t, 4, 1)
	s := n.speakers[0]
	other := &n.configs[2]
	n.configs[0].Warm = true
	for step, change := range []func(){
		func() {},
		func() { other.Ports[0].Groups = []uint32{routing.FirstMaintenanceGroup} },
		func() { other.Ports[0].Metric = 7 },
		func() { other.Overloaded = true },
		func() {
			other.Ports[0].Groups = nil
			other.Overloaded = false
		},
	} {
		change()
		want := Converged(n.configs, plain, &Views{})[0]
		if err := s.Remember(want.Database()); err != nil {
			t.Fatal(err)
		}
		s.Configure(0, n.configs[0])
		got := &s.checkpoint.topology
		view := want.topology.graph()
		sameAdverts := reflect.DeepEqual(got.adverts.own(), want.topology.adverts.own())
		sameArcs := slices.Equal(got.graph().Arcs(), view.Arcs())
		if !sameAdverts || !sameArcs || got.graph().Overloaded(2) != view.Overloaded(2) {
			t.Errorf("step %d: got %+v and %v, want %+v and %v",
				step, got.advertOf(2), got.graph().Arcs(), want.topology.advertOf(2), view.Arcs())
		}
	}
}
