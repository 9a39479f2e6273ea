// Package rehearsal runs a trial in the simulator first, only to learn where and when to send packets.
// No figure of a real lab's trial comes from it.
//
// Four flows can miss the one branch of many that is harmed. In the simulator the further flows are the very
// ones that fare worst. A kernel's hash is not known, so it gets enough for all of them to miss once in 10,000
// trials. If the harm moves from branch to branch, no one flow meets all of it, and a remark says so.
//
// A write that keeps some of its next hops gets eight flows of checks for each hop. One that only changes why
// packets are dropped cannot be witnessed.
package rehearsal

import (
	"cmp"
	"context"
	"slices"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/sim"
	"microloop/harness/internal/trial/measure"
	"microloop/harness/internal/trial/setup"
	"microloop/harness/internal/trial/witness/packets"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// Aim adds to a trial's probes: dense flows for the pairs that fare worst, checks just before and
// just after each write, and rests where nothing changes.
func Aim(ctx context.Context, simulator *sim.Simulator, s *setup.Setup, wallClock bool) error {
	if s.Spec.ProbeRate == 0 {
		return nil
	}
	script := s.Script
	script.StartDigests = s.SpeakersStart()
	script.Configs = slices.Clone(script.Configs)
	for r := range spf.ByRouter(script.Configs) {
		if s.Spec.DriverOf(r) != nil {
			script.Configs[r].Mode = routing.Plain
		}
	}
	record, err := simulator.Speak(ctx, s.Wiring, &script)
	if err != nil {
		return err
	}
	defer record.Capture.Close()
	partial := measure.Journal(s, record)
	if s.Spec.HasDaemons() {
		aimFlows(s, partial, foreignRouters)
		return nil
	}
	aimFlows(s, partial, kernels)
	if !wallClock {
		s.Script.Probes.Rests = rests(s, record, partial.Findings())
	}
	s.Script.Probes.Checks = checks(s.Wiring, record, marginsOn(wallClock))
	return nil
}

// Simulation is a trial that has run in the simulator. Its record's capture must be closed.
type Simulation struct {
	*measure.Measurement
	// Record may lack the frames of probes and checks, until Fill is called.
	Record *lab.Record
	// Frames and Octets count those that it lacks.
	Frames, Octets int64
	setup          *setup.Setup
}

// Simulate runs a trial in the simulator, where the rehearsal is the routers' part of the trial itself.
func Simulate(ctx context.Context, simulator *sim.Simulator, s *setup.Setup) (*Simulation, error) {
	record, err := simulator.Speak(ctx, s.Wiring, &s.Script)
	if err != nil {
		return nil, err
	}
	done := &Simulation{Record: record, setup: s}
	partial := measure.Journal(s, record)
	if s.Spec.ProbeRate > 0 {
		aimFlows(s, partial, inSimulator)
		s.Script.Probes.Rests = rests(s, record, partial.Findings())
		s.Script.Probes.Checks = checks(s.Wiring, record, marginsOn(false))
	}
	if s.Spec.Traffic != nil {
		if err := sim.Forward(ctx, s.Wiring, &s.Script, record); err != nil {
			return nil, err
		}
		done.Measurement = partial.Complete()
	} else {
		c := newCourier(s, record, partial.Index())
		done.Measurement = partial.CompleteWith(func(reader *packets.Reader) { c.carryAll(ctx, reader) })
		done.Frames = c.frames
		done.Octets = c.octets
	}
	if err := cmp.Or(ctx.Err(), record.Capture.Err()); err != nil {
		record.Capture.Close()
		return nil, err
	}
	return done, nil
}

// Fill adds the frames that the record lacks. They are made only for a capture that is kept.
func (s *Simulation) Fill(ctx context.Context) error {
	if s.Frames == 0 {
		return nil
	}
	s.Frames = 0
	s.Octets = 0
	return sim.Forward(ctx, s.setup.Wiring, &s.setup.Script, s.Record)
}

// venue is where a trial's packets will go.
type venue int

const (
	inSimulator venue = iota
	// kernels hash flows otherwise than the simulator does.
	kernels
	// foreignRouters also keep to times of their own.
	foreignRouters
)

func aimFlows(s *setup.Setup, p measure.Partial, where venue) {
	worst := p.WorstPairs()
	s.ProbeDensely(worst)
	pairs := slices.Concat(s.Spec.Watch, worst)
	for i, pair := range pairs {
		if !slices.Contains(pairs[:i], pair) {
			coverBranches(s, p, pair, where)
		}
	}
}
