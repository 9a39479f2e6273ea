// Package measure turns the record of a trial into its results. It asks the three witnesses and the
// audit, and gives what they have found the names and units of the results.
package measure

import (
	"time"

	"microloop/experiments"
	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/audit"
	"microloop/harness/internal/trial/setup"
	"microloop/harness/internal/trial/verdict"
	"microloop/harness/internal/trial/witness/journal"
	"microloop/harness/internal/trial/witness/packets"
	"microloop/harness/internal/trial/witness/prediction"
	"microloop/internal/replay"
	"microloop/internal/routing"
)

// Measurement is the outcome of one attempt at a trial.
type Measurement struct {
	Trial  experiments.Trial
	Replay *replay.Replay
	// Late says how the host fell behind, if it did by too much. It depends on no outcome.
	Late string
	// Journal and Verdict are what the trial's figures and its guarantee rest on.
	Journal *journal.Findings
	Verdict verdict.Verdict
}

// Trial measures a trial.
func Trial(s *setup.Setup, record *lab.Record) *Measurement { return Journal(s, record).Complete() }

// Partial is a trial of which only the journal has been read. Its record may still gain probes.
type Partial struct {
	setup   *setup.Setup
	record  *lab.Record
	index   *journal.Index
	journal *journal.Findings
}

// Journal measures all that needs no packets.
func Journal(s *setup.Setup, record *lab.Record) Partial {
	index := journal.NewIndex(record)
	return Partial{setup: s, record: record, index: index, journal: journal.Read(s, record, index)}
}

// Findings returns what the journal shows.
func (p Partial) Findings() *journal.Findings { return p.journal }

// Index returns the journal itself.
func (p Partial) Index() *journal.Index { return p.index }

// WorstPairs returns the pairs that are worth probing densely.
func (p Partial) WorstPairs() []lab.Pair { return p.journal.WorstPairs(p.setup) }

// Complete measures the rest, and judges whether the trial can be trusted.
func (p Partial) Complete() *Measurement { return p.CompleteWith(func(*packets.Reader) {}) }

// CompleteWith does so for a trial whose packets are not in the capture, and are read by a function.
func (p Partial) CompleteWith(readJourneys func(*packets.Reader)) *Measurement {
	s := p.setup
	if s.Script.Probes.CheckAnnounced {
		s.Script.Probes.Checks = p.record.Checks
	}
	predicted := prediction.New(s.Wiring, s.Tables)
	auditor := audit.New(s, predicted, p.index, p.dawdling())
	shown := &showcase{setup: s, index: p.index, audit: auditor}
	reader := packets.NewReader(s, p.record.End, shown)
	var wires tally
	for crossing, frame := range p.record.Capture.All {
		wires.addCrossing(s.Wiring, crossing, frame)
		reader.Add(crossing, frame)
	}
	readJourneys(reader)
	seen := reader.Finish()

	r := newResult(s, auditor)
	r.fillJournal(p.journal)
	r.fillTraffic(seen.Carried)
	r.fillOverload(seen.Carried, p.record)
	r.fillAudit(auditor.Findings(), p.index)
	r.judgeReadBack(p.record)
	r.fillProbes(seen)
	r.fillOutages(seen, p.journal, shown.outrun)
	late := r.judgeLateness(p.record, wires.tail())
	r.judgeDaemons(p.record, p.journal.Behind)
	r.fillCosts(p.record)
	r.fillDerived()
	r.fillCounters(p.record)
	r.fillOwn(p.record.Own)
	r.blameMode(p.record)
	r.checkDiscards(p.record)
	r.judgeEnd(p.record, p.journal.LostAdjacency)
	r.judgeRests(p.record, seen.Blur)
	r.Valid = len(r.Problems) == 0
	judged := verdict.Of(s, p.record, p.journal, p.tolerance())
	r.fillGuarantee(&judged)
	m := &Measurement{Trial: r.Trial, Late: late, Journal: p.journal, Verdict: judged}
	if !s.Spec.Unreplayed {
		m.Replay = p.replay(predicted, shown, &judged)
	}
	return m
}

// tolerance returns how late a router of a valid trial may have acted.
func (p Partial) tolerance() time.Duration {
	if p.record.Slack == 0 {
		return 0
	}
	// Both the loss of the carrier and the timer that follows it can be late.
	return 2*LatestMax + p.record.Slack
}

// dawdling returns how long a router may keep a packet. A kernel takes no time, but on the wall clock a
// router that forwards in its process may be late.
func (p Partial) dawdling() time.Duration {
	if p.record.Slack > 0 && p.setup.Script.Configs[0].Needs&routing.Costs != 0 {
		return LatestMax
	}
	return 0
}
