package measure_test

import (
	"testing"

	"microloop/internal/forwarding"
	"microloop/internal/replay"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

func TestTheReplayShowsASegmentThatEndsElsewhereOnItsFirstLink(t *testing.T) {
	const arcFromSToR = 2 * linkSR
	cases := []struct {
		name    string
		segment forwarding.Segment
		shown   replay.Segment
	}{
		{name: "to a router", segment: atR, shown: replay.Segment{From: -1, To: atR}},
		{name: "over a link", segment: forwarding.Link(arcFromSToR), shown: replay.Segment{From: atS, To: atR}},
	}
	for _, tc := range cases {
		t.Run(tc.name, func(t *testing.T) {
			w := writeSquare(t)
			route := w.route(0, atX, atY, atS)
			route.Rules = route.Rules.With(forwarding.Rule{Port: 1, Hop: pushing(1, tc.segment)})
			route.Rules = route.Rules.With(forwarding.Rule{When: forwarding.Arriving, Port: 1})
			toY := w.measure().Replay.Destinations[0]
			deepEqual(t, "X's route", toY.Writes[0].Route, replay.Route{
				Links:   []int{linkXS},
				Tunnels: []int{linkXS},
				Lists:   []replay.List{{Link: linkXS, Segments: []replay.Segment{tc.shown}}},
			})
		})
	}
}

// replayedDestinations writes one route toward every destination, and returns those that the replay holds.
func replayedDestinations(w *written) (dests []spf.Dest) {
	for dest := range w.Routers {
		other := (dest + 1) % len(w.Routers)
		w.Routers[other].Writes = []routing.Write{{Route: w.Routers[other].Start.To(spf.Dest(dest))}}
	}
	for _, d := range w.measure().Replay.Destinations {
		dests = append(dests, spf.Dest(d.Router))
	}
	return dests
}

func TestTheReplayPrefersDestinationsAtRiskThenAffectedOnesAndIsBounded(t *testing.T) {
	cases := []struct {
		name     string
		topology string
		events   string
		want     []spf.Dest
	}{
		{
			name:     "Y R of the square",
			topology: "ofib-square",
			events:   "link-fail Y R",
			want:     []spf.Dest{atR, atX, atY, atS},
		},
		{
			name:     "S R of the square",
			topology: "ofib-square",
			events:   "link-fail S R",
			want:     []spf.Dest{atS, atR, atX, atY},
		},
		{
			// The ends of the link are equally at risk, and keep their order.
			// No path to the router opposite changes.
			name:     "a ring",
			topology: "ring:routers=5,metrics=1",
			events:   "link-fail r4 r5",
			want:     []spf.Dest{3, 4, 0, 2, 1},
		},
	}
	for _, tc := range cases {
		t.Run(tc.name, func(t *testing.T) {
			got := replayedDestinations(writeTrial(t, tc.topology, tc.events))
			deepEqual(t, "destinations", got, tc.want)
		})
	}
	got := replayedDestinations(writeTrial(t, "ring:routers=50", "link-fail r1 r2"))
	requireLength(t, "destinations of a large ring", got, 2000/50+2)
}
