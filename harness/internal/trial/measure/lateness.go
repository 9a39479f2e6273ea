package measure

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
	"microloop/harness/internal/trial/witness/journal"
	"microloop/internal/probe"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// The most that wires or timers may lag, in unstretched time, for a trial to count.
const (
	LatestP99 = 2 * time.Millisecond
	LatestMax = 8 * time.Millisecond
)

// tail is the worst of some samples of lateness.
type tail struct {
	p99, most time.Duration
}

// tally counts equal samples together, so that its size follows their spread and not the trial's length.
type tally struct {
	punctual, all int
	late          map[time.Duration]int
}

func (t *tally) add(sample time.Duration) {
	t.all++
	if sample <= 0 {
		t.punctual++
		return
	}
	if t.late == nil {
		t.late = map[time.Duration]int{}
	}
	t.late[sample]++
}

func (t *tally) tail() (found tail) {
	place := (t.all - 1) * 99 / 100
	below := t.punctual
	for _, sample := range slices.Sorted(maps.Keys(t.late)) {
		if below <= place {
			found.p99 = sample
		}
		found.most = sample
		below += t.late[sample]
	}
	return found
}

func tailOf(samples []time.Duration) tail {
	var t tally
	for _, sample := range samples {
		t.add(sample)
	}
	return t.tail()
}

func (t tail) tooLate() bool { return t.p99 > LatestP99 || t.most > LatestMax }

func (t tail) String() string {
	return fmt.Sprintf("by %v ms at the 99th percentile and %v ms at most, where %v and %v are allowed",
		ms(t.p99), ms(t.most), ms(LatestP99), ms(LatestMax))
}

// judgeLateness returns how the host fell behind, or "" if it kept time.
func (r *result) judgeLateness(record *lab.Record, wires tail) (late string) {
	var daemonSamples []time.Duration
	timerSamples := carrierLateness(r.setup, record)
	dropped := record.Dropped
	for _, own := range record.Routers {
		daemonSamples = append(daemonSamples, own.DaemonLateness...)
		timerSamples = append(timerSamples, own.Lateness...)
		dropped += own.Dropped
	}
	timers := tailOf(timerSamples)
	daemons := tailOf(daemonSamples)
	r.Lateness = experiments.Lateness{
		WireP99MS:   ms(wires.p99),
		WireMaxMS:   ms(wires.most),
		TimerP99MS:  ms(timers.p99),
		TimerMaxMS:  ms(timers.most),
		DaemonMaxMS: experiments.Optional{Value: ms(daemons.most), Measured: daemonSamples != nil},
	}
	remedy := "free the host's processors, or " + cmp.Or(r.setup.Remedy, "raise --time-scale")
	switch {
	case dropped > 0:
		late = fmt.Sprintf("%d frames found no room in a buffer; %s, or lower probe_rate", dropped, remedy)
	case wires.tooLate():
		late = fmt.Sprintf("wires %v; %s", wires, remedy)
	case timers.tooLate():
		late = fmt.Sprintf("routers %v; %s", timers, remedy)
	case daemons.most > LatestMax:
		late = fmt.Sprintf("the daemons by up to %v ms, where %v is allowed; %s",
			ms(daemons.most), ms(LatestMax), remedy)
	default:
		return ""
	}
	late = "the host ran late: " + late
	r.problem("%s", late)
	return late
}

// addCrossing takes in how much longer than its delay and its wait in a queue a frame spent on a link.
func (t *tally) addCrossing(w *lab.Wiring, x *lab.Crossing, frame []byte) {
	arrived := x.Left != routing.Never && !x.Lost
	if w.IsArc(x.Wire) && arrived && x.Handed >= 0 && !probe.IsCheck(frame) {
		due := x.Entered + w.Delays[x.Wire.Arc().Link()] + time.Duration(x.Waited)
		t.add(x.Handed - due)
	}
}

// carrierLateness returns how long after each failure of a link its routers lost the carrier. Cutting
// what has been drained moves no traffic, so it may take its time.
func carrierLateness(s *setup.Setup, record *lab.Record) (samples []time.Duration) {
	for router, own := range spf.ByRouter(record.Routers) {
		for _, note := range own.Notes {
			if note.Kind != routing.NoteCarrier || note.Value != 0 {
				continue
			}
			cut, found := cutBefore(s.Wiring, record.Links, journal.Note{Router: router, Note: note})
			if found && cut <= s.Script.NotBefore {
				samples = append(samples, note.At-cut)
			}
		}
	}
	return samples
}

// cutBefore returns when the link was cut whose lost carrier a router has noted.
func cutBefore(w *lab.Wiring, changes []lab.LinkChange, note journal.Note) (at time.Duration, found bool) {
	for _, change := range slices.Backward(changes) {
		ends := w.Ends(change.Link)
		between := slices.Contains(ends, note.Router) && slices.Contains(ends, note.Peer)
		if between && !change.Alive && change.At <= note.At {
			return change.At, true
		}
	}
	return 0, false
}
