package packets

import (
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
)

// delayThreshold is how much longer than its pair's slowest stable path a probe may take before it
// counts as impaired (RFC 6412, 3.8.1).
const delayThreshold = 10 * time.Millisecond

// Flow counts what became of the probes of one source, destination and port.
type Flow struct {
	lab.Flow
	// Period is the time from one probe to the next.
	Period time.Duration
	// Impaired includes Lost.
	Lost, Impaired int
	// LostRuns and ImpairedRuns count the runs of consecutive probes that were harmed in the same way.
	LostRuns, ImpairedRuns int

	// stableDelay is 0 until it is needed.
	stableDelay time.Duration
	// last has the hops of the latest probe.
	last []Hop
	// lastHarm is what happened to the latest probe.
	lastHarm harm
	// arrivals are the deliveries that a later probe may yet overtake. Their times never fall.
	arrivals []arrival
}

type arrival struct {
	at time.Duration
	// late says that the probe already counts as impaired.
	late bool
}

// harm is the way in which a probe was harmed. The zero value is none.
type harm struct {
	late, lost bool
	// wire is the last that a lost probe was seen on, unless it looped.
	wire   lab.Wire
	looped bool
}

// suffer takes in the flow's next probe.
func (f *Flow) suffer(h harm) {
	newRun := h != f.lastHarm
	f.lastHarm = h
	if h.lost {
		f.Lost++
	}
	if h.lost && newRun {
		f.LostRuns++
	}
	if h.lost || h.late {
		f.Impaired++
	}
	if (h.lost || h.late) && newRun {
		f.ImpairedRuns++
	}
}

// repeat takes in some probes that were not sent, since they would have fared as the latest did.
func (f *Flow) repeat(probes int) {
	if f.lastHarm.lost {
		f.Lost += probes
	}
	if f.lastHarm.lost || f.lastHarm.late {
		f.Impaired += probes
	}
}

// deliver takes in the flow's next probe, and returns how many earlier ones it is the first to overtake.
func (f *Flow) deliver(sent, at, stableDelay time.Duration) (overtaken int) {
	for len(f.arrivals) > 0 && f.arrivals[0].at <= sent {
		f.arrivals = f.arrivals[1:]
	}
	for last := len(f.arrivals) - 1; last >= 0 && f.arrivals[last].at > at; last-- {
		if !f.arrivals[last].late {
			f.Impaired++
			if overtaken == 0 {
				f.ImpairedRuns++
			}
		}
		f.arrivals = f.arrivals[:last]
		overtaken++
	}
	late := at-sent > stableDelay+delayThreshold
	f.suffer(harm{late: late})
	f.arrivals = append(f.arrivals, arrival{at, late})
	return overtaken
}

// flows tells the flow of each probe, by sending them all again.
type flows struct {
	streams []lab.Stream
	sender  *lab.Sender
	// byStream and all have the flows that have sent so far.
	byStream [][]*Flow
	all      []*Flow
}

func newFlows(s *setup.Setup) *flows {
	probes := &s.Script.Probes
	streams := probes.Streams
	return &flows{
		streams:  streams,
		sender:   lab.NewSender(s.Wiring, &lab.Probes{Streams: streams, Start: probes.Start, Rests: probes.Rests}),
		byStream: make([][]*Flow, len(streams)),
	}
}

// next returns the next probe, with its flow.
func (fs *flows) next() (lab.Shot, *Flow) {
	shot := fs.sender.Next()
	if shot.Flow == len(fs.byStream[shot.Stream]) {
		stream := fs.streams[shot.Stream]
		f := &Flow{Flow: stream.Flows[shot.Flow], Period: stream.Period}
		fs.byStream[shot.Stream] = append(fs.byStream[shot.Stream], f)
		fs.all = append(fs.all, f)
	}
	return shot, fs.byStream[shot.Stream][shot.Flow]
}
