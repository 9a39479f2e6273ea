package timing

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"microloop/topologies"
)

var line = &topologies.Topology{
	Routers: []topologies.Router{{}, {Prefixes: 399}, {}},
	Links:   []topologies.Link{{From: 0, To: 1, Delay: 10 * time.Millisecond}, {From: 1, To: 2, Delay: 5 * time.Millisecond}},
}

func TestPrefixesThatAreLeftAreSpreadEvenly(t *testing.T) {
	for total, want := range map[int][]int{5000: {2301, 399, 2300}, 10: {1, 399, 1}} {
		if got := (Model{Prefixes: total}).PrefixCounts(line); !slices.Equal(got, want) {
			t.Errorf("%d prefixes give %v, want %v", total, got, want)
		}
	}
}

func TestWorstConvergenceAddsFloodingSPFAndFIB(t *testing.T) {
	model := Default()
	slow := model.All
	slow[SPF] = Fixed(time.Second)
	model.Routers = map[int]Ranges{2: slow}
	// Flooding is 15 ms of links and 4 ms at each of two routers; 5,000 prefixes take 500 ms; 1 ms is spare.
	want := []time.Duration{554 * time.Millisecond, 554 * time.Millisecond, 1524 * time.Millisecond}
	if got := model.WorstConvergence(line); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWideningOneRangeLeavesTheOtherDraws(t *testing.T) {
	narrow, wide := Default().All, Default().All
	wide[Detect] = Range{0, time.Second}
	a, b := narrow.Draw(rand.New(rand.NewPCG(1, 2))), wide.Draw(rand.New(rand.NewPCG(1, 2)))
	if a[SPF] != b[SPF] || a[Detect] == b[Detect] || a[SPF] <= narrow[SPF].Low || a[SPF] >= narrow[SPF].High {
		t.Errorf("drew %v and %v", a, b)
	}
}
