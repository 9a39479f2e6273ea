package lab

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"microloop/internal/routing"
)

func TestARestingFlowAccountsForEachProbeThatItSpares(t *testing.T) {
	w := NewWiring(3)
	flows := []Flow{{Source: 0, Dest: 1}, {Source: 1, Dest: 2}, {Source: 2, Dest: 0}}
	harmed := map[Pair]bool{flows[1].Pair(): true}
	probes := Probes{
		Start: -15 * ms,
		Streams: []Stream{
			{Flows: flows, Period: 7 * ms, Until: 9 * time.Second},
			{Flows: flows[:1], Period: ms, From: 1500 * ms, Until: 4 * time.Second},
			{Flows: flows[2:], Period: ms, Until: 9 * time.Second, Watched: true},
		},
	}
	count := func() (sent, accounted map[[2]int]int) {
		sent = map[[2]int]int{}
		accounted = map[[2]int]int{}
		for s := NewSender(w, &probes); s.Due != routing.Never; {
			shot := s.Next()
			sent[[2]int{shot.Stream, shot.Flow}]++
			accounted[[2]int{shot.Stream, shot.Flow}] += 1 + shot.Spared
		}
		return sent, accounted
	}
	all, _ := count()
	probes.Rests = []Rest{{From: 1000 * ms, Until: 3100 * ms}, {From: 3500 * ms, Until: 7000 * ms, Harmed: harmed}}
	sent, accounted := count()
	assert.Equal(t, all, accounted)
	// The rests have room for 300 and 500 probes of a flow, of which it sends one each.
	assert.Equal(t, all[[2]int{0, 0}]-299-499, sent[[2]int{0, 0}])
	assert.Equal(t, all[[2]int{0, 1}]-299, sent[[2]int{0, 1}], "the harmed flow")
	assert.Equal(t, 1+400+1, sent[[2]int{1, 0}])
	assert.Equal(t, 9000, sent[[2]int{2, 0}], "the watched flow")
}
