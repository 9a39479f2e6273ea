package lab

import (
	"time"

	"microloop/internal/routing"
)

// Sender gives a trial's probes and checks in order of time, and numbers them.
type Sender struct {
	*Probes
	wiring *Wiring
	// turns has the next of each stream.
	turns          []turn
	probes, checks int
	traffic        *offers
	// Due is the time of the next packet, or routing.Never, and stream is where it comes from.
	Due    time.Duration
	stream int
}

// turn is one chance of a stream's flow to send.
type turn struct {
	// number counts the stream's earlier turns.
	number int
	// due is routing.Never once the stream has ended.
	due time.Duration
	// rests are those that have not ended by then.
	rests []Rest
}

// Checks and traffic belong to no stream, and have these in place of a stream's index.
const (
	fromChecks  = -1
	fromTraffic = -2
)

// NewSender returns a sender that has sent nothing yet.
func NewSender(w *Wiring, p *Probes) *Sender {
	s := &Sender{Probes: p, wiring: w, turns: make([]turn, len(p.Streams)), traffic: newOffers(p)}
	for i := range p.Streams {
		if !p.Streams[i].Watched {
			s.turns[i].rests = p.Rests
		}
		s.passResting(&p.Streams[i], &s.turns[i])
	}
	s.findNext()
	return s
}

// end returns when a stream ends.
func (s *Sender) end(stream *Stream) time.Duration {
	if stream.Until == 0 {
		return routing.Never
	}
	return s.Start + stream.Until
}

// passResting goes on to the first turn in which a probe is sent.
func (s *Sender) passResting(stream *Stream, t *turn) {
	for {
		t.due = s.Start + stream.offset(t.number)
		if t.due >= s.end(stream) {
			t.due = routing.Never
			return
		}
		rest := t.rest(stream)
		if rest == nil || t.due < max(rest.From, s.Start+stream.From)+stream.Period {
			return
		}
		if rest.Harmed == nil {
			t.number += len(stream.Flows) * int((rest.Until-t.due-1)/stream.Period)
		}
		t.number++
	}
}

// rest returns the one that the turn's flow is taking, or nil.
func (t *turn) rest(stream *Stream) *Rest {
	for len(t.rests) > 0 && t.rests[0].Until <= t.due {
		t.rests = t.rests[1:]
	}
	if len(t.rests) == 0 || t.due < t.rests[0].From {
		return nil
	}
	if rest := &t.rests[0]; !rest.Harmed[stream.Flows[t.number%len(stream.Flows)].Pair()] {
		return rest
	}
	return nil
}

// findNext sets Due and stream. At equal times checks go first, then traffic, then the streams in order.
func (s *Sender) findNext() {
	s.Due = routing.Never
	s.stream = fromChecks
	if s.checks < len(s.Checks) {
		s.Due = s.Checks[s.checks].At
	}
	if due := s.traffic.due(); due < s.Due {
		s.Due = due
		s.stream = fromTraffic
	}
	for i := range s.turns {
		if due := s.turns[i].due; due < s.Due && s.probes < MaxProbes {
			s.Due = due
			s.stream = i
		}
	}
}

// Next returns the packet that is due.
func (s *Sender) Next() (shot Shot) {
	shot.Own = s.TTL
	shot.Stream = s.stream
	switch s.stream {
	case fromTraffic:
		s.traffic.next(s.wiring, &shot)
	case fromChecks:
		shot = s.Checks[s.checks].Shot(s.checks, s.TTL)
		s.checks++
	default:
		s.nextProbe(&s.Streams[s.stream], &s.turns[s.stream], &shot)
	}
	s.findNext()
	return shot
}

func (s *Sender) nextProbe(stream *Stream, t *turn, shot *Shot) {
	shot.Flow = t.number % len(stream.Flows)
	flow := stream.Flows[shot.Flow]
	shot.Wire = s.wiring.Ingress(flow.Source)
	shot.Dest = flow.Dest
	shot.Port = flow.Port
	shot.Number = int32(s.probes)
	shot.Rest = t.rest(stream)
	if shot.Rest != nil {
		shot.Spared = int((min(shot.Rest.Until, s.end(stream)) - t.due - 1) / stream.Period)
	}
	s.probes++
	t.number++
	s.passResting(stream, t)
}

// Stop ends the sending.
func (s *Sender) Stop() { s.Due = routing.Never }
