package measure

import (
	"fmt"
	"slices"
	"strings"

	"microloop/harness/internal/trial/verdict"
	"microloop/internal/guarantee"
	"microloop/internal/timing"
)

// fillGuarantee gives the verdict, and says what it rests on.
func (r *result) fillGuarantee(v *verdict.Verdict) {
	r.Guarantee = string(v.Outcome)
	var reasons []string
	for _, f := range v.Deciding() {
		reasons = appendNew(reasons, r.reason(f))
	}
	switch {
	case !r.Valid:
		r.Guarantee = string(guarantee.None)
		reasons = []string{"the trial is invalid, so it settles nothing"}
	case r.setup.Spec.Open:
		reasons = []string{"a lab that stays up judges no promise, as its timers are set before its events are known"}
	case v.Subjects == nil:
		reasons = []string{r.Mode + " promises nothing"}
	case v.Outcome == guarantee.Kept:
		reasons = append(reasons, r.qualifyKept(v)...)
	case v.Findings == nil:
		for _, subject := range v.Subjects {
			reasons = append(reasons, subject.Name+" makes promises only after "+subject.CoveredEvents())
		}
	}
	r.GuaranteeReason = strings.Join(reasons, "; ")
}

// qualifyKept returns what a kept guarantee does not cover, lest it be taken for the whole. Where that
// has done harm, it is also a remark.
func (r *result) qualifyKept(v *verdict.Verdict) (limits []string) {
	for _, f := range v.Findings {
		if f.Outcome != guarantee.None {
			continue
		}
		reason := r.reason(f)
		limits = appendNew(limits, reason)
		if f.Excused {
			r.remark("%s", reason)
		}
	}
	for i, phase := range r.Phases {
		if !slices.ContainsFunc(v.Findings, func(f verdict.Finding) bool { return f.Phase == i }) {
			limits = append(limits, fmt.Sprintf("no promise covers the phase from %v ms", phase.AtMS))
		}
	}
	return limits
}

func appendNew(texts []string, text string) []string {
	if slices.Contains(texts, text) {
		return texts
	}
	return append(texts, text)
}

func (r *result) reason(f verdict.Finding) string {
	text := f.Subject.Name + " promises that " + f.Clause.Promise.Text
	if len(r.Phases) > 1 && f.Outcome != guarantee.Kept {
		text = fmt.Sprintf("in the phase from %v ms, %s", r.Phases[f.Phase].AtMS, text)
	}
	if f.Outcome == guarantee.None {
		return text + " only if " + f.Unmet + ", which is not so here"
	}
	if scope := f.Clause.Toward.Text; scope != "" {
		text += ", toward destinations " + scope
	}
	if f.Outcome == guarantee.Broken {
		text += ", but " + r.describeHarm(f.Breach) + r.suspectTimers(f.Subject)
	}
	return text
}

func (r *result) describeHarm(h *guarantee.Harm) string {
	when := fmt.Sprintf("from %v to %v ms", ms(h.Start), ms(h.End))
	if h.Cycle != nil {
		cycle := strings.Join(r.routers(h.Cycle), ", ")
		return fmt.Sprintf("packets for %s loop over %s %s", r.dest(h.Dest), cycle, when)
	}
	fate := "are lost"
	if h.Risks&guarantee.Loops != 0 {
		fate = "loop"
	}
	return fmt.Sprintf("packets from %s to %s %s %s", r.router(h.Source), r.dest(h.Dest), fate, when)
}

// suspectTimers names the timers of a broken promise that the experiment has set itself.
func (r *result) suspectTimers(subject verdict.Subject) (text string) {
	for _, key := range subject.Timers {
		for router := range r.setup.Wiring.AllRouters() {
			if r.setup.Spec.Timing.Of(router)[key].High > 0 {
				text += fmt.Sprintf(" (the experiment sets %s, which may be too short)", timing.Names[key])
				break
			}
		}
	}
	return text
}
