// Package verdict judges a trial by the guarantees of its mode and its repair.
package verdict

import (
	"slices"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
	"microloop/harness/internal/trial/witness/journal"
	"microloop/internal/guarantee"
	"microloop/internal/routing"
)

// Verdict is what became of those guarantees.
type Verdict struct {
	Outcome guarantee.Outcome
	// Findings has one for each clause that covers a phase's events, in the order of the phases.
	Findings []Finding
	// Subjects are the mode and the repair, as far as they promise anything anywhere.
	Subjects []Subject
}

// Subject is a mode or a repair.
type Subject struct {
	Name string
	*guarantee.Guarantee
}

// Finding is what became of one clause in one phase.
type Finding struct {
	guarantee.Finding
	Subject Subject
	// Phase is the place of the phase among the trial's.
	Phase int
}

type judge struct {
	setup        *setup.Setup
	record       *lab.Record
	journal      *journal.Findings
	mode, repair *guarantee.Guarantee
	tolerance    time.Duration
}

// Of judges a trial. Tolerance is how late its routers may have acted.
func Of(s *setup.Setup, record *lab.Record, found *journal.Findings, tolerance time.Duration) Verdict {
	mode := s.Spec.Described()
	repair := routing.RepairNamed(s.Spec.Protect)
	if mode.OwnRepair {
		repair = routing.RepairNamed("")
	}
	v := Verdict{Outcome: guarantee.None}
	if s.Spec.Open {
		return v
	}
	for _, subject := range []Subject{{mode.Name, &mode.Guarantee}, {repair.Name, repair.Guarantee}} {
		if len(subject.Clauses) > 0 {
			v.Subjects = append(v.Subjects, subject)
		}
	}
	if v.Subjects == nil {
		return v
	}
	j := judge{setup: s, record: record, journal: found, tolerance: tolerance}
	j.mode = &mode.Guarantee
	j.repair = repair.Guarantee
	for i := range found.Phases {
		facts := j.facts(&found.Phases[i])
		for _, subject := range v.Subjects {
			for _, finding := range subject.Judge(facts) {
				v.add(Finding{Finding: finding, Subject: subject, Phase: i})
			}
		}
	}
	return v
}

func (v *Verdict) add(f Finding) {
	v.Findings = append(v.Findings, f)
	if f.Outcome == guarantee.Broken || v.Outcome == guarantee.None {
		v.Outcome = f.Outcome
	}
}

// Deciding returns the findings that have the verdict's outcome.
func (v *Verdict) Deciding() []Finding {
	return slices.DeleteFunc(slices.Clone(v.Findings), func(f Finding) bool { return f.Outcome != v.Outcome })
}
