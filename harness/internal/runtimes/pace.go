package runtimes

import (
	"math"

	"microloop/experiments"
	"microloop/harness/internal/lab/remote"
	"microloop/harness/internal/trial/measure"
)

const (
	// arcsPerScale is how many directed links two cores flood and compute for in real time.
	arcsPerScale = 80
	// maxStretch bounds how far lateness raises the time scale above that for the lab's size.
	maxStretch = 16
	// calmTrials is how many trials in a row must have time to spare before the scale is lowered.
	calmTrials = 3
	// calmShare is the most of the allowed lateness that a trial with time to spare uses.
	calmShare = 0.4
)

// pace chooses the time scale of the wall clock.
type pace struct {
	// scale stays between least and most.
	scale       float64
	least, most float64
	// calm counts the latest trials in a row that had time to spare.
	calm int
	// daemons says that there are some. A change of scale restarts them, so it is never lowered.
	daemons bool
	// remedy tells the user what to do about a trial that stays late.
	remedy string
}

// newPace keeps to a scale that the user has set. Unstretched names a driver whose timers cannot be slowed, if any.
func newPace(asked float64, layout remote.Layout, unstretched string) *pace {
	p := &pace{least: 1, most: 1, daemons: len(layout.Daemons) > 0}
	switch {
	case unstretched != "":
		p.remedy = "install libfaketime where " + unstretched + " has its programs, " +
			"so that its timers can be stretched if its driver has needs.faketime"
	case asked != 0:
		p.least = asked
		p.most = asked
	default:
		p.least = max(1, math.Ceil(float64(len(layout.Wiring.Heads))/arcsPerScale))
		p.most = maxStretch * p.least
	}
	if !p.daemons {
		p.remedy = "raise --time-scale, or use --clock stepped"
	}
	p.scale = p.least
	return p
}

// shareUsed returns the greatest share of any limit on lateness that a trial used.
func shareUsed(l experiments.Lateness) float64 {
	p99 := max(l.WireP99MS, l.TimerP99MS)
	worst := max(l.WireMaxMS, l.TimerMaxMS, l.DaemonMaxMS.Value)
	allowedP99 := measure.LatestP99.Seconds() * 1000
	allowedWorst := measure.LatestMax.Seconds() * 1000
	return max(p99/allowedP99, worst/allowedWorst)
}

// learn sets the scale for the next trial from the lateness of the last.
func (p *pace) learn(m *measure.Measurement) {
	used := shareUsed(m.Trial.Lateness)
	switch {
	case m.Late != "":
		factor := min(4, max(2, math.Ceil(used)))
		p.scale = min(p.most, p.scale*factor)
		p.calm = 0
	case used > calmShare || p.daemons:
		p.calm = 0
	default:
		p.calm++
		if p.calm == calmTrials {
			p.scale = max(p.least, math.Ceil(p.scale/2))
			p.calm = 0
		}
	}
}
