// Package guarantee is the language in which a mode or a repair says what it promises, and under
// which conditions. Trials, the search and the manual's table all go by those statements.
package guarantee

import (
	"slices"
	"strings"

	"microloop/internal/spf"
	"microloop/internal/timing"
)

// Guarantee is all that one mode or repair promises. The zero value promises nothing.
type Guarantee struct {
	Clauses []Clause
	// Timers are the derived timing keys on which the promises rest. They are no conditions: an
	// experiment that sets one claims that it is long enough, and the trial tests that claim.
	Timers []timing.Key

	// The other fields tell the mechanism that runs beside this one what it must allow for.

	// Discards says which packets a mode drops of its own accord.
	Discards Discards
	// Covers reports whether a repair carries a destination's packets past a phase's failure. It is
	// nil for a repair on which no mode may rely.
	Covers func(p *Phase, dest spf.Dest) bool
	// Infers says that a repair takes a packet which comes back for a sign of a failure.
	Infers bool
}

// Discards is how strict a mode is with the packets that its neighbours send it.
type Discards int

// Each includes those before it.
const (
	DiscardsNothing Discards = iota
	// DiscardsReturns drops packets that come from the direction in which they are to go.
	DiscardsReturns
	// DiscardsDetours also drops some that merely come off their sender's shortest paths.
	DiscardsDetours
)

// Clause is one promise with its conditions.
type Clause struct {
	// After says which events it covers.
	After Events
	If    []Condition
	// Toward limits it to some destinations. The zero value does not.
	Toward  Scope
	Promise Promise
}

// Condition is something that must be so for a promise to be made.
type Condition struct {
	// Text continues "it promises this if".
	Text  string
	Holds func(*Phase) bool
}

// Scope is a set of destinations.
type Scope struct {
	// Text continues "destinations".
	Text string
	Has  func(*Phase, spf.Dest) bool
}

// Promise says what will not happen.
type Promise struct {
	// Text is a sentence, without its capital and its full stop.
	Text string
	// Forbids reports whether a piece of harm breaks the promise.
	Forbids func(*Phase, *Harm) bool
}

// Outcome says what became of a promise. Its text is that of the results.
type Outcome string

// The outcomes.
const (
	Kept   Outcome = "kept"
	Broken Outcome = "broken"
	// None says that no promise was made.
	None Outcome = "none"
)

// Finding is what became of one clause in one phase.
type Finding struct {
	Clause  *Clause
	Outcome Outcome
	// Unmet is the text of the condition that the phase lacks, if the outcome is None.
	Unmet string
	// Excused says that the phase has harm which the promise would have forbidden, but for that condition.
	Excused bool
	// Breach is the longest harm that the promise forbids, if the outcome is Broken.
	Breach *Harm
}

// CoveredEvents lists the events of all clauses, in words that continue "after".
func (g *Guarantee) CoveredEvents() string {
	var texts []string
	for _, clause := range g.Clauses {
		if !slices.Contains(texts, clause.After.Text) {
			texts = append(texts, clause.After.Text)
		}
	}
	return strings.Join(texts, ", or ") + ", if it finds the network at rest and no other event comes before it is over"
}

// OnlyForRouters reports whether there are promises, and none of them holds for a shared destination.
func (g *Guarantee) OnlyForRouters() bool {
	reachesFurther := func(c Clause) bool { return c.Toward.Text != RoutersOwn.Text }
	return len(g.Clauses) > 0 && !slices.ContainsFunc(g.Clauses, reachesFurther)
}

// Judge returns a finding for each clause that covers the phase's events.
func (g *Guarantee) Judge(p *Phase) (findings []Finding) {
	for i := range g.Clauses {
		if clause := &g.Clauses[i]; clause.After.cover(p) {
			findings = append(findings, clause.judge(p))
		}
	}
	return findings
}

func (c *Clause) judge(p *Phase) Finding {
	toward := c.Toward.remembered(p)
	inScope := func(dest spf.Dest) bool { return !slices.Contains(p.Switched, dest) && toward(dest) }
	breach := c.worstBreach(p, inScope)
	for _, condition := range slices.Concat(c.After.conditions(), c.If) {
		if !condition.Holds(p) {
			return Finding{Clause: c, Outcome: None, Unmet: condition.Text, Excused: breach != nil}
		}
	}
	if breach != nil {
		return Finding{Clause: c, Outcome: Broken, Breach: breach}
	}
	concerned := p.Affected
	if len(concerned) == 0 {
		concerned = slices.Collect(p.Before.AllDests())
	}
	if !slices.ContainsFunc(concerned, toward) {
		return Finding{Clause: c, Outcome: None, Unmet: "the event affects destinations " + c.Toward.Text}
	}
	if !slices.ContainsFunc(concerned, inScope) {
		return Finding{Clause: c, Outcome: None, Unmet: "the event affects destinations whose origins stay on"}
	}
	return Finding{Clause: c, Outcome: Kept}
}

func (c *Clause) worstBreach(p *Phase, inScope func(spf.Dest) bool) (worst *Harm) {
	for i := range p.Harms {
		harm := &p.Harms[i]
		longer := worst == nil || harm.lasted() > worst.lasted()
		if longer && c.Promise.Forbids(p, harm) && inScope(harm.Dest) {
			worst = harm
		}
	}
	return worst
}

// remembered returns a test that works each destination out once.
func (s Scope) remembered(p *Phase) func(spf.Dest) bool {
	if s.Has == nil {
		return func(spf.Dest) bool { return true }
	}
	known := map[spf.Dest]bool{}
	return func(dest spf.Dest) bool {
		if _, found := known[dest]; !found {
			known[dest] = s.Has(p, dest)
		}
		return known[dest]
	}
}
