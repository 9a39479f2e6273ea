package measure_test

import (
	"testing"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/lab"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/trial/measure"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/forwarding"
	"microloop/internal/probe"
	"microloop/internal/spf"
)

// ttlAt is where a frame holds its TTL.
const ttlAt = 22

func TestALostProbeHasItsCauseAndTime(t *testing.T) {
	cases := []struct {
		name     string
		cause    func(w *written, frames []writtenFrame)
		want     experiments.LostBy
		lastSeen float64
	}{
		{
			name: "discard",
			cause: func(w *written, _ []writtenFrame) {
				w.route(0, atX, atY, atY).Discards = w.port(atX, atS)
			},
			want:     experiments.LostBy{Discard: 1},
			lastSeen: 10,
		},
		{
			name: "no route",
			cause: func(w *written, _ []writtenFrame) {
				w.route(0, atX, atY, atY).NextHops = ""
			},
			want:     experiments.LostBy{NoRoute: 1},
			lastSeen: 10,
		},
		{
			name: "TTL",
			cause: func(_ *written, frames []writtenFrame) {
				frames[0].Own = 2
				frames[1].Own = 1
			},
			want:     experiments.LostBy{TTL: 1},
			lastSeen: 10,
		},
		{
			name: "on the link",
			cause: func(w *written, frames []writtenFrame) {
				w.Links = []lab.LinkChange{{At: 11 * ms, Link: linkXS}}
				frames[1].Lost = true
			},
			want:     experiments.LostBy{DeadLink: 1},
			lastSeen: 10,
		},
		{
			name: "into the next link",
			cause: func(w *written, _ []writtenFrame) {
				w.Links = []lab.LinkChange{{Link: linkXY}}
			},
			want:     experiments.LostBy{DeadLink: 1},
			lastSeen: 11,
		},
	}
	for _, tc := range cases {
		t.Run(tc.name, func(t *testing.T) {
			w := writeSquare(t)
			tc.cause(w, w.send(10*ms, atS, atX))
			got := w.trial()
			validity(t, got, true)
			equal(t, "lost", got.Packets.Lost, 1)
			equal(t, "cause", got.Packets.LostBy, tc.want)
			equal(t, "time of the last loss", got.Packets.LastLossMS, tc.lastSeen)
		})
	}
}

// stray adds a copy of the first probe's frame on its first link, and returns the copy.
func (w *written) stray() *writtenFrame {
	w.frames = append(w.frames, w.frames[1])
	return &w.frames[len(w.frames)-1]
}

func TestTheAuditSaysWhatItCannotExplain(t *testing.T) {
	const (
		neverSent    = "seen at 10 ms on the link from S to X, was never sent"
		forbidden    = "took a hop that no journalled route allows"
		noSuchRouter = 4
	)
	cases := []struct {
		name    string
		falsify func(*written)
		want    string
	}{
		{
			name: "past a discard",
			falsify: func(w *written) {
				w.route(0, atX, atY, atY).Discards = w.port(atX, atS)
			},
			want: "probe 0 for Y, seen at 11 ms on the link from X to Y, " + forbidden,
		},
		{
			name: "on after its loss",
			falsify: func(w *written) {
				w.frames[2].Lost = true
			},
			want: "probe 0 for Y, seen at 12 ms on the host of Y, " + forbidden,
		},
		{
			name: "vanished",
			falsify: func(w *written) {
				w.frames = w.frames[:2]
			},
			want: "vanished",
		},
		{
			name: "an unknown probe",
			falsify: func(w *written) {
				w.stray().Number = 1
			},
			want: "probe 1 for Y, " + neverSent,
		},
		{
			name: "an unknown check",
			falsify: func(w *written) {
				w.stray().Number = probe.FirstCheck
			},
			want: "a check for Y, " + neverSent,
		},
		{
			name: "an unknown router",
			falsify: func(w *written) {
				w.stray().Dest = noSuchRouter
			},
			want: neverSent,
		},
		{
			name: "at another's host",
			falsify: func(w *written) {
				w.frames = w.frames[:3]
				w.frames[2].Wire = w.Wiring.Egress(atX)
			},
			want: "on the host of X, " + forbidden,
		},
		{
			name: "sent to no router",
			falsify: func(w *written) {
				w.frames = w.frames[:1]
				w.frames[0].Dest = noSuchRouter
			},
			want: "on the host of S, was never sent",
		},
		{
			name: "an unknown segment",
			falsify: func(w *written) {
				frame := w.stray()
				frame.Segments = frame.Segments.Then(noSuchRouter)
			},
			want: neverSent,
		},
	}
	for _, tc := range cases {
		t.Run(tc.name, func(t *testing.T) {
			w := writeSquare(t)
			w.send(10*ms, atS, atX, atY)
			tc.falsify(w)
			got := w.trial()
			equal(t, "unexplained", got.Packets.Unexplained, 1)
			invalidBecause(t, got, tc.want)
		})
	}
}

func TestACheckMustLeaveByItsRoute(t *testing.T) {
	cases := []struct {
		name  string
		next  spf.Router
		valid bool
	}{
		{name: "by its route", next: atX, valid: true},
		{name: "by another link", next: atR, valid: false},
	}
	for _, tc := range cases {
		t.Run(tc.name, func(t *testing.T) {
			w := writeSquare(t)
			w.Script.Probes.Checks = make([]lab.Check, 1)
			w.probes = probe.FirstCheck
			w.send(10*ms, atS, tc.next)
			got := w.trial()
			validity(t, got, tc.valid)
			equal(t, "probes sent", got.Packets.Sent, 0)
		})
	}
}

func TestTheAuditObjectsToAFalsifiedRecord(t *testing.T) {
	cases := []struct {
		name    string
		falsify func(*setup.Setup, *lab.Record)
	}{
		{
			name: "a write made later",
			falsify: func(_ *setup.Setup, r *lab.Record) {
				moveFirstWrite(r, 5*ms)
			},
		},
		{
			name: "a write made earlier",
			falsify: func(_ *setup.Setup, r *lab.Record) {
				moveFirstWrite(r, -5*ms)
			},
		},
		{
			name: "a write left out",
			falsify: func(_ *setup.Setup, r *lab.Record) {
				r.Routers[atX].Writes = r.Routers[atX].Writes[1:]
			},
		},
		{
			name: "another next hop",
			falsify: func(_ *setup.Setup, r *lab.Record) {
				r.Routers[atX].Writes[0].NextHops = forwarding.Port(0)
			},
		},
		{
			name: "a discard left out",
			falsify: func(_ *setup.Setup, r *lab.Record) {
				forgetDiscards(r)
			},
		},
		{
			name: "a discard added",
			falsify: func(_ *setup.Setup, r *lab.Record) {
				discardAtStart(&r.Routers[atX], atY, forwarding.Port(0).With(1))
			},
		},
		{
			name: "a failure left out",
			falsify: func(_ *setup.Setup, r *lab.Record) {
				r.Links = nil
			},
		},
		{
			name: "a frame lost",
			falsify: func(c *setup.Setup, r *lab.Record) {
				x, _ := crossing(c, r)
				x.Lost = true
			},
		},
		{
			name: "a frame not captured",
			falsify: func(c *setup.Setup, r *lab.Record) {
				_, frame := crossing(c, r)
				clear(frame)
			},
		},
		{
			name: "a TTL not counted off",
			falsify: func(c *setup.Setup, r *lab.Record) {
				_, frame := crossing(c, r)
				frame[ttlAt] = firstTTL
			},
		},
	}
	for _, tc := range cases {
		t.Run(tc.name, func(t *testing.T) {
			c := square(t, "lisf-pipo", "link-fail X Y")
			record := labtest.Record(t, c)
			if !measure.Trial(c, record).Trial.Valid {
				t.Fatal("the true record is invalid")
			}
			tc.falsify(c, record)
			m := measure.Trial(c, record)
			positive(t, "unexplained", m.Trial.Packets.Unexplained)
			equal(t, "lateness", m.Late, "")
			invalidBecause(t, m.Trial, "audit")
		})
	}
}

func moveFirstWrite(r *lab.Record, by time.Duration) {
	write := &r.Routers[atX].Writes[0]
	write.Before += by
	write.After += by
}

func forgetDiscards(r *lab.Record) {
	for router := range r.Routers {
		for route := range r.Routers[router].Start.Routes {
			discardAtStart(&r.Routers[router], route.Dest, "")
		}
	}
}
