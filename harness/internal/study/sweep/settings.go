package sweep

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"microloop/experiments"
	"microloop/harness/internal/drivers"
	"microloop/harness/internal/trial"
	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/suggest"
)

// The values that keys can take.
var (
	Runtimes     = []string{"auto", "docker", "netns", "sim"}
	Protections  = protections()
	Abandonments = []string{"hold-down", "messages"}
	Clocks       = []string{"auto", trial.Stepped, trial.Wall}
	Starts       = []string{"warm", "cold"}
	PairLists    = []string{"auto", "all", "none"}
	Captures     = []string{"auto", "all", "looped", "invalid", "none"}
)

const unprotected = "none"

func protections() []string {
	names := []string{unprotected}
	for _, repair := range routing.Repairs {
		names = append(names, repair.Name)
	}
	return names
}

// Modes lists those that are built in.
func Modes() (names []string) {
	for _, m := range trial.Modes() {
		names = append(names, m.Name)
	}
	return append(names, drivers.BuiltinModes()...)
}

const (
	highestProbeRate = 10_000_000
	highestTimeScale = 1000
	// mostTrialsCaptured is the largest experiment that keeps every capture unless told otherwise.
	mostTrialsCaptured = 64
	// Their captures share capturesRoom, and each has at least leastCaptureRoom.
	capturesRoom     = 200e6
	leastCaptureRoom = 8e6
)

func (p *Sweep) checkSettings() error {
	checks := []func() error{
		p.checkChoices, p.checkCounts, p.checkClock, p.checkTopologies,
		p.readDrivers, p.checkMix, p.checkModes, p.checkDaemons,
	}
	for _, check := range checks {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (p *Sweep) checkChoices() error {
	e := p.Experiment
	type choice struct {
		key, value string
		valid      []string
	}
	choices := []choice{
		{"runtime", e.Runtime, Runtimes},
		{"abandon", e.Abandon, Abandonments},
		{"captures", e.Captures, Captures},
		{"clock", e.Clock, Clocks},
		{"start", e.Start, Starts},
		{"pairs", cmp.Or(e.Pairs, PairLists[0]), PairLists},
	}
	for i, name := range p.protections() {
		choices = append(choices, choice{"protect", name, Protections})
		if slices.Index(p.protections(), name) != i {
			return p.Errorf("protect", "protect lists %q twice", name)
		}
	}
	for _, choice := range choices {
		if !slices.Contains(choice.valid, choice.value) {
			return p.Errorf(choice.key, "%s cannot be %q, only %s%s",
				choice.key, choice.value, strings.Join(choice.valid, ", "), suggest.Hint(choice.value, choice.valid))
		}
	}
	return nil
}

func (p *Sweep) checkCounts() error {
	e := p.Experiment
	if e.Repeat < 1 || e.Repeat > MostTrials {
		return p.Errorf("repeat", "repeat is %d, and must be from 1 to %d", e.Repeat, MostTrials)
	}
	// 0 stands for the default, unless the user wrote it.
	writtenZero := e.MaxSegments == 0 && e.Origins["max_segments"] != ""
	if e.MaxSegments < 0 || e.MaxSegments > forwarding.MostSegments || writtenZero {
		return p.Errorf("max_segments",
			"max_segments is %d, and must be from 1 to %d", e.MaxSegments, forwarding.MostSegments)
	}
	if e.ProbeRate < 0 || e.ProbeRate > highestProbeRate {
		return p.Errorf("probe_rate",
			"the probe rate is %d, and must be from 0 to %d per second", e.ProbeRate, highestProbeRate)
	}
	return nil
}

// checkClock also sets TimeScale.
func (p *Sweep) checkClock() error {
	e := p.Experiment
	if e.TimeScale != "auto" {
		scale, err := strconv.ParseFloat(e.TimeScale, 64)
		inRange := scale >= 1 && scale <= highestTimeScale
		if err != nil || !inRange {
			return p.Errorf("time_scale",
				"the time scale is %q, and must be auto or from 1 to %d", e.TimeScale, highestTimeScale)
		}
		p.TimeScale = scale
	}
	if e.Clock == trial.Stepped && p.TimeScale != 0 {
		return p.Errorf("time_scale",
			"the stepped clock has no time scale; leave out time_scale, or choose the clock wall")
	}
	if e.Clock == trial.Wall && e.Runtime == "sim" {
		p.Notices = append(p.Notices, "sim has no wall clock, so its trials are stepped")
	}
	return nil
}

func (p *Sweep) protections() []string { return strings.Split(p.Experiment.Protect, ",") }

func (p *Sweep) checkTopologies() error {
	e := p.Experiment
	if len(e.Topologies) == 0 {
		return p.Errorf("topology",
			"the experiment has no topology; add a line such as `topology: abilene`, or give --topology")
	}
	for i, t := range e.Topologies {
		if e.Topology(t.Name) != t || slices.Index(e.Topologies, t) != i {
			return p.Errorf(Item("topology", i),
				"two topologies are named %q; rename one by writing {file: PATH, name: NAME}", t.Name)
		}
		if len(t.Routers) > MostRouters || len(t.Links) > MostLinks {
			return p.Errorf(Item("topology", i), "%q has %d routers and %d links, and a lab holds at most %d and %d",
				t.Name, len(t.Routers), len(t.Links), MostRouters, MostLinks)
		}
		if room := MostRouters - len(t.Routers); len(t.Destinations) > room {
			return p.Errorf(Item("topology", i),
				"%q has %d destinations beside its routers, and its lab has room for %d; "+
					"write it out with `microloop topology convert`, and remove some",
				t.Name, len(t.Destinations), room)
		}
	}
	return nil
}

func (p *Sweep) checkModes() error {
	e := p.Experiment
	if len(e.Modes) == 0 {
		return p.Errorf("modes", "the list of modes is empty")
	}
	for i, mode := range e.Modes {
		if cause := p.modeRefusal(i); cause != "" {
			return p.Errorf(Item("modes", i), "the mode %q %s", mode, cause)
		}
	}
	return nil
}

func (p *Sweep) modeRefusal(i int) string {
	e := p.Experiment
	mode := e.Modes[i]
	described := p.described(mode)
	stepless := p.drivers.Named(strings.TrimSuffix(mode, routing.ByPlanSuffix))
	isKin := func(other string) bool { return strings.HasPrefix(other, mode+"-") }
	kin := slices.DeleteFunc(p.modes(), func(other string) bool { return !isKin(other) })
	switch {
	case described.Name == "" && len(kin) > 1:
		return "is a family; choose among " + strings.Join(kin, ", ")
	case described.Name == "" && stepless != nil:
		return "does not exist, since the driver " + stepless.Name + " has no key metric"
	case described.Name == "":
		return "does not exist" + suggest.Hint(mode, p.modes())
	case slices.Index(e.Modes, mode) != i:
		return "is listed twice"
	case described.Everywhere && len(e.Deployed)+len(e.FRR)+len(e.Mix) > 0:
		return "must run on every router; leave out deployed, mix and frr"
	case described.Daemon && len(e.Deployed) > 0:
		return "runs on every router; leave out deployed"
	}
	return ""
}

// KeepsCapture reports whether the experiment wants a trial's capture.
func (p *Sweep) KeepsCapture(t *experiments.Trial) bool {
	switch p.Experiment.Captures {
	case "all":
		return true
	case "none":
		return false
	case "looped":
		return !t.Valid || t.LoopMS > 0 || t.CutOff.LoopMS > 0 || t.Packets.Looped > 0
	case "auto":
		return !t.Valid || len(p.Specs) <= mostTrialsCaptured
	}
	return !t.Valid
}

// CaptureRoom returns the most octets that a trial's capture may take, if the experiment wants it.
func (p *Sweep) CaptureRoom(t *experiments.Trial) int64 {
	if p.Experiment.Captures != "auto" || !t.Valid {
		return math.MaxInt64
	}
	return max(leastCaptureRoom, capturesRoom/int64(len(p.Specs)))
}
