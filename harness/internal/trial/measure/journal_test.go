package measure_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/lab"
	"microloop/internal/forwarding"
	"microloop/internal/replay"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

func TestPairTimesAndRatiosKeepTheirCausesApart(t *testing.T) {
	w := writeSquare(t)
	w.route(0, atX, atY, atY).Discards = w.port(atX, atS)
	w.route(50*ms, atX, atY, atY)
	// The failure does not affect R toward Y, so this makes a seventh pair.
	w.route(0, atR, atY, atY).NextHops = ""
	w.route(20*ms, atR, atY, atY)
	// Y and R toward X loop for 70 ms.
	w.route(30*ms, atY, atX, atR)
	w.route(100*ms, atY, atX, atX)
	m := w.measure()
	got := m.Trial
	equal(t, "pair times", got.PairMS, experiments.PairTimes{Loop: known(140), Discard: known(50), Drop: known(20)})
	equal(t, "mean disruption", got.MeanDisruptionMS, 30)
	equal(t, "affected pairs", got.AffectedPairs, 7)
	equal(t, "ratios", got.Ratios, experiments.Ratios{Delivery: 0.7, Drop: 0.1, Loop: 0.2})
	equal(t, "writes", got.FIBWrites, 6)
	equal(t, "updated routers", got.UpdatedRouters, 3)
	deepEqual(t, "worst pairs", w.worstPairs(), []lab.Pair{{Source: atY, Dest: atX}, {Source: atS, Dest: atY}})

	shown := m.Replay.Destinations[1].Writes[0].Route
	deepEqual(t, "X's route in the replay", shown, replay.Route{Links: []int{linkXY}, Discards: []int{linkXS}})
	requireLength(t, "marks", m.Replay.Marks, 6)
	equal(t, "last mark", m.Replay.Marks[5], replay.Mark{AtMS: 100, Router: atY, Kind: "fib", Peer: atX})
}

func TestWithoutDisruptionAllIsDeliveredAndAnyAffectedPairIsTheWorst(t *testing.T) {
	cases := []struct {
		name   string
		events string
		worst  []lab.Pair
	}{
		{name: "X Y fails", events: "link-fail X Y", worst: []lab.Pair{{Source: atY, Dest: atX}}},
		{name: "S R fails", events: "link-fail S R", worst: []lab.Pair{{Source: atR, Dest: atS}}},
		{name: "no pair is affected", events: "link-lossy X Y 1%"},
	}
	for _, tc := range cases {
		t.Run(tc.name, func(t *testing.T) {
			w := writeTrial(t, "ofib-square", tc.events)
			worst := w.worstPairs()
			if !slices.Equal(worst, tc.worst) {
				t.Errorf("worst pairs: got %v, want %v", worst, tc.worst)
			}
			equal(t, "ratios", w.trial().Ratios, experiments.Ratios{Delivery: 1})
		})
	}
}

func TestWhatIsCutOffCountsTowardNeitherConvergenceNorLoops(t *testing.T) {
	w := writeTrial(t, "ofib-square", "router-fail S")
	w.route(20*ms, atR, atY, atY)
	w.route(300*ms, atX, atS, atY)
	w.route(500*ms, atY, atS, atR)
	w.route(700*ms, atS, atY, atR)
	got := w.trial()
	equal(t, "convergence", got.ConvergenceMS, 20)
	equal(t, "writes", got.FIBWrites, 1)
	equal(t, "loop time", got.LoopMS, 0)
	equal(t, "disruption", got.DisruptionMS, 0)
	equal(t, "affected pairs", got.AffectedPairs, 0)
	equal(t, "loop time of what is cut off", got.CutOff.LoopMS, 200)
	equal(t, "pairs cut off", got.CutOff.Pairs, 6)
	deepEqual(t, "phases", got.Phases, []experiments.Phase{
		{Events: []string{"router-fail S"}, ConvergenceMS: 20, PairsApart: 6},
	})
}

func TestATunnelDropsWhileItLacksARouteOrALinkAndCanLoop(t *testing.T) {
	cases := []struct {
		name         string
		fromTheStart bool
	}{
		{name: "repaired by a write", fromTheStart: false},
		{name: "repaired from the start", fromTheStart: true},
	}
	for _, tc := range cases {
		t.Run(tc.name, func(t *testing.T) {
			w := writeSquare(t)
			w.Spec.Watch = []lab.Pair{{Source: atX, Dest: atY}}
			around := forwarding.Link(w.arc(atX, atY))
			repaired := forwarding.Route{
				Target:   forwarding.Toward(atY),
				NextHops: w.port(atX, atY),
				Down:     w.port(atX, atY),
			}
			repaired.Rules = repaired.Rules.With(forwarding.Rule{When: forwarding.Backup, Hop: pushing(1, around)})
			if tc.fromTheStart {
				w.Routers[atX].Start.Set(repaired)
			} else {
				w.route(10*ms, atX, atY, atY).Route = repaired
			}
			w.carry(5*ms, atS, around, atR)
			w.carry(25*ms, atR, around, atY)
			w.Links = []lab.LinkChange{
				{Link: linkXY},
				{At: 100 * ms, Link: linkSR},
				{At: 130 * ms, Link: linkSR, Alive: true},
			}
			w.carry(200*ms, atR, around, atS)
			w.carry(207*ms, atR, around, atY)
			w.route(500*ms, atR, atY, atY)
			m := w.measure()
			equal(t, "disruption from X to Y", m.Trial.Watched[0].DisruptionMS, 25+30+7)
			deepEqual(t, "loops", m.Trial.Loops, []experiments.Loop{
				{Destination: "Y", Routers: []string{"S", "R"}, StartMS: 200, EndMS: 207},
			})

			toY := m.Replay.Destinations[0]
			shown := toY.Start[atX]
			if !tc.fromTheStart {
				shown = toY.Writes[0].Route
			}
			deepEqual(t, "the repair in the replay", shown, replay.Route{
				Links:    []int{linkXY},
				Tunnels:  []int{linkXY},
				Repaired: true,
				Lists:    []replay.List{{Link: linkXY, Segments: []replay.Segment{{From: atX, To: atY}}}},
			})
		})
	}
}

func TestALoopLastsThroughOtherWritesAndIsListedAgainIfItReturns(t *testing.T) {
	w := writeSquare(t)
	for i, next := range []spf.Router{atS, atS, atY, atS, atY} {
		w.route(time.Duration(i)*10*ms, atX, atY, next)
	}
	loops := w.trial().Loops
	requireLength(t, "loops", loops, 2)
	equal(t, "end of the first loop", loops[0].EndMS, 20)
	equal(t, "start of the second loop", loops[1].StartMS, 30)
	equal(t, "end of the second loop", loops[1].EndMS, 40)
}

func TestNotesGiveTheHighestRankTheStepsAndTheShortcutsThatWroteARoute(t *testing.T) {
	w := writeSquare(t)
	for _, r := range []spf.Router{atX, atY} {
		w.note(r, routing.Note{Kind: routing.NoteRank, Value: int(3 - r)})
		w.note(r, routing.Note{Kind: routing.NoteMetric})
		w.note(r, routing.Note{Kind: routing.NoteShortcut})
	}
	w.route(0, atX, atY, atY)
	w.route(0, atS, atY, atX)
	got := w.trial()
	equal(t, "highest rank", got.MaxRank, 3)
	equal(t, "metric steps", got.MetricSteps, 2)
	equal(t, "shortcuts", got.Shortcuts, 1)
}

func TestTheFirstAdjacencyLostOnAWorkingLinkIsNamedAndAffectsThePairsThatMoved(t *testing.T) {
	w := writeTrial(t, "ofib-square", "link-lossy X S 90%")
	w.note(atS, routing.Note{At: 5 * ms, Kind: routing.NoteSilence, Peer: atX, Value: int(w.arc(atS, atX))})
	w.note(atR, routing.Note{At: 6 * ms, Kind: routing.NoteSilence, Peer: atY, Value: int(w.arc(atR, atY))})
	w.route(10*ms, atS, atY, atR)
	w.route(10*ms, atX, atY, atY)
	const lost = "S lost its adjacency with X at 5 ms"
	got := w.trial()
	validity(t, got, true)
	equal(t, "affected pairs", got.AffectedPairs, 1)
	mentions(t, "remarks", strings.Join(got.Remarks, "\n"), lost)

	w.Failure = "wrong routes"
	invalidBecause(t, w.trial(), lost)

	w.Links = []lab.LinkChange{{Link: linkXS}, {Link: linkYR}}
	deepEqual(t, "problems when the links are dead", w.trial().Problems, []string{"wrong routes"})
}

func TestThePairThatDropsLongestIsAmongTheWorst(t *testing.T) {
	w := writeSquare(t)
	w.route(0, atX, atY, atS)
	w.route(50*ms, atX, atY, atY)
	w.route(0, atR, atY, atY).NextHops = ""
	w.route(20*ms, atR, atY, atY)
	deepEqual(t, "worst pairs", w.worstPairs(), []lab.Pair{{Source: atX, Dest: atY}, {Source: atR, Dest: atY}})
}

func TestADiscardThatIsThereFromTheStartDisrupts(t *testing.T) {
	w := writeSquare(t)
	discardAtStart(&w.Routers[atX], atY, w.port(atX, atS))
	w.route(0, atR, atY, atY)
	equal(t, "pair time discarding", w.trial().PairMS.Discard, known(1000))
}

func TestALoopBetweenTheEndsOfSegmentsLeavesOutTheRoutersThatTheyPass(t *testing.T) {
	w := writeSquare(t)
	for from, to := range map[spf.Router]forwarding.Segment{atX: atR, atR: atX} {
		route := w.route(0, from, atS, atY)
		port := w.Wiring.Ports[w.arc(from, atY)]
		route.Rules = route.Rules.With(forwarding.Rule{Port: port, Hop: pushing(port, to)})
	}
	loops := w.trial().Loops
	requireLength(t, "loops", loops, 1)
	deepEqual(t, "routers of the loop", loops[0].Routers, []string{"X", "R"})
}

func TestTheWindowOfTheRatiosEndsWithTheLastDisruptionIfNoWriteDoes(t *testing.T) {
	w := writeSquare(t)
	w.Links = []lab.LinkChange{
		{At: 50 * ms, Link: linkXY},
		{At: 200 * ms, Link: linkXY, Alive: true},
	}
	got := w.trial()
	equal(t, "disruption", got.DisruptionMS, 150)
	equal(t, "ratios", got.Ratios, experiments.Ratios{Delivery: 0.25, Drop: 0.75})
}

func TestOnlyAWatchedPairThatIsCutOffGetsARemark(t *testing.T) {
	w := writeTrial(t, "ofib-square", "router-fail S")
	w.Remarks = nil
	w.Spec.Watch = []lab.Pair{{Source: atX, Dest: atY}, {Source: atX, Dest: atS}}
	got := w.trial()
	equal(t, "X to Y is measured", got.Watched[0].Measured, true)
	equal(t, "X to S is measured", got.Watched[1].Measured, false)
	requireLength(t, "remarks", got.Remarks, 1)
	mentions(t, "remark", got.Remarks[0], "X to S")
}
